# Chraibi et al. 2011 leave open how a wall's three points add up. This is the effect in a corridor.
name: chraibi_walls_corridor
model: {type: gcfm, preset: paper}
scenario: {type: corridor, length: 12, width: 3}
time: {limit: 60}
sweep:
  together:  # three points at full strength, three at a third, and in effect a single point
    model.wall_point_spacing: [0.2, 0.2, 0]
    model.wall_point_weight: [1, 0.3333, 0.3333]
  scenario.density: [0.5, 1, 2, 3, 4]
replicates: 2
seed: 1
output: {every: 0}
