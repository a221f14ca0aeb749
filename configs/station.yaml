# An INVENTED station concourse, after section 4 of Höcker et al. 2009. It is no real place.
# Five street doors lead to a front hall, three passages past the shops to a platform tunnel, and
# four stairs to the trains. 5,400 people arrive in 15 minutes.
name: station
model:
  type: ahm
scenario:
  type: plan
  walkable: >-
    POLYGON ((0 0, 8 0, 8 -4, 14 -4, 14 0, 25 0, 25 -4, 31 -4, 31 0, 42 0, 42 -4, 48 -4, 48 0,
    59 0, 59 -4, 65 -4, 65 0, 76 0, 76 -4, 82 -4, 82 0, 90 0, 90 20, 80 20, 80 44, 90 44, 90 56,
    82 56, 82 66, 76 66, 76 56, 60 56, 60 66, 54 66, 54 56, 38 56, 38 66, 32 66, 32 56, 16 56,
    16 66, 10 66, 10 56, 0 56, 0 44, 10 44, 10 20, 0 20, 0 0), (18 20, 18 44, 40 44, 40 37, 34
    37, 34 27, 40 27, 40 20, 34 20, 34 25, 24 25, 24 20, 18 20), (72 20, 72 44, 50 44, 50 37, 56
    37, 56 27, 50 27, 50 20, 56 20, 56 25, 66 25, 66 20, 72 20), (19 9, 20 9, 20 10, 19 10, 19
    9), (36 9, 37 9, 37 10, 36 10, 36 9), (53 9, 54 9, 54 10, 53 10, 53 9), (70 9, 71 9, 71 10,
    70 10, 70 9))
  exits:
    street1: "POLYGON ((8 -4, 14 -4, 14 -3, 8 -3, 8 -4))"
    street2: "POLYGON ((25 -4, 31 -4, 31 -3, 25 -3, 25 -4))"
    street3: "POLYGON ((42 -4, 48 -4, 48 -3, 42 -3, 42 -4))"
    street4: "POLYGON ((59 -4, 65 -4, 65 -3, 59 -3, 59 -4))"
    street5: "POLYGON ((76 -4, 82 -4, 82 -3, 76 -3, 76 -4))"
    platform1: "POLYGON ((10 65, 16 65, 16 66, 10 66, 10 65))"
    platform2: "POLYGON ((32 65, 38 65, 38 66, 32 66, 32 65))"
    platform3: "POLYGON ((54 65, 60 65, 60 66, 54 66, 54 65))"
    platform4: "POLYGON ((76 65, 82 65, 82 66, 76 66, 76 65))"
  waypoints:
    tickets: "POLYGON ((24 21, 34 21, 34 25, 24 25, 24 21))"
    bakery: "POLYGON ((56 21, 66 21, 66 25, 56 25, 56 21))"
    books: "POLYGON ((34 27, 39 27, 39 37, 34 37, 34 27))"
    grocer: "POLYGON ((51 27, 56 27, 56 37, 51 37, 51 27))"
    timetable: {at: POINT (45 14), radius: 2.5}
  zones:
    stairs:
      speed_factor: 0.5
      area: >-
        MULTIPOLYGON (
        ((10 57, 16 57, 16 66, 10 66, 10 57)),
        ((32 57, 38 57, 38 66, 32 66, 32 57)),
        ((54 57, 60 57, 60 66, 54 66, 54 57)),
        ((76 57, 82 57, 82 66, 76 66, 76 57)))
  sources:
    - name: travellers
      area: &streets >-
        MULTIPOLYGON (
        ((8 -3, 14 -3, 14 -1, 8 -1, 8 -3)),
        ((25 -3, 31 -3, 31 -1, 25 -1, 25 -3)),
        ((42 -3, 48 -3, 48 -1, 42 -1, 42 -3)),
        ((59 -3, 65 -3, 65 -1, 59 -1, 59 -3)),
        ((76 -3, 82 -3, 82 -1, 76 -1, 76 -3)))
      rate: 1.2
      stop: 900
      arrivals: random
      desired_speed: {mean: 1.15, sd: 0.2}
      journey:
        - to: {tickets: 1, timetable: 2, bakery: 1}
          wait: {distribution: lognormal, mean: 15, sd: 8}
      exit: &trains {platform1: 1, platform2: 1, platform3: 1, platform4: 1}
    - name: commuters to trains
      area: *streets
      rate: 2.0
      stop: 900
      arrivals: random
      desired_speed: &brisk {mean: 1.5, sd: 0.2}
      exit: *trains
    - name: commuters from trains
      area: >-
        MULTIPOLYGON (
        ((10 63, 16 63, 16 65, 10 65, 10 63)),
        ((32 63, 38 63, 38 65, 32 65, 32 63)),
        ((54 63, 60 63, 60 65, 54 65, 54 63)),
        ((76 63, 82 63, 82 65, 76 65, 76 63)))
      rate: 2.3
      stop: 900
      arrivals: random
      desired_speed: *brisk
      exit: &town {street1: 1, street2: 2, street3: 3, street4: 2, street5: 1}
    - name: shoppers
      area: *streets
      rate: 0.5
      stop: 900
      arrivals: random
      desired_speed: {mean: 1.0, sd: 0.2}
      journey:
        - to: {books: 1, grocer: 2}
          wait: {distribution: lognormal, mean: 45, sd: 25}
        - to: bakery
          wait: {distribution: uniform, min: 5, max: 20}
      exit: *town
  lines:
    west: LINESTRING (10 40, 18 40)
    middle: LINESTRING (40 40, 50 40)
    east: LINESTRING (72 40, 80 40)
  areas:
    hall: "POLYGON ((0 0, 90 0, 90 20, 0 20, 0 0))"
    tunnel: "POLYGON ((0 44, 90 44, 90 56, 0 56, 0 44))"
time: {limit: 1500}
seed: 1
output: {every: 20}
