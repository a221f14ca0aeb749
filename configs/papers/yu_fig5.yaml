# Yu et al. 2005, fig. 5: jamming probability at doors of 2.5 to 7 body diameters.
name: yu_fig5
model: {type: cfm, preset: paper}
scenario: {type: hall, length: 18, room_width: 16, direction: centre}
time: {stall: 10}  # a jam: for 10 s nobody gets 0.1 m nearer the exit than before
sweep:
  scenario.occupancy: [0.1, 0.2, 0.4, 0.8]
  scenario.width: [1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.4, 2.8]
replicates: 10
seed: 1
output: {every: 0}
