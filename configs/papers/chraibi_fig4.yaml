# Chraibi et al. 2011, fig. 4: the force curve, from the first step towards someone who stands.
name: chraibi_fig4
# Width plays no part head on. Narrow bodies may start nearer to each other.
model: {type: gcfm, preset: paper, b_min: 0.17, b_max: 0.17}
scenario:
  type: plan
  walkable: "POLYGON ((-5 -5, 10 -5, 10 5, -5 5, -5 -5))"
  exits: {east: "POLYGON ((9 -5, 10 -5, 10 5, 9 5, 9 -5))"}
  groups:
    - {name: walks, positions: [[0, 0]], desired_speed: 1.34}
    - {name: stands, positions: [[1, 0]], desired_speed: 0}
time: {dt: 0.5, limit: 1}  # one long step, as stored velocities are rounded
sweep:
  scenario.groups.1.positions.0.0: {from: 0.36, to: 2.56, step: 0.02}  # they touch at 0.36 m
output: {every: 1}
