# Yu et al. 2005, fig. 8: lanes in an open corridor of 23 x 5 m.
name: yu_fig8
model: {type: cfm, preset: paper}
scenario: {type: corridor, length: 23, width: 5, boundary: open, counterflow: 0.5, inflow: 3}
time: {limit: 180, warmup: 60}
sweep:
  scenario.inflow: [1, 2, 3, 4]  # the paper says only that the flow is sparse
replicates: 5
seed: 1
output: {every: 5}
