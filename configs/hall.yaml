# A hall of 18 x 16 m empties through one door: leaving time and jams against door width.
name: hall
model:
  type: csm
  preset: calibrated
scenario:
  type: hall
  length: 18
  room_width: 16
  width: 2.0
  occupancy: 0.1
sweep:
  scenario.occupancy: [0.1, 0.2]
  scenario.width: [1.0, 1.4, 2.0, 2.8, 4.0]
replicates: 5
seed: 1
output: {every: 10}
