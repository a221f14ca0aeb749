# After RiMEA 1: one person walks 40 m at 1.33 m/s, which must take 26 to 34 s.
name: rimea_speed
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: "POLYGON ((-2 0, 42 0, 42 2, -2 2, -2 0))"
  exits: {end: "POLYGON ((40 0, 42 0, 42 2, 40 2, 40 0))"}
  groups:
    - {positions: [[0, 1]], desired_speed: 1.33}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 10}
