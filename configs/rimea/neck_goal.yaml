# After RiMEA 12a: the flow through a bottleneck, with the goal 0 to 10 m behind it.
name: rimea_neck_goal
model: {type: ahm}
scenario:
  type: plan
  numbers: {width: 1, length: 1, goal: 0}
  walkable: >-
    POLYGON ((0 0, 10 0, 10 ${5 - width / 2}, ${10 + length} ${5 - width / 2}, ${10 + length} 0,
    ${20 + length} 0, ${20 + length} 10, ${10 + length} 10, ${10 + length} ${5 + width / 2},
    10 ${5 + width / 2}, 10 10, 0 10, 0 0))
  exits:
    goal: >-
      POLYGON ((${9.7 + length + goal} 4.5, ${10 + length + goal} 4.5,
      ${10 + length + goal} 5.5, ${9.7 + length + goal} 5.5, ${9.7 + length + goal} 4.5))
  groups:
    - {area: "POLYGON ((0 0, 7 0, 7 10, 0 10, 0 0))", count: 150}
  lines: {neck: "LINESTRING (10.1 4, 10.1 6)"}
sweep:
  scenario.numbers.goal: [0, 1, 3, 10]
replicates: 3
output: {every: 0}
