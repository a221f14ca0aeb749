"""The columns of the summary, people and series tables: name, type and meaning."""

Columns = dict[str, tuple[type, str]]

FINISHED, STALLED, TIMEOUT, DIVERGED, FAILED = STATUSES = (
    "finished",
    "stalled",
    "timeout",
    "diverged",
    "failed",
)

SUMMARY: Columns = {
    "run_id": (str, "A digest of the run's settings, and its replicate."),
    "replicate": (int, "Counts from 0."),
    "status": (str, "`finished`, `stalled`, `timeout`, `diverged` or `failed`."),
    "reason": (str, "Why a run diverged or failed, or who is stuck where in a stalled one."),
    "agents": (int, "People requested: waiting + inside + out."),
    "agents_waiting": (int, "Not yet entered at the end."),
    "agents_inside": (int, "Still inside at the end."),
    "agents_out": (int, "Left through an exit."),
    "agents_immobile": (int, "Of all requested, those who never walk: their desired speed is 0."),
    "backlog": (int, "The most who were ever due to enter but had no room."),
    "flow": (
        float,
        "1/s. (N - 1) / (last - first) at the door, or over all exits of a plan. In a ring or "
        "corridor, people times speed over length, both ways together. Null after a stall.",
    ),
    "specific_flow": (float, "Flow per metre of door or corridor, 1/(m s)."),
    "evacuation_time": (float, "Until the last person who can walk has left, s."),
    "evacuation_time_50": (float, "Until half of all requested who can walk have left, s."),
    "evacuation_time_95": (float, "Until 95 % have, s."),
    "queue_time": (float, "The people table's `queue_time`: its mean over all who can walk, s."),
    "queue_time_max": (float, "The longest such time, s."),
    "leaving_time": (float, "Until the last person has passed the door, s."),
    "density": (
        float,
        "Per m2; per m in a ring. Before a door: 2 m across, 1.5 to 0.5 m from it, between the "
        "10 % and 90 % crossings. Open corridor: its middle half. Otherwise the whole floor.",
    ),
    "mean_speed": (float, "Along the desired direction, of those walking, after warm-up, m/s."),
    "max_speed": (float, "The highest that anyone reached, m/s."),
    "overlap": (float, "Mean shared part of the smaller body, over the pairs that overlap."),
    "overlap_max": (float, "The largest such part."),
    "overlap_share": (float, "Overlapping pairs per person and step."),
    "oscillation": (float, "Mean backward speed over desired speed, over the backward steps."),
    "oscillation_share": (float, "The share of steps that go backward."),
    "wall_contacts": (int, "Steps that the wall constraint had to shorten."),
    "simulated_time": (float, "s."),
    "agent_steps": (int, "People inside, summed over steps."),
    "compute_seconds": (float, "The simulation alone, without set-up, compiling or writing."),
}

PEOPLE: Columns = {
    "id": (int, "As in the trajectory file."),
    "group": (str, "The name of the group or source."),
    "desired_speed": (float, "m/s."),
    "start_x": (float, "Where they stood or entered, m."),
    "start_y": (float, "m."),
    "due_time": (float, "When they were meant to enter, s."),
    "start_time": (float, "When they began to walk, s."),
    "exit": (str, "The exit taken."),
    "exit_time": (float, "s."),
    "queue_time": (
        float,
        "Time in which they advanced at less than half of the speed that they wanted there, s. "
        "It includes gathering speed, but not a delay, a planned wait, or having no way to go.",
    ),
    "end_x": (float, "Where they were at the end of the run, or just before they left, m."),
    "end_y": (float, "m."),
    "end_level": (str, "In a building: the level or stair of that place."),
}

SERIES: Columns = {
    "time": (float, "The end of a second, or of the run within its last second, s."),
    "place": (str, "`all`, `area.NAME` or `line.NAME`."),
    "direction": (str, "`both`; in counterflow also `forward` and `backward`."),
    "count": (float, "Mean number inside; for a line, crossings so far."),
    "density": (float, "Per m2; per m in a ring."),
    "mean_speed": (float, "Along the desired direction, m/s."),
    "flow": (float, "Over a line, out through all exits, or along a corridor, 1/s."),
    "lane_order": (float, "In counterflow: 0 if mixed, 1 if every strip goes one way."),
    "lanes": (float, "In counterflow: their number."),
}
