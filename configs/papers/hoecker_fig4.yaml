# Höcker et al. 2009, fig. 4: single file with gamma for Europe and for India.
name: hoecker_fig4
model: {type: msfm, preset: paper}
scenario: {type: ring, length: 17.3}
time: {limit: 300, warmup: 100}
sweep:
  model.gamma: [10, 4]
  scenario.count: [13, 16, 18, 19, 24, 25, 30, 31, 35]
replicates: 10
seed: 1
output: {every: 0}
