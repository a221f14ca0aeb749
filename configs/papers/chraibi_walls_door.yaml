# Chraibi et al. 2011 leave open how a wall's three points add up. This is the effect at a door.
name: chraibi_walls_door
model: {type: gcfm, preset: paper}
scenario: {type: bottleneck}
sweep:
  together:  # three points at full strength, three at a third, and in effect a single point
    model.wall_point_spacing: [0.2, 0.2, 0]
    model.wall_point_weight: [1, 0.3333, 0.3333]
  scenario.width: [0.8, 1.2, 2.0]
replicates: 3
seed: 1
output: {every: 0}
