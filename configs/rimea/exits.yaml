# After RiMEA: people must use the exit that they are assigned, though another is nearer.
name: rimea_exits
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 30 0, 30 4, 0 4, 0 0))"
  exits:
    west: "POLYGON ((0 0, 1 0, 1 4, 0 4, 0 0))"
    east: "POLYGON ((29 0, 30 0, 30 4, 29 4, 29 0))"
  groups:
    - {name: west, area: "POLYGON ((3 0, 8 0, 8 4, 3 4, 3 0))", count: 10, exit: west}
    - {name: east, area: "POLYGON ((9 0, 14 0, 14 4, 9 4, 9 0))", count: 13, exit: east}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 0}
