# After RiMEA 4: speed and flow against density, as means over 60 s after 10 s.
# Shrunk: a periodic corridor of 30 m, measured as a whole, stands for one of 1,000 m.
name: rimea_diagram
model: {type: ahm}
scenario:
  type: corridor
  length: 30
  width: 10
time: {limit: 70, warmup: 10}
sweep:
  scenario.density: [0.5, 1, 2, 3, 4, 5, 6]
output: {every: 0}
