# Written by `pedrun check --update`.
format_version: 1
pedrun_version: "0.1.0"
metric: mean_speed
tolerance: 0.05
curve_error: 0.00239
replicates: 160
points:
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 0.974006, sd: 0.0638}
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.832668, sd: 0.0392}
  - {at: {scenario.counterflow: 0.0, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.662228, sd: 0.0232}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 0.936852, sd: 0.0546}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.747381, sd: 0.0458}
  - {at: {scenario.counterflow: 0.5, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.555728, sd: 0.0282}
settings:
  model.type: csm
  model.preset: paper
  model.diameter: 0.3
  model.time_gap: 1.0
  model.strength: 5.0
  model.range: 0.1
  model.wall_strength: 5.0
  model.wall_range: 0.02
  model.noise: 0.0
  scenario.type: corridor
  scenario.length: 12.0
  scenario.width: 3.6
  scenario.boundary: periodic
  agents.desired_speed.mean: 1.34
  agents.desired_speed.sd: 0.26
  time.dt: 0.01
  time.limit: 120.0
  time.warmup: 60.0
  time.stall: 30.0
  seed: 1
