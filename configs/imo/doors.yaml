# After IMO 9: 1,000 people take about twice as long through two 1 m doors as through four.
name: imo_doors
model: {type: ahm}
scenario:
  type: plan
  walkable: >-
    POLYGON ((0 0, 7 0, 7 -1, 8 -1, 8 0, 22 0, 22 -1, 23 -1, 23 0, 30 0, 30 20, 23 20, 23 21,
    22 21, 22 20, 8 20, 8 21, 7 21, 7 20, 0 20, 0 0))
  exits: &two
    sw: "POLYGON ((7 -1, 8 -1, 8 -0.5, 7 -0.5, 7 -1))"
    se: "POLYGON ((22 -1, 23 -1, 23 -0.5, 22 -0.5, 22 -1))"
  groups:
    - {area: "POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))", count: 1000}
agents:  # men of 30 to 50; so wide a normal distribution is uniform between these ends
  desired_speed: {mean: 1.295, sd: 3, min: 0.97, max: 1.62}
sweep:
  scenario.exits:
    - *two
    - <<: *two
      nw: "POLYGON ((7 20.5, 8 20.5, 8 21, 7 21, 7 20.5))"
      ne: "POLYGON ((22 20.5, 23 20.5, 23 21, 22 21, 22 20.5))"
output: {every: 0}
