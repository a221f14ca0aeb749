# Chraibi et al. 2011, remark 3: overlap and oscillation of the GCFM beside the SFM's.
name: chraibi_remark3
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck}
sweep:
  model.type: [gcfm, sfm]
  scenario.width: [1.2, 1.6, 2.0, 2.4]
replicates: 5
seed: 1
output: {every: 0}
