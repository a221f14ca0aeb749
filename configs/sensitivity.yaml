# For `pedrun sensitivity`: which of the speed model's parameters decide a door's flow.
name: sensitivity
model: {type: csm, preset: calibrated}
scenario: {type: bottleneck, width: 1.2}
sweep:
  sensitivity:
    method: morris
    count: 20
    ranges:
      model.diameter: [0.25, 0.35]
      model.time_gap: [0.7, 1.3]
      model.strength: [1, 5]
      model.range: [0.08, 0.2]
      agents.desired_speed.mean: [1.1, 1.6]
replicates: 2
output: {every: 0}
