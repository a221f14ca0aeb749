# Chraibi et al. 2011, fig. 8: overlap and oscillation against the strength of repulsion.
name: chraibi_fig8
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck, width: 1.2}
time: {limit: 600}
sweep:
  time.dt: [0.01, 0.002]  # the paper's step, and one that shows what is due to the step
  model.eta: {from: 0.1, to: 0.7, step: 0.1}
replicates: 3
seed: 1
output: {every: 0}
