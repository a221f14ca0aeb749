# After IMO 4: at most 1.33 people a second may pass an exit of 1 m.
# Experiments give 1.8 to 1.9, so the exit needs `max_flow`. The first run shows it without.
name: imo_exit_flow
model: {type: ahm}
scenario:
  type: plan
  walkable: "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
  exits:
    door: {line: "LINESTRING (8 2, 8 3)", max_flow: 1.3}
  groups:
    - {count: 100}
sweep:
  scenario.exits.door.max_flow: [null, 1.3]
output: {every: 0}
