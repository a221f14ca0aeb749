# For `pedrun calibrate`: the values that Höcker et al. 2009 do not print. Single file alone cannot
# decide them, so a door and a corridor with counterflow keep the model walking in two dimensions.
name: calibrate-msfm-paper
model: {type: msfm, gamma: 10}
parameters:
  tau: [0.3, 0.9]
  strength: [1, 4]
  range: [0.15, 0.9]
  view_angle: [120, 179]
  cutoff: [0.4, 0.9]
targets:
  - {experiment: single_file, tolerance: 0.05, weight: 3}
  # The means of Chattaraj et al. 2009, for which the paper sets gamma to 4.
  - &india
    name: India, 1.027 per m
    scenario: {scenario: {type: ring, count: 18, length: 17.53}, time: &clock {limit: 150}}
    key: model.gamma
    metric: mean_speed
    values: {4: 0.833}
    error: absolute
    tolerance: 0.07
  - <<: *india
    name: India, 1.466 per m
    scenario: {scenario: {type: ring, count: 25, length: 17.05}, time: *clock}
    values: {4: 0.493}
  - <<: *india
    name: India, 2.027 per m
    scenario: {scenario: {type: ring, count: 35, length: 17.27}, time: *clock}
    values: {4: 0.326}
  - {experiment: seyfried_flow, tolerance: 0.2, hold_out: [0.9, 1.1]}
  - {experiment: zhang_counterflow, tolerance: 0.3, hold_out: [0.45, 0.67, 1.61]}
limits: {oscillation_share: 0.05}
budget: 240
check_replicates: 3
seed: 1
