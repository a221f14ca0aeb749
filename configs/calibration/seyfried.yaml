# For `pedrun calibrate`: a short example, four parameters fitted to five bottleneck widths.
name: calibrate-seyfried
model: {type: csm}
parameters:
  diameter: [0.24, 0.42]
  time_gap: [0.4, 1.2]
  strength: [1, 10]
  range: [0.05, 0.2]
targets:
  - {experiment: seyfried_flow}
budget: 240
replicates: 2
seed: 1
