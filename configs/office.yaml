# An invented office of three storeys, with a stair at each end. Which exit can least be spared?
#   pedrun sweep configs/office.yaml
name: office
model: {type: ahm}
scenario:
  type: plan
  levels:
    # The upper storeys are two open offices and a corridor between the stairs. A stair is two
    # flights and a landing, outside the floor's outline.
    ground:
      elevation: 0
      walkable: >-
        POLYGON ((0 0, 30 0, 30 14, 0 14, 0 0))
    first:
      elevation: 3.2
      walkable: &storey >-
        POLYGON ((0 0, 30 0, 30 5.4, 22.6 5.4, 22.6 5.6, 30 5.6, 30 8.4, 22.6 8.4, 22.6 8.6,
        30 8.6, 30 14, 0 14, 0 8.6, 7.4 8.6, 7.4 8.4, 0 8.4, 0 5.6, 7.4 5.6, 7.4 5.4, 0 5.4, 0 0),
        (8.6 5.4, 21.4 5.4, 21.4 5.6, 8.6 5.6, 8.6 5.4), (8.6 8.4, 21.4 8.4, 21.4 8.6, 8.6 8.6, 8.6 8.4))
    second: {elevation: 6.4, walkable: *storey}
    west_low: {elevation: 1.6, walkable: &west "POLYGON ((-4.2 5.6, -2.8 5.6, -2.8 8.4, -4.2 8.4, -4.2 5.6))"}
    west_high: {elevation: 4.8, walkable: *west}
    east_low: {elevation: 1.6, walkable: &east "POLYGON ((32.8 5.6, 34.2 5.6, 34.2 8.4, 32.8 8.4, 32.8 5.6))"}
    east_high: {elevation: 4.8, walkable: *east}
  stairs:
    west_4:
      top: {level: second, line: &west_down "LINESTRING (0 7.1, 0 8.4)"}
      bottom: {level: west_high, line: &west_arrive "LINESTRING (-2.8 7.1, -2.8 8.4)"}
    west_3:
      top: {level: west_high, line: &west_leave "LINESTRING (-2.8 5.6, -2.8 6.9)"}
      bottom: {level: first, line: &west_up "LINESTRING (0 5.6, 0 6.9)"}
    west_2: {top: {level: first, line: *west_down}, bottom: {level: west_low, line: *west_arrive}}
    west_1: {top: {level: west_low, line: *west_leave}, bottom: {level: ground, line: *west_up}}
    east_4:
      top: {level: second, line: &east_down "LINESTRING (30 7.1, 30 8.4)"}
      bottom: {level: east_high, line: &east_arrive "LINESTRING (32.8 7.1, 32.8 8.4)"}
    east_3:
      top: {level: east_high, line: &east_leave "LINESTRING (32.8 5.6, 32.8 6.9)"}
      bottom: {level: first, line: &east_up "LINESTRING (30 5.6, 30 6.9)"}
    east_2: {top: {level: first, line: *east_down}, bottom: {level: east_low, line: *east_arrive}}
    east_1: {top: {level: east_low, line: *east_leave}, bottom: {level: ground, line: *east_up}}
  exits:
    main: {line: "LINESTRING (14.1 0, 15.9 0)"}
    west: {line: "LINESTRING (0 1, 0 2)"}
    east: {line: "LINESTRING (30 1, 30 2)"}
  groups:
    - {name: ground floor, level: ground, count: 60, exit_choice: quickest,
       delay: &reaction {distribution: uniform, min: 0, max: 30}}
    - {name: first floor, level: first, count: 90, exit_choice: quickest, delay: *reaction}
    - {name: second floor, level: second, count: 90, exit_choice: quickest, delay: *reaction}
sweep:
  together:  # no exit is blocked, then each in turn
    scenario.exits.main.close: [null, 0, null, null]
    scenario.exits.west.close: [null, null, 0, null]
    scenario.exits.east.close: [null, null, null, 0]
replicates: 5
output: {every: 20}
