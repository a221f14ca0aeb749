# For `pedrun calibrate`: the sfm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-sfm
model: {type: sfm}
parameters:
  tau: [0.15, 0.7]
  radius: [0.17, 0.27]
  strength: [100, 3000]
  range: [0.04, 0.3]
  wall_strength: [100, 3000]
  friction: [2400, 240000]
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.2, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
limits: {overlap: 0.1}
budget: 144
seed: 1
