# After RiMEA 13: 100 people over a stair 2 m wide must be faster downwards than upwards.
name: rimea_stair_crowd
model: {type: ahm}
scenario:
  type: plan
  levels:
    lower: {elevation: 0, walkable: "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))"}
    upper: {elevation: 3, walkable: "POLYGON ((15.9 0, 25.9 0, 25.9 10, 15.9 10, 15.9 0))"}
  stairs:
    flight:  # 27 degrees
      bottom: {level: lower, line: "LINESTRING (10 4, 10 6)"}
      top: {level: upper, line: "LINESTRING (15.9 4, 15.9 6)"}
  exits:
    below: {level: lower, area: "POLYGON ((0 0, 1 0, 1 10, 0 10, 0 0))"}
    above: {level: upper, area: "POLYGON ((24.9 0, 25.9 0, 25.9 10, 24.9 10, 24.9 0))"}
  groups:
    - {level: lower, count: 100, exit: above}
  areas:
    flight: {level: flight, area: "POLYGON ((11 4, 15 4, 15 6, 11 6, 11 4))"}
sweep:
  together:
    scenario.groups.0.level: [lower, upper]
    scenario.groups.0.exit: [above, below]
output: {every: 0}
