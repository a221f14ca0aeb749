# Tordeux et al. 2016, fig. 4: counterflow takes turns at a 0.6 m narrowing.
name: tordeux_fig4
model: {type: csm, preset: paper}
scenario:
  type: corridor
  length: 9
  width: 3
  density: 1.4
  counterflow: 0.5
  narrowing: {width: 0.6, length: 0.05}  # a thin wall; the text gives no length
time: {limit: 300, warmup: 30}
sweep:
  scenario.counterflow: [0, 0.5]
  scenario.density: [0.6, 1.0, 1.4, 2.0]
replicates: 5
seed: 1
output: {every: 100}
