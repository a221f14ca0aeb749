# Yu et al. 2005, fig. 4: an arch at a door of three body diameters.
name: yu_fig4
model: {type: cfm, preset: paper}
scenario: {type: hall, length: 18, room_width: 16, width: 1.2, occupancy: 0.2, direction: centre}
time: {stall: 10}  # a jam: for 10 s nobody gets 0.1 m nearer the exit than before
seed: 1
output: {every: 5}
