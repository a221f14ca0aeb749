# After RiMEA 14: a short route over another storey, or a long one on the level.
name: rimea_route
model: {type: ahm}
scenario:
  type: plan
  levels:
    ground:
      elevation: 0
      walkable: >-
        POLYGON ((0 0, 0 30, 36 30, 36 0, 30 0, 30 6, 34 6, 34 28, 2 28, 2 6, 6 6, 6 0, 0 0))
    upper: {elevation: 3, walkable: "POLYGON ((11 2, 25 2, 25 4, 11 4, 11 2))"}
  stairs:
    up:
      bottom: {level: ground, line: "LINESTRING (6 2, 6 4)"}
      top: {level: upper, line: "LINESTRING (11 2, 11 4)"}
    down:
      top: {level: upper, line: "LINESTRING (25 2, 25 4)"}
      bottom: {level: ground, line: "LINESTRING (30 2, 30 4)"}
  exits: {end: "POLYGON ((35 0, 36 0, 36 2, 35 2, 35 0))"}
  groups:
    - {area: "POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0))", count: 40}
sweep:
  scenario.groups.0.stairs: [true, false]
output: {every: 0}
