# All calibrated models at one bottleneck, beside the measured flows. `pedrun validate` scores more.
name: models
model: {type: ahm, preset: calibrated}
scenario:
  type: bottleneck
  length: 2.8
  room_width: 4
  count: 60
  density: 3.3
sweep:
  together:  # each model heads for the door in the way that it was fitted with
    model.type: [ahm, avm, csm, gcfm, cfm, sfm, msfm]
    scenario.direction: [field, field, parallel, parallel, parallel, parallel, parallel]
  scenario.width: [0.8, 1.0, 1.2, 1.6, 2.0]
replicates: 5
output: {every: 0}
