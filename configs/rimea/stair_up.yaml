# After RiMEA 2: one person climbs 10 m of stair at 0.6 m/s along the slope.
name: rimea_stair_up
model: {type: ahm}
scenario:
  type: plan
  levels:
    lower: {elevation: 0, walkable: "POLYGON ((-5 0, 0 0, 0 2, -5 2, -5 0))"}
    upper: {elevation: 5, walkable: "POLYGON ((8.66 0, 13.66 0, 13.66 2, 8.66 2, 8.66 0))"}
  stairs:
    flight:
      bottom: {level: lower, line: "LINESTRING (0 0, 0 2)"}
      top: {level: upper, line: "LINESTRING (8.66 0, 8.66 2)"}
  exits:
    end: {level: upper, area: "POLYGON ((12.66 0, 13.66 0, 13.66 2, 12.66 2, 12.66 0))"}
  groups:
    - {level: lower, positions: [[-3, 1]], desired_speed: 1.33, stairs: {speed_up: 0.6}}
output: {every: 1}
