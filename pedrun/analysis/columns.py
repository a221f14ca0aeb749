"""The columns of the summary, people and series tables: name, type and meaning."""

Columns = dict[str, tuple[type, str]]

FINISHED, STALLED, TIMEOUT, DIVERGED, FAILED = STATUSES = (
    "finished",
    "stalled",
    "timeout",
    "diverged",
    "failed",
)
# In the order of the kernels' numbers for them.
ACTIVITIES = ("not entered", "out", "delayed", "waiting", "trapped", "queueing", "walking")

SUMMARY: Columns = {
    "run_id": (str, "Name of the run: a digest of its settings, and its replicate's number."),
    "replicate": (int, "Number of the replicate, counted from 0."),
    "status": (str, "How the run ended: `finished`, `stalled`, `timeout`, `diverged` or `failed`."),
    "reason": (str, "Why a run diverged or failed, or who is stuck where at a stall or timeout."),
    "agents": (int, "Number of people that the scenario asks for: waiting + inside + out."),
    "agents_waiting": (int, "Number of people who had not yet entered when the run ended."),
    "agents_inside": (int, "Number of people who were still inside when the run ended."),
    "agents_out": (int, "Number of people who left through an exit."),
    "agents_immobile": (int, "Number of people who never walk, because their desired speed is 0."),
    "backlog": (
        int,
        "Largest number of people who were due to enter at one time, but had no room.",
    ),
    "flow": (
        float,
        "People per second: (N - 1) / (last - first crossing time) at the door, or over all "
        "exits of a plan. In a ring or corridor, it is the number of people times their speed "
        "over the length, for both directions together. It is null after a stall.",
    ),
    "specific_flow": (float, "Flow per metre of width of the door or corridor, 1/(m s)."),
    "evacuation_time": (float, "Time at which the last person who can walk has left, s."),
    "evacuation_time_50": (float, "Time at which half of all people who can walk have left, s."),
    "evacuation_time_95": (float, "Time at which 95 % of all people who can walk have left, s."),
    "queue_time": (float, "Mean of the people table's `queue_time`, over all who can walk, s."),
    "queue_time_max": (float, "Longest `queue_time` of any person, s."),
    "leaving_time": (float, "Time at which the last person has passed the door, s."),
    "density": (
        float,
        "Mean number of people per m2, or per m in a ring. At a door, it is measured in an area "
        "2 m wide, from 1.5 to 0.5 m before the door, between the 10 % and 90 % crossings. In an "
        "open corridor it is measured in the middle half, and otherwise on the whole floor.",
    ),
    "mean_speed": (
        float,
        "Mean speed of walking people along their desired direction, after the warm-up, m/s.",
    ),
    "max_speed": (float, "Highest speed that anyone reached, m/s."),
    "peak_density": (
        float,
        "Highest number of people per m2 within 1 m of anyone, as a running mean over about 5 s. "
        "The circle counts whole, also where it reaches beyond a wall. It is null in a ring.",
    ),
    "overlap": (
        float,
        "Share of the smaller body that two bodies have in common, as a mean over the pairs that "
        "overlap.",
    ),
    "overlap_max": (
        float,
        "Largest overlap of any pair at any step, as a share of the smaller body.",
    ),
    "overlap_share": (float, "Number of overlapping pairs per person and step."),
    "oscillation": (
        float,
        "Backward speed as a share of the desired speed, as a mean over the backward steps.",
    ),
    "oscillation_share": (float, "Share of all steps that go backward."),
    "wall_contacts": (int, "Number of steps that were shortened to keep a person on the floor."),
    "simulated_time": (float, "Simulated time at which the run ended, s."),
    "agent_steps": (int, "Number of people inside, summed over all time steps."),
    "compute_seconds": (
        float,
        "Computing time of the simulation, without set-up, compiling or writing, s.",
    ),
}

PEOPLE: Columns = {
    "id": (int, "Number of the person, the same as in the trajectory file."),
    "group": (str, "Name of the person's group or source."),
    "desired_speed": (float, "Speed at which the person walks when free, m/s."),
    "start_x": (float, "x coordinate of the place where the person started or entered, m."),
    "start_y": (float, "y coordinate of the place where the person started or entered, m."),
    "due_time": (float, "Time at which the person was due to enter, s."),
    "start_time": (float, "Time at which the person began to walk, s."),
    "exit": (str, "Name of the exit through which the person left."),
    "exit_time": (float, "Time at which the person left, s."),
    "queue_time": (
        float,
        "Time in which the person advanced at less than half of their desired speed at that "
        "place, s. It includes the time to gain speed. It does not include a delay, a planned "
        "wait, or time without a way to the goal.",
    ),
    "end_x": (float, "x coordinate at the end of the run, or just before the person left, m."),
    "end_y": (float, "y coordinate at the end of the run, or just before the person left, m."),
    "end_level": (str, "In a building, the level or stair on which `end_x` and `end_y` lie."),
    "end_activity": (
        str,
        "What the person was doing when the run ended: `not entered`, `delayed`, `walking`, "
        "`queueing`, `waiting`, `trapped` or `out`.",
    ),
}

SERIES: Columns = {
    "time": (
        float,
        "End of the second that the row covers, or the end of the run in its last row, s.",
    ),
    "place": (str, "Where the row is measured: `all`, `area.NAME` or `line.NAME`."),
    "direction": (
        str,
        "Who is counted: `both` directions, and in counterflow also `forward` and `backward`.",
    ),
    "count": (float, "Mean number of people inside. For a line, the number of crossings so far."),
    "density": (float, "Mean number of people per m2, or per m in a ring."),
    "mean_speed": (float, "Mean speed of walking people along their desired direction, m/s."),
    "flow": (float, "Flow over a line, out through all exits, or along a corridor, 1/s."),
    "lane_order": (
        float,
        "Lane order in counterflow: 0 if the directions are mixed, and 1 if every strip goes one "
        "way.",
    ),
    "lanes": (float, "Number of lanes in counterflow."),
}
