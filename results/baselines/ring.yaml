# Written by `pedrun check --update`.
format_version: 1
pedrun_version: "0.1.0"
metric: mean_speed
tolerance: 0.05
curve_error: 0.00181
replicates: 320
points:
  - {at: {scenario.count: 10}, runs: 320, jams: 0, n: 320, mean: 0.949726, sd: 0.142}
  - {at: {scenario.count: 13}, runs: 320, jams: 0, n: 320, mean: 0.900826, sd: 0.106}
  - {at: {scenario.count: 16}, runs: 320, jams: 0, n: 320, mean: 0.75696, sd: 0.0363}
  - {at: {scenario.count: 19}, runs: 320, jams: 0, n: 320, mean: 0.611876, sd: 0.00321}
  - {at: {scenario.count: 22}, runs: 320, jams: 0, n: 320, mean: 0.497849, sd: 3.5e-10}
  - {at: {scenario.count: 25}, runs: 320, jams: 0, n: 320, mean: 0.410958, sd: 3.16e-10}
  - {at: {scenario.count: 28}, runs: 320, jams: 0, n: 320, mean: 0.342686, sd: 2.77e-10}
  - {at: {scenario.count: 31}, runs: 320, jams: 0, n: 320, mean: 0.287628, sd: 2.6e-10}
  - {at: {scenario.count: 34}, runs: 320, jams: 0, n: 320, mean: 0.242287, sd: 2.29e-10}
settings:
  model.type: csm
  model.preset: calibrated
  model.diameter: 0.2457
  model.time_gap: 1.086
  model.strength: 3.493
  model.range: 0.197
  model.wall_strength: 5.0
  model.wall_range: 0.01
  model.noise: 0.005967
  scenario.type: ring
  scenario.length: 17.3
  agents.desired_speed.mean: 1.34
  agents.desired_speed.sd: 0.26
  time.dt: 0.01
  time.limit: 120.0
  time.warmup: 60.0
  time.stall: 30.0
  seed: 1
