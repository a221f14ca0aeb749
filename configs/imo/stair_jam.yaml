# After IMO 11: 150 people must jam at the room's exit, and at the foot of the stair.
name: imo_stair_jam
model: {type: ahm}
scenario:
  type: plan
  levels:
    lower:
      elevation: 0
      walkable: >-
        POLYGON ((8 5, 8 0, 0 0, 0 5, 3 5, 3 17, 5 17, 5 5, 8 5))
    upper: {elevation: 3, walkable: "POLYGON ((3 22, 5 22, 5 26, 3 26, 3 22))"}
  stairs:
    flight:
      bottom: {level: lower, line: "LINESTRING (3 17, 5 17)"}
      top: {level: upper, line: "LINESTRING (3 22, 5 22)"}
  exits:
    end: {level: upper, area: "POLYGON ((3 25, 5 25, 5 26, 3 26, 3 25))"}
  groups:
    - {area: "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))", count: 150}
agents:  # men of 30 to 50; so wide a normal distribution is uniform between these ends
  desired_speed: {mean: 1.295, sd: 3, min: 0.97, max: 1.62}
output: {every: 10}
