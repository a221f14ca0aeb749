# After IMO 8: 100 people must arrive later, the more people come the other way.
name: imo_counterflow
model: {type: ahm}
scenario:
  type: plan
  walkable: >-
    POLYGON ((10 0, 0 0, 0 10, 10 10, 10 6, 20 6, 20 10, 30 10, 30 0, 20 0, 20 4, 10 4, 10 0))
  exits:
    west: "POLYGON ((0 0, 0.5 0, 0.5 10, 0 10, 0 0))"
    east: "POLYGON ((29.5 0, 30 0, 30 10, 29.5 10, 29.5 0))"
  groups:
    - {name: eastward, area: "POLYGON ((0.5 0, 5 0, 5 10, 0.5 10, 0.5 0))", count: 100, exit: east}
    - {name: westward, area: "POLYGON ((25 0, 29.5 0, 29.5 10, 25 10, 25 0))", count: 100, exit: west}
agents:  # men of 30 to 50; so wide a normal distribution is uniform between these ends
  desired_speed: {mean: 1.295, sd: 3, min: 0.97, max: 1.62}
sweep:
  scenario.groups.1.count: [0, 10, 50, 100]
replicates: 3
output: {every: 0}
