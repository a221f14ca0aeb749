# For `pedrun calibrate`: the gcfm model's `calibrated` preset, one set for all experiments.
# The bounds keep bodies of human size. Desired speeds are inputs, and are never fitted.
name: calibrate-gcfm
model: {type: gcfm}
parameters:
  tau: [0.1, 0.7]
  eta: [0.1, 0.7]
  wall_eta: [0.03, 0.3]
  a_min: [0.12, 0.22]
  tau_a: [0.07, 0.6]
  b_min: [0.15, 0.22]
  cutoff: [0.3, 2]
targets:
  - {experiment: seyfried_flow}
  - {experiment: liddle_flow, hold_out: [1.0, 1.1, 1.4, 1.8, 2.2]}
  - {experiment: liddle_density}
  - {experiment: single_file}
  - {experiment: weidmann, hold_out: [1.5, 3.5]}
  - {experiment: zhang_counterflow, weight: 0.2, hold_out: [0.45, 0.99]}
  - {experiment: zhang_one_way, weight: 0}
limits: {overlap: 0.1}
budget: 360
seed: 1
