# Written by `pedrun check --update`.
format_version: 2
pedrun_version: "0.1.0"
metric: flow
tolerance: 0.05
curve_error: 0.0025
replicates: 200
points:
  - {at: {scenario.width: 1.0}, runs: 200, jams: 0, n: 200, mean: 2.01389, sd: 0.0537}
  - {at: {scenario.width: 1.6}, runs: 200, jams: 0, n: 200, mean: 3.17266, sd: 0.124}
  - {at: {scenario.width: 2.4}, runs: 200, jams: 0, n: 200, mean: 4.50479, sd: 0.253}
settings:
  model.type: gcfm
  model.preset: paper
  model.integrator: euler
  model.tau: 0.2856
  model.eta: 0.7111
  model.wall_eta: 0.1
  model.a_min: 0.13
  model.tau_a: 0.1032
  model.b_min: 0.18
  model.b_max: 0.1818
  model.cutoff: 0.3
  model.ramp: 0.1
  model.max_force_ratio: 5.0
  model.wall_point_spacing: 0.2
  model.wall_point_weight: 1.0
  scenario.type: bottleneck
  scenario.length: 2.0
  scenario.room_width: 4.0
  scenario.count: 60
  scenario.density: 3.33
  scenario.start_distance: 3.0
  scenario.direction: parallel
  agents.desired_speed.mean: 1.34
  agents.desired_speed.sd: 0.26
  time.dt: 0.01
  time.limit: 300.0
  time.warmup: 0.0
  time.stall: 30.0
  seed: 1
