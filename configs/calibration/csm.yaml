# For `pedrun calibrate`: the csm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-csm
model: {type: csm}
parameters:
  diameter: [0.24, 0.42]
  time_gap: [0.6, 1.4]
  strength: [0.3, 8]
  range: [0.05, 0.3]
  wall_range: [0.02, 0.15]
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.5, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
budget: 160
seed: 1
