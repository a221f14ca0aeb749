# After RiMEA 16: speeds in single file must lie in the band of the experiments.
name: rimea_single_file
model: {type: ahm}
scenario:
  type: ring
  length: 20
time: {limit: 120, warmup: 60}
sweep:
  scenario.count: [10, 18, 26, 34, 42, 50]
replicates: 3
output: {every: 0}
