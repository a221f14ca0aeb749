# After RiMEA 12c: of two equal bottlenecks between three rooms, only the first may have a jam.
name: rimea_necks
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: >-
    POLYGON ((0 0, 0 10, 10 10, 10 5.5, 15 5.5, 15 10, 25 10, 25 5.5, 30 5.5, 30 10, 40 10, 40 0,
    30 0, 30 4.5, 25 4.5, 25 0, 15 0, 15 4.5, 10 4.5, 10 0, 0 0))
  exits: {end: "POLYGON ((39 0, 40 0, 40 10, 39 10, 39 0))"}
  groups:
    - {area: "POLYGON ((0 0, 7 0, 7 10, 0 10, 0 0))", count: 150}
  areas:
    first: "POLYGON ((7 3, 10 3, 10 7, 7 7, 7 3))"
    second: "POLYGON ((22 3, 25 3, 25 7, 22 7, 22 3))"
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 10}
