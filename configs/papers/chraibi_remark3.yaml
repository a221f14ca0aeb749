# Chraibi et al. 2011, remark 3: overlap and oscillation of the GCFM beside the SFM's.
name: chraibi_remark3
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck}
sweep:
  together:  # the remark is about the SFM of 1995, which has no contact forces
    model.type: [gcfm, sfm, sfm, sfm, sfm]
    model.sfm.strength: [2000, 2000, 2000, 500, 100]
    model.sfm.stiffness: [0, 120000, 0, 0, 0]
    model.sfm.friction: [0, 240000, 0, 0, 0]
  scenario.width: [1.2, 1.6, 2.0, 2.4]
replicates: 3
seed: 1
output: {every: 0}
