# Chraibi et al. 2011, section 6: the single-file diagram with the published parameters.
name: chraibi_single_file
model: {type: gcfm, preset: paper}
scenario: {type: ring, length: 17.3}
sweep:
  scenario.count: [10, 13, 16, 19, 21, 24, 27, 30, 31, 34]
replicates: 5
seed: 1
output: {every: 0}
