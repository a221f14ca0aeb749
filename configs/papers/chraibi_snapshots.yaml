# Chraibi et al. 2011, fig. 8: the queue with weak, published and strong repulsion.
name: chraibi_snapshots
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck, width: 1.2}
time: {limit: 15}
sweep:
  model.eta: [0.1, 0.2, 0.7]
seed: 1
output: {every: 10}
