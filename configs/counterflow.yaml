# A periodic corridor, one way and both ways: speed and lane order against density.
name: counterflow
model:
  type: ahm
scenario:
  type: corridor
  length: 12
  width: 3.6
  density: 1.5
  counterflow: 0.5
time: {limit: 120, warmup: 60}
sweep:
  scenario.counterflow: [0, 0.5]
  scenario.density: {from: 0.5, to: 3, step: 0.5}
replicates: 5
seed: 1
output: {every: 10}
