# Yu et al. 2005, fig. 7, but people walk straight on where the door is ahead of them.
name: yu_fig7_parallel
model: {type: cfm, preset: paper}
scenario: {type: hall, length: 18, room_width: 16, direction: parallel}
time: {stall: 10}  # a jam: for 10 s nobody gets 0.1 m nearer the exit than before
sweep:
  scenario.occupancy: [0.1, 0.2, 0.4]
  scenario.width: [2.0, 2.4, 2.8, 3.4, 4.0]
replicates: 3
seed: 1
output: {every: 0}
