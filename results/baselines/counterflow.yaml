# Written by `pedrun check --update`.
format_version: 2
pedrun_version: "0.3.0"
metric: mean_speed
tolerance: 0.05
curve_error: 0.00278
replicates: 160
points:
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 1.02863, sd: 0.0559}
  - {at: {scenario.counterflow: 0.0, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.837333, sd: 0.0546}
  - {at: {scenario.counterflow: 0.0, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.629036, sd: 0.0184}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.0}, runs: 160, jams: 0, n: 160, mean: 0.964217, sd: 0.0719}
  - {at: {scenario.counterflow: 0.5, scenario.density: 1.5}, runs: 160, jams: 0, n: 160, mean: 0.74128, sd: 0.0677}
  - {at: {scenario.counterflow: 0.5, scenario.density: 2.0}, runs: 160, jams: 0, n: 160, mean: 0.497522, sd: 0.0302}
settings:
  model.type: ahm
  model.preset: calibrated
  model.diameter: 0.21
  model.margin: 0.1091
  model.cutoff: 2.0
  model.strength: 1.27
  model.oncoming_strength: 3.704
  model.range: 0.08875
  model.keep_right: 0.02
  model.pressure: 0.131
  model.wall_distance: 0.03553
  model.stuck_noise: 0.6
  model.turn_time: 0.1413
  model.time_gap: 0.8943
  model.following: 0.9825
  model.width: 0.1769
  model.bend: 0.3732
  model.acceleration_time: 0.9641
  model.crossing: 0.1421
  model.headway_range: 1.109
  model.standing_gap: 0.3461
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
