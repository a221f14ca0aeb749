# After RiMEA 8: three storeys, with one personal parameter varied at a time.
name: rimea_storeys
model: {type: ahm}
scenario:
  type: plan
  levels:
    ground: {elevation: 0, walkable: &storey "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))"}
    first: {elevation: 3.2, walkable: *storey}
    second: {elevation: 6.4, walkable: *storey}
    low: {elevation: 1.6, walkable: &landing "POLYGON ((-4.4 3.3, -2.8 3.3, -2.8 6.7, -4.4 6.7, -4.4 3.3))"}
    high: {elevation: 4.8, walkable: *landing}
  stairs:
    second_down:
      top: {level: second, line: &down "LINESTRING (0 5.1, 0 6.7)"}
      bottom: {level: high, line: &arrive "LINESTRING (-2.8 5.1, -2.8 6.7)"}
    high_down:
      top: {level: high, line: &leave "LINESTRING (-2.8 3.3, -2.8 4.9)"}
      bottom: {level: first, line: &up "LINESTRING (0 3.3, 0 4.9)"}
    first_down: {top: {level: first, line: *down}, bottom: {level: low, line: *arrive}}
    low_down: {top: {level: low, line: *leave}, bottom: {level: ground, line: *up}}
  exits: {main: "LINESTRING (20 4, 20 6)"}
  groups:
    - {name: ground, level: ground, count: 40}
    - {name: first, level: first, count: 40}
    - {name: second, level: second, count: 40}
sweep:
  together:
    agents.desired_speed.mean: [1.34, 1.0, 1.6, 1.34]
    agents.desired_speed.sd: [0.26, 0.26, 0.26, 0]
replicates: 3
output: {every: 0}
