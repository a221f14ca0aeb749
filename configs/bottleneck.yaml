# Flow against width: 60 people through a 2 m passage (the set-up of Chraibi et al. 2011).
name: bottleneck
model:
  type: gcfm
  # Fitted by `pedrun calibrate` with calibration/bottleneck.yaml, to the measured 1.9 /s per metre
  # of width and to the density in front of the door. They suit doors alone; see docs/validation.md.
  gcfm:
    tau: 0.2856
    eta: 0.7111
    wall_eta: 0.1
    a_min: 0.13
    tau_a: 0.1032
    b_min: 0.18
    b_max: 0.1818
    cutoff: 0.3
    max_force_ratio: 5
scenario:
  type: bottleneck
  width: 1.2
  length: 2.0
  room_width: 4.0
  count: 60
  density: 3.33
  start_distance: 3.0
agents:
  desired_speed: {mean: 1.34, sd: 0.26}
time: {limit: 300}
sweep:
  scenario.width: [0.8, 0.9, 1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4, 2.5]
replicates: 5
seed: 1
output: {every: 1}
