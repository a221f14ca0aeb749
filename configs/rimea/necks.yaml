# After RiMEA: of two 1 m necks in series, the first must have the larger queue.
name: rimea_necks
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: >-
    POLYGON ((0 0, 10 0, 10 4.5, 15 4.5, 15 0, 25 0, 25 4.5, 27 4.5, 27 5.5, 25 5.5, 25 10, 15 10,
    15 5.5, 10 5.5, 10 10, 0 10, 0 0))
  exits: {end: "POLYGON ((26.5 4.5, 27 4.5, 27 5.5, 26.5 5.5, 26.5 4.5))"}
  groups:
    - {area: "POLYGON ((0 0, 7 0, 7 10, 0 10, 0 0))", count: 150}
  areas:
    first: "POLYGON ((7 3, 10 3, 10 7, 7 7, 7 3))"
    second: "POLYGON ((22 3, 25 3, 25 7, 22 7, 22 3))"
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 0}
