# Single file on a 17.3 m loop: speed against density (the set-up of Seyfried et al. 2005).
name: ring
model:
  type: csm
  preset: calibrated
scenario:
  type: ring
  length: 17.3
  count: 20
time: {limit: 120, warmup: 60}
sweep:
  scenario.count: {from: 10, to: 34, step: 3}
replicates: 5
seed: 1
output: {every: 10}
