# Yu et al. 2005, fig. 6: four stages of a crowd that leaves a hall through a door of 2 m.
name: yu_fig6
model: {type: cfm, preset: paper}
scenario: {type: hall, length: 18, room_width: 16, width: 2.0, occupancy: 0.2, direction: centre}
time: {stall: 10}  # a jam: for 10 s nobody gets 0.1 m nearer the exit than before
seed: 1
output: {every: 5}
