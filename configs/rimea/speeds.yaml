# After RiMEA: the speeds of free walkers must match the distribution that was asked for.
name: rimea_speeds
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 20 0, 20 4, 0 4, 0 0))"
  exits: {end: "POLYGON ((19 0, 20 0, 20 4, 19 4, 19 0))"}
  sources:  # one at a time, so that nobody is hindered
    - {area: "POLYGON ((1 1.9, 1.2 1.9, 1.2 2.1, 1 2.1, 1 1.9))", rate: 0.03, count: 100}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 10}
