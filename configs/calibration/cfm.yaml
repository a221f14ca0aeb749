# For `pedrun calibrate`: the cfm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-cfm
model: {type: cfm}
parameters:
  tau: [0.2, 1.5]
  diameter: [0.24, 0.42]
  strength: [0.3, 30]
  cutoff: [1, 3]
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.2, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
budget: 200
seed: 1
