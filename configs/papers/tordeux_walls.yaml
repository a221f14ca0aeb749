# Tordeux et al. 2016, fig. 4, with and without repulsion from walls, which the paper lacks.
name: tordeux_walls
model: {type: csm, preset: paper}
scenario:
  type: corridor
  length: 9
  width: 3
  density: 1.4
  counterflow: 0.5
  narrowing: {width: 0.6, length: 0.05}
time: {limit: 300, warmup: 30}
sweep:
  model.wall_strength: [5, 0]
  scenario.narrowing.length: [0.05, 0.5]
  scenario.counterflow: [0, 0.5]
replicates: 5
seed: 1
output: {every: 0}
