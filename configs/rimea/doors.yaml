# After RiMEA 9: 1,000 people take 1.6 to 2.4 times as long through two 1 m doors as through four.
name: rimea_doors
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: >-
    POLYGON ((0 0, 7 0, 7 -1, 8 -1, 8 0, 22 0, 22 -1, 23 -1, 23 0, 30 0, 30 20, 23 20, 23 21,
    22 21, 22 20, 8 20, 8 21, 7 21, 7 20, 0 20, 0 0))
  exits: &two
    sw: "POLYGON ((7 -1, 8 -1, 8 -0.5, 7 -0.5, 7 -1))"
    se: "POLYGON ((22 -1, 23 -1, 23 -0.5, 22 -0.5, 22 -1))"
  groups:
    - {area: "POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))", count: 1000}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
  scenario.exits:
    - *two
    - <<: *two
      nw: "POLYGON ((7 20.5, 8 20.5, 8 21, 7 21, 7 20.5))"
      ne: "POLYGON ((22 20.5, 23 20.5, 23 21, 22 21, 22 20.5))"
output: {every: 0}
