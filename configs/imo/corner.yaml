# After IMO 6: 20 people round a 2 m wide corner, and nobody passes through a wall.
name: imo_corner
model: {type: ahm}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 12 0, 12 12, 10 12, 10 2, 0 2, 0 0))"
  exits: {end: "POLYGON ((10 11, 12 11, 12 12, 10 12, 10 11))"}
  groups:
    - {area: "POLYGON ((0 0, 6 0, 6 2, 0 2, 0 0))", count: 20}
output: {every: 1}
