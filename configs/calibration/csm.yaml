# For `pedrun calibrate`: the csm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-csm
model: {type: csm}
parameters:
  diameter: [0.24, 0.42]
  time_gap: [0.8, 1.3]
  strength: [1.5, 6]
  range: [0.1, 0.28]
  wall_range: [0.01, 0.06]
  noise: [0.003, 0.02]  # a little of it ends the lasting deadlocks of an exact balance
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file, weight: 3}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.5, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
limits: {overlap_max: 0.1}
budget: 216
seed: 1
