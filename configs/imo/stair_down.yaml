# After IMO 3: one person descends 10 m of stair at 1 m/s along the slope.
name: imo_stair_down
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
    end: {level: lower, area: "POLYGON ((-5 0, -4 0, -4 2, -5 2, -5 0))"}
  groups:
    - {level: upper, positions: [[11.66, 1]], desired_speed: 1, stairs: {speed_down: 1}}
output: {every: 1}
