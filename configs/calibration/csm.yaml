# For `pedrun calibrate`: the csm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
# They are narrow: the loss is flat along a valley, and wider searches ended where one target or
# another was just missed.
name: calibrate-csm
model: {type: csm}
parameters:
  diameter: [0.24, 0.25]
  time_gap: [1.04, 1.11]
  strength: [3, 4.5]
  range: [0.17, 0.21]
  wall_range: [0.01, 0.02]
  noise: [0.003, 0.008]  # a little of it ends the lasting deadlocks of an exact balance
targets:
  - {experiment: seyfried_flow, weight: 2}
  - {experiment: liddle_flow, weight: 2, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file, weight: 2}
  - {experiment: weidmann, weight: 1.5, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.5, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
limits: {overlap_max: 0.1}
budget: 90
seed: 1
