# Tordeux et al. 2016, section 4: flow grows linearly with width, and nobody overlaps.
name: tordeux_bottleneck
model: {type: csm, preset: paper}
scenario: {type: bottleneck}
sweep:
  scenario.width: {from: 0.8, to: 2.4, step: 0.2}
replicates: 5
seed: 1
output: {every: 0}
