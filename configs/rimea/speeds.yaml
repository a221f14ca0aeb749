# After RiMEA 7: 50 adults must walk at the speeds of their ages.
# Weidmann has about 1.6 m/s at 20 and 1.07 at 70. The ages between are on a straight line here.
name: rimea_speeds
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 20 0, 20 4, 0 4, 0 0))"
  exits: {end: "POLYGON ((19 0, 20 0, 20 4, 19 4, 19 0))"}
  sources:  # one at a time, so that nobody is hindered
    - {name: age 20, desired_speed: 1.60, start: 0, rate: 0.04, count: 10,
       area: &gate "POLYGON ((1 1.9, 1.2 1.9, 1.2 2.1, 1 2.1, 1 1.9))"}
    - {name: age 30, desired_speed: 1.49, start: 300, rate: 0.04, count: 10,
       area: *gate}
    - {name: age 45, desired_speed: 1.33, start: 600, rate: 0.04, count: 10,
       area: *gate}
    - {name: age 60, desired_speed: 1.18, start: 900, rate: 0.04, count: 10,
       area: *gate}
    - {name: age 70, desired_speed: 1.07, start: 1200, rate: 0.04, count: 10,
       area: *gate}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 10}
