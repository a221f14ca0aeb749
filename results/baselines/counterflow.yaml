# Written by `pedrun check --update`.
format_version: 2
pedrun_version: "0.1.0"
metric: mean_speed
tolerance: 0.05
curve_error: 0.00269
replicates: 160
points:
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 1.04658, sd: 0.0554}
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.908868, sd: 0.0551}
  - {at: {scenario.counterflow: 0.0, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.637633, sd: 0.0233}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 0.982348, sd: 0.0648}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.760488, sd: 0.0447}
  - {at: {scenario.counterflow: 0.5, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.54684, sd: 0.0339}
settings:
  model.type: ahm
  model.preset: calibrated
  model.diameter: 0.21
  model.margin: 0.08
  model.cutoff: 2.0
  model.strength: 0.52
  model.oncoming_strength: 2.85
  model.range: 0.097
  model.keep_right: 0.02
  model.pressure: 0.46
  model.jam_density: 5.9
  model.wall_distance: 0.108
  model.stuck_noise: 2.5
  model.turn_time: 0.125
  model.time_gap: 1.1
  model.pace_share: 0.7
  model.following: 0.725
  model.width: 0.305
  model.oncoming_width: 0.2
  model.creep: 0.05
  model.oncoming_creep: 0.4
  model.right_of_way: 0.19
  model.bend: 1.05
  model.bend_speed: 0.94
  model.acceleration_time: 0.18
  scenario.type: corridor
  scenario.length: 12.0
  scenario.width: 3.6
  scenario.boundary: periodic
  agents.desired_speed.mean: 1.34
  agents.desired_speed.sd: 0.26
  time.dt: 0.05
  time.limit: 120.0
  time.warmup: 60.0
  time.stall: 30.0
  seed: 1
