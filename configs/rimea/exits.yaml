# After RiMEA 10: 23 people in 12 rooms use their assigned exits, though not always the nearest.
name: rimea_exits
model: {type: csm, preset: calibrated}
scenario:
  type: plan
  walkable: >-
    POLYGON ((1.05 0, 0 0, 0 1.2, 1.05 1.2, 1.05 1.3, 0.05 1.3, 0.05 6.3, 2.95 6.3, 2.95 1.3,
    1.95 1.3, 1.95 1.2, 4.05 1.2, 4.05 1.3, 3.05 1.3, 3.05 6.3, 5.95 6.3, 5.95 1.3, 4.95 1.3,
    4.95 1.2, 7.05 1.2, 7.05 1.3, 6.05 1.3, 6.05 6.3, 8.95 6.3, 8.95 1.3, 7.95 1.3, 7.95 1.2,
    10.05 1.2, 10.05 1.3, 9.05 1.3, 9.05 6.3, 11.95 6.3, 11.95 1.3, 10.95 1.3, 10.95 1.2,
    13.05 1.2, 13.05 1.3, 12.05 1.3, 12.05 6.3, 14.95 6.3, 14.95 1.3, 13.95 1.3, 13.95 1.2,
    16.05 1.2, 16.05 1.3, 15.05 1.3, 15.05 6.3, 17.95 6.3, 17.95 1.3, 16.95 1.3, 16.95 1.2,
    18 1.2, 18 0, 16.95 0, 16.95 -0.1, 17.95 -0.1, 17.95 -5.1, 15.05 -5.1, 15.05 -0.1, 16.05 -0.1,
    16.05 0, 13.95 0, 13.95 -0.1, 14.95 -0.1, 14.95 -5.1, 12.05 -5.1, 12.05 -0.1, 13.05 -0.1,
    13.05 0, 10.95 0, 10.95 -0.1, 11.95 -0.1, 11.95 -5.1, 9.05 -5.1, 9.05 -0.1, 10.05 -0.1,
    10.05 0, 7.95 0, 7.95 -0.1, 8.95 -0.1, 8.95 -5.1, 6.05 -5.1, 6.05 -0.1, 7.05 -0.1, 7.05 0,
    4.95 0, 4.95 -0.1, 5.95 -0.1, 5.95 -5.1, 3.05 -5.1, 3.05 -0.1, 4.05 -0.1, 4.05 0, 1.95 0,
    1.95 -0.1, 2.95 -0.1, 2.95 -5.1, 0.05 -5.1, 0.05 -0.1, 1.05 -0.1, 1.05 0))
  exits:
    main: "LINESTRING (0 0, 0 1.2)"
    other: "LINESTRING (18 0, 18 1.2)"
  groups:
    - {name: room 1, positions: [[1, 3], [2, 3]], exit: main}
    - {name: room 2, positions: [[4, 3], [5, 3]], exit: main}
    - {name: room 3, positions: [[7, 3]], exit: main}
    - {name: room 4, positions: [[10, 3], [11, 3]], exit: main}
    - {name: room 5, positions: [[13, 3], [14, 3]], exit: other}
    - {name: room 6, positions: [[16, 3], [17, 3]], exit: other}
    - {name: room 7, positions: [[1, -2], [2, -2]], exit: main}
    - {name: room 8, positions: [[4, -2], [5, -2]], exit: main}
    - {name: room 9, positions: [[7, -2], [8, -2]], exit: main}
    - {name: room 10, positions: [[10, -2], [11, -2]], exit: main}
    - {name: room 11, positions: [[13, -2], [14, -2]], exit: other}
    - {name: room 12, positions: [[16, -2], [17, -2]], exit: other}
sweep:
  model.type: [csm, gcfm, sfm, msfm, cfm]
output: {every: 0}
