# After RiMEA 11: most of 1,000 people take the nearer exit, and its jam sends some to the other.
name: rimea_choice
model: {type: ahm}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))"
  exits:
    near: "LINESTRING (18 20, 19 20)"
    far: "LINESTRING (26 20, 27 20)"
  groups:
    - {area: "POLYGON ((0 0, 17 0, 17 20, 0 20, 0 0))", count: 1000, exit_choice: quickest}
output: {every: 0}
