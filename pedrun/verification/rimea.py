"""Cases after the 16 tests of the RiMEA guideline 4.1.1. Their files are in configs/rimea."""

from pedrun.verification import findings
from pedrun.verification.case import Case, Finding, Runs, grows, listed

# Test 16 of the guideline: the 10th and 90th percentile of speed in m/s, by people per metre.
SINGLE_FILE_BAND = {
    0.5: (0.71, 1.39),
    0.9: (0.45, 1.10),
    1.3: (0.19, 0.61),
    1.7: (0.07, 0.38),
    2.1: (0.03, 0.27),
    2.5: (0.02, 0.22),
}
_FRUIN_UP, _FRUIN_DOWN = 0.57, 0.77  # m/s, horizontally at 27 degrees (Fruin 1971)


def _speed(runs: Runs) -> Finding:
    (time,) = runs.means("evacuation_time")
    return Finding(f"{time:.1f} s", 26 <= time <= 34)


def _diagram(runs: Runs) -> Finding:
    speeds, flows = listed(runs.means("mean_speed")), listed(runs.means("specific_flow"))
    return Finding(f"{speeds} m/s; {flows} /(m s)", None)


def _storeys(runs: Runs) -> Finding:
    return Finding(f"{listed(runs.means('evacuation_time'), 0)} s", None)


def _choice(runs: Runs) -> Finding:
    (near,), (far,) = runs.means("exit.near.count"), runs.means("exit.far.count")
    return Finding(f"{near:.0f} near, {far:.0f} far", near > far > 0)


def _neck_goal(runs: Runs) -> Finding:
    return Finding(f"{listed(runs.means('line.neck.flow'))} /s", None)


def _neck_length(runs: Runs) -> Finding:
    times, flows = runs.means("evacuation_time"), runs.means("line.neck.flow")
    return Finding(f"{listed(times, 1)} s, at {listed(flows)} /s", grows(times))


def _necks(runs: Runs) -> Finding:
    first, second = runs.jam_seconds(0, 0, 15, 10), runs.jam_seconds(15, 0, 30, 10)
    return Finding(f"congested for {first:.0f} s and {second:.0f} s", first > 0 and second == 0)


def _neck_width(runs: Runs) -> Finding:
    flows = runs.means("line.neck.flow")
    return Finding(f"{listed(flows)} /s", grows(flows))


def _stair_crowd(runs: Runs) -> Finding:
    up, down = runs.means("area.flight.mean_speed")
    densities = runs.means("area.flight.density")
    plausible = 0.5 <= up / _FRUIN_UP <= 1.1 and 0.5 <= down / _FRUIN_DOWN <= 1.1
    text = f"up {up:.2f} m/s at {densities[0]:.1f} /m², down {down:.2f} at {densities[1]:.1f}"
    return Finding(text, plausible and down > up)


def _route(runs: Runs) -> Finding:
    usual, barred = runs.means("stair.up.count")
    return Finding(f"{usual:.0f} of 40 take the short one; {barred:.0f} with stairs: false", None)


def _corner_crowd(runs: Runs) -> Finding:
    times = runs.means("evacuation_time")
    return Finding("short {:.1f}, corner {:.1f}, long {:.1f} s".format(*times), grows(times))


def _single_file(runs: Runs) -> Finding:
    speeds = runs.means("mean_speed")
    bands = [SINGLE_FILE_BAND[round(density, 1)] for density in runs.means("density")]
    inside = all(low <= speed <= high for speed, (low, high) in zip(speeds, bands, strict=True))
    return Finding(f"{listed(speeds)} m/s", inside)


CASES = [
    Case("1", "speed", "40 m at 1.33 m/s take 26 to 34 s", _speed),
    Case(
        "2",
        "stair_up",
        "10 m up a stair at 0.6 m/s take 16.7 s, within 5 %",
        lambda runs: findings.time_on_stair(runs, 10 / 0.6),
    ),
    Case(
        "3",
        "stair_down",
        "10 m down a stair at 0.8 m/s take 12.5 s, within 5 %",
        lambda runs: findings.time_on_stair(runs, 10 / 0.8),
    ),
    Case(
        "4",
        "diagram",
        "Report speed and flow at 0.5, 1, 2, 3, 4, 5 and 6 /m². Shrunk to a periodic 30 x 10 m",
        _diagram,
        may_stall=True,
    ),
    Case("5", "delays", "Each starts within 0.5 s of their delay", findings.starts_on_time),
    Case("6", "corner", "Nobody passes through a corner's walls", findings.stays_within_walls),
    Case("7", "speeds", "Each walks at their age's speed, within 5 %", findings.keeps_own_speed),
    Case(
        "8",
        "storeys",
        "Report the time for three storeys at 1.34, 1.0 and 1.6 m/s, and at 1.34 without spread",
        _storeys,
    ),
    Case("9", "doors", "Two exits take 1.6 to 2.4 times as long as four", findings.time_doubles),
    Case("10", "exits", "All use their assigned exit", findings.takes_assigned_exit),
    Case("11", "choice", "Most take the near exit, and some the far one", _choice),
    Case(
        "12a",
        "neck_goal",
        "Report the flow with the goal 0, 1, 3 and 10 m behind a bottleneck",
        _neck_goal,
    ),
    Case(
        "12b", "neck_length", "A bottleneck of 0.2 m takes less time than one of 5 m", _neck_length
    ),
    Case("12c", "necks", "Of two equal bottlenecks, only the first has a jam", _necks),
    Case("12d", "neck_width", "The flow grows with widths of 0.8, 1.0 and 1.2 m", _neck_width),
    Case(
        "13",
        "stair_crowd",
        "A crowd is faster down a stair than up, at 0.5 to 1.1 of Fruin's speeds",
        _stair_crowd,
    ),
    Case("14", "route", "Report the choice of a short route by stairs or a long one", _route),
    Case(
        "15", "corner_crowd", "A corner's time lies between those of two straights", _corner_crowd
    ),
    Case(
        "16",
        "single_file",
        "Speeds in single file lie in the 10 to 90 % band, at 0.5 to 2.5 /m in steps of 0.4",
        _single_file,
    ),
]
