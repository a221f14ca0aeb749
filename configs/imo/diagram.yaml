# After IMO 12: in a corridor, the flow must be lower at 5 people per m2 than at 2.
name: imo_diagram
model: {type: ahm}
scenario:
  type: corridor
  length: 30
  width: 2
time: {limit: 70, warmup: 10}
sweep:
  scenario.density: [0.5, 1, 2, 3, 4, 5]
output: {every: 0}
