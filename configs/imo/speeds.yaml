# After IMO 7: 50 people must walk at speeds that are uniform in 0.97 to 1.62 m/s.
name: imo_speeds
model: {type: ahm}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 20 0, 20 4, 0 4, 0 0))"
  exits: {end: "POLYGON ((19 0, 20 0, 20 4, 19 4, 19 0))"}
  sources:  # one at a time, so that nobody is hindered
    - {area: "POLYGON ((1 1.9, 1.2 1.9, 1.2 2.1, 1 2.1, 1 1.9))", rate: 0.04, count: 50}
agents:  # men of 30 to 50; so wide a normal distribution is uniform between these ends
  desired_speed: {mean: 1.295, sd: 3, min: 0.97, max: 1.62}
output: {every: 10}
