# Chraibi et al. 2011, section 6: the corridor diagram with the same parameters.
name: chraibi_corridor
model: {type: gcfm, preset: paper}
scenario: {type: corridor, length: 12, width: 3}
time: {limit: 60}
sweep:
  scenario.density: {from: 0.5, to: 4.5, step: 0.5}
replicates: 3
seed: 1
output: {every: 0}
