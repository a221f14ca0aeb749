# For `pedrun calibrate`: the msfm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-msfm
model: {type: msfm, cutoff: 2}
parameters:
  tau: [0.2, 0.7]
  strength: [0.8, 10]
  range: [0.05, 0.6]
  gamma: [0.3, 10]
  view_angle: [20, 90]
  wall_range: [0.05, 0.2]
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.2, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
limits: {overlap: 0.1}
budget: 270
seed: 1
