# After IMO 1: one person walks 40 m at 1 m/s, which must take 40 s.
name: imo_speed
model: {type: ahm}
scenario:
  type: plan
  walkable: "POLYGON ((-2 0, 42 0, 42 2, -2 2, -2 0))"
  exits: {end: "POLYGON ((40 0, 42 0, 42 2, 40 2, 40 0))"}
  groups:
    - {positions: [[0, 1]], desired_speed: 1}
output: {every: 0}
