# Tordeux et al. 2016, fig. 3: lanes in a periodic 9 x 3 m corridor, and their end with noise.
name: tordeux_fig3
model: {type: csm, preset: paper}
scenario: {type: corridor, length: 9, width: 3, density: 2, counterflow: 0.5}
time: {limit: 180, warmup: 120}
sweep:
  together:
    scenario.counterflow: [0, 0.5, 0.5]
    model.noise: [0, 0, 0.1]
  scenario.density: [1, 2, 3, 4, 5, 6]
replicates: 3
seed: 1
output: {every: 100}
