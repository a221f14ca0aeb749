# For `pedrun calibrate`: a short example, four parameters fitted to five bottleneck widths.
name: calibrate-seyfried
model: {type: gcfm, tau: 0.2, tau_a: 0.06}
parameters:
  eta: [0.2, 0.8]
  wall_eta: [0.1, 0.8]
  cutoff: [0.3, 0.8]
  b_min: [0.15, 0.25]
targets:
  - {experiment: seyfried_flow, tolerance: 0.05}
limits: {overlap: 0.1}
budget: 400
replicates: 2
check_replicates: 10
seed: 1
