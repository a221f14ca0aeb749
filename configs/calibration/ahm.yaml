# For `pedrun calibrate`: the experiments, tolerances and bounds behind the defaults of ahm.
# Desired speeds are inputs, and are never fitted.
name: calibrate-ahm
model: {type: ahm}
parameters:
  margin: [0.03, 0.17]
  strength: [0, 1]
  oncoming_strength: [0, 7]
  range: [0.04, 0.35]
  pressure: [0, 1.6]
  jam_density: [5, 8]
  wall_distance: [0.02, 0.22]
  turn_time: [0.05, 0.3]
  time_gap: [0.9, 1.4]
  pace_share: [0, 1]
  following: [0.2, 0.85]
  width: [0.12, 0.45]
  oncoming_width: [0, 0.45]
  creep: [0, 0.4]
  oncoming_creep: [0.1, 0.9]
  right_of_way: [0.1, 1.2]
  bend: [0, 2.5]
  bend_speed: [0.5, 1.2]
  acceleration_time: [0.05, 0.3]
targets:
  - {experiment: seyfried_flow, tolerance: 0.06, weight: 2}
  - {experiment: liddle_flow, tolerance: 0.06, weight: 2}
  - {experiment: liddle_density, tolerance: 0.12, weight: 1.5}
  - {experiment: liddle_approach, tolerance: 0.2}
  - {experiment: liddle_wall_distance, tolerance: 0.07}
  - {experiment: single_file, tolerance: 0.06, weight: 1.5}
  - {experiment: weidmann, tolerance: 0.08, weight: 2.5}
  - {experiment: corner_speed_before, tolerance: 0.12}
  - {experiment: corner_speed_after, tolerance: 0.12}
  - {experiment: corner_distance, tolerance: 0.2, weight: 0.7}
  - {experiment: counterflow_flow, tolerance: 0.08}
  - {experiment: counterflow_time, tolerance: 0.12, weight: 1.2}
  - {experiment: gate_flow, tolerance: 0.1, weight: 1.5}
  - {experiment: wide_door_flow, tolerance: 0.25}
  - {experiment: wide_door_use, tolerance: 0.15, weight: 0.3}
  - {experiment: zhang_one_way, weight: 0}
  - {experiment: zhang_counterflow, weight: 0}
budget: 1500
seed: 1
