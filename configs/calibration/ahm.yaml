# For `pedrun calibrate`. The defaults of ahm come from this file.
# Desired speeds are inputs, and are never fitted. The bounds lie around the results of wider fits.
# That of `crossing` keeps crossing streams slow, for which there is no target. Those of
# `margin`, `strength` and `following` keep a stream from jamming at a second, equal bottleneck.
name: calibrate-ahm
model: {type: ahm}
method: emulator
parameters:
  margin: [0.105, 0.125]
  strength: [1.15, 1.45]
  oncoming_strength: [3.1, 4.1]
  range: [0.083, 0.1]
  pressure: [0.08, 0.16]
  wall_distance: [0.025, 0.05]
  turn_time: [0.125, 0.16]
  width: [0.165, 0.2]
  crossing: [0.12, 0.16]
  headway_range: [1, 1.18]
  bend: [0.2, 0.4]
  standing_gap: [0.325, 0.36]
  time_gap: [0.86, 0.94]
  following: [0.975, 0.99]
  acceleration_time: [0.85, 1.02]
targets:
  - {experiment: seyfried_flow, tolerance: 0.06, weight: 3, hold_out: [0.9, 1.1]}
  - {experiment: seyfried_flow, name: narrow_door, tolerance: 0.04, hold_out: [0.9, 1.0, 1.1, 1.2]}
  - {experiment: liddle_flow, tolerance: 0.07, weight: 3, hold_out: [1.0, 1.1, 1.6, 2.2]}
  - {experiment: liddle_density, tolerance: 0.17, weight: 2, hold_out: [1.6]}
  - {experiment: liddle_approach, tolerance: 0.15}
  - {experiment: liddle_wall_distance, tolerance: 0.05}
  - {experiment: single_file, tolerance: 0.07, weight: 2, hold_out: [1.384, 1.797]}
  - {experiment: weidmann, tolerance: 0.08, weight: 2, hold_out: [1.0, 2.5, 3.0, 3.5]}
  - {experiment: corner_speed_before, tolerance: 0.09, weight: 2}
  - {experiment: corner_speed_after, tolerance: 0.08, weight: 4}
  - {experiment: corner_distance, tolerance: 0.16}
  - {experiment: counterflow_flow, tolerance: 0.06, hold_out: [0.98, 2.24]}
  - {experiment: counterflow_time, tolerance: 0.1, hold_out: [0.98, 2.24]}
  - {experiment: gate_flow, tolerance: 0.06}
  - {experiment: corridor_flow, tolerance: 0.05, weight: 3}
  - {experiment: corridor_time, tolerance: 0.08, weight: 6}
  - {experiment: corridor_density, tolerance: 0.15}
  - {experiment: liao_flow, tolerance: 0.05}
  - {experiment: liao_density, tolerance: 0.15}
  - {experiment: junction_time, tolerance: 0.05}
  - {experiment: junction_density, tolerance: 0.07}
  - {experiment: circle_time, tolerance: 0.08}
  - {experiment: wide_door_flow, tolerance: 0.25, hold_out: [3, 4, 5]}
  # Kretz et al. 2006. We assume their set-up: about 100 people, and a door in a wall of 0.4 m.
  - name: thin_wall
    scenario: {type: bottleneck, count: 100, length: 0.4, direction: field}
    values: {0.8: 1.43, 1.2: 2.15}
    tolerance: 0.1
    weight: 1.5
  - {experiment: wide_door_use, weight: 0}
  - {experiment: zhang_one_way, weight: 0}
  - {experiment: zhang_counterflow, weight: 0}
budget: 266
seed: 1
