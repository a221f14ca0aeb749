# For `pedrun calibrate`: the two values that Höcker et al. 2009 fitted but did not print.
name: calibrate-msfm-paper
model: {type: msfm, gamma: 10}
parameters:
  strength: [1, 4]
  range: [0.1, 0.5]
targets:
  - {experiment: single_file}
budget: 180
replicates: 4
seed: 1
