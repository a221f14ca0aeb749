# Yu et al. 2005 say that time steps from 0.05 to 0.15 s give much the same results.
name: yu_time_step
model: {type: cfm, preset: paper}
scenario: {type: hall, length: 18, room_width: 16, occupancy: 0.1, direction: centre}
time: {stall: 10}  # a jam: for 10 s nobody gets 0.1 m nearer the exit than before
sweep:
  time.dt: [0.05, 0.1, 0.15]
  scenario.width: [1.2, 1.4, 1.6, 2.0]
replicates: 20
seed: 1
output: {every: 0}
