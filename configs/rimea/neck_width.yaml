# After RiMEA 12d: the flow through a long bottleneck must grow with its width.
name: rimea_neck_width
model: {type: ahm}
scenario:
  type: plan
  numbers: {width: 1, length: 5}
  walkable: >-
    POLYGON ((0 0, 10 0, 10 ${5 - width / 2}, ${10 + length} ${5 - width / 2}, ${10 + length} 0,
    ${20 + length} 0, ${20 + length} 10, ${10 + length} 10, ${10 + length} ${5 + width / 2},
    10 ${5 + width / 2}, 10 10, 0 10, 0 0))
  exits:
    goal: >-
      POLYGON ((${19.5 + length} 4.5, ${20 + length} 4.5,
      ${20 + length} 5.5, ${19.5 + length} 5.5, ${19.5 + length} 4.5))
  groups:
    - {area: "POLYGON ((0 0, 7 0, 7 10, 0 10, 0 0))", count: 150}
  lines: {neck: "LINESTRING (10.1 4, 10.1 6)"}
sweep:
  scenario.numbers.width: [0.8, 1.0, 1.2]
replicates: 3
output: {every: 0}
