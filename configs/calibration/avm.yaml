# For `pedrun calibrate`: the avm model's `calibrated` preset, one set for all experiments.
name: calibrate-avm
model: {type: avm, stuck_noise: 3}
parameters:
  radius: [0.11, 0.19]
  time_gap: [0.5, 1.2]
  strength: [1, 8]
  range: [0.05, 0.25]
targets:
  - {experiment: seyfried_flow, weight: 2, hold_out: [0.9, 1.1]}
  - {experiment: liddle_flow, weight: 2, hold_out: [0.9, 1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.2, 2.5]}
  - {experiment: liddle_density, hold_out: [0.9, 1.2, 1.6, 2.5]}
  - {experiment: single_file, weight: 2, hold_out: [1.07, 1.713]}
  - {experiment: weidmann, weight: 1.5, hold_out: [0.5, 1.5, 2.5, 3, 3.5, 4]}
  - {experiment: corner_speed_before}
  - {experiment: counterflow_flow, hold_out: [2.24, 2.66]}
budget: 64
check_replicates: 1
seed: 1
