# After RiMEA 15: the time of 500 people round a corner must lie between those of two straights.
# The straights are as long as the corner's inner wall and its outer wall.
name: rimea_corner_crowd
model: {type: ahm}
scenario:
  type: plan
  walkable: &corner "POLYGON ((0 0, 46 0, 46 30, 40 30, 40 6, 0 6, 0 0))"
  exits: {end: &end "POLYGON ((40 29, 46 29, 46 30, 40 30, 40 29))"}
  groups:
    - {area: "POLYGON ((0 0, 30 0, 30 6, 0 6, 0 0))", count: 500}
sweep:
  together:
    scenario.walkable:
      - "POLYGON ((0 0, 64 0, 64 6, 0 6, 0 0))"
      - *corner
      - "POLYGON ((0 0, 76 0, 76 6, 0 6, 0 0))"
    scenario.exits.end:
      - "POLYGON ((63 0, 64 0, 64 6, 63 6, 63 0))"
      - *end
      - "POLYGON ((75 0, 76 0, 76 6, 75 6, 75 0))"
replicates: 3
output: {every: 0}
