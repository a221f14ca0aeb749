# After RiMEA 5: start delays of 10 to 100 s must be kept within 0.5 s.
name: rimea_delays
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 8 0, 8 2, 10 2, 10 3, 8 3, 8 5, 0 5, 0 0))"
  exits: {door: "POLYGON ((9 2, 10 2, 10 3, 9 3, 9 2))"}
  groups:
    - area: "POLYGON ((0 0, 7 0, 7 5, 0 5, 0 0))"
      count: 10
      delay: {distribution: uniform, min: 10, max: 100}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 1}
