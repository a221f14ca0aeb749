# Chraibi et al. 2011, fig. 7: flow against width with both direction strategies.
name: chraibi_fig7
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck}
sweep:
  scenario.direction: [parallel, centre]  # the paper's strategies 1 and 0
  scenario.width: [0.8, 0.9, 1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4, 2.5]
replicates: 5
seed: 1
output: {every: 0}
