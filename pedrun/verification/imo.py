"""Cases after the 12 tests of IMO MSC.1/Circ.1533. Their files are in configs/imo."""

from pedrun.verification import findings
from pedrun.verification.case import Case, Finding, Runs, grows, listed


def _speed(runs: Runs) -> Finding:
    (time,) = runs.means("evacuation_time")
    return Finding(f"{time:.1f} s", findings.fits(time, 40))


def _exit_flow(runs: Runs) -> Finding:
    free, capped = runs.means("exit.door.flow")
    return Finding(f"{capped:.2f} /s with max_flow: 1.3; {free:.2f} /s without", capped <= 1.33)


def _speeds(runs: Runs) -> Finding:
    from scipy import stats  # slow to import

    own = findings.keeps_own_speed(runs)
    walked = findings.walked_speeds(runs)["walked"]
    p = float(stats.kstest(walked, stats.uniform(0.97, 1.62 - 0.97).cdf).pvalue)
    return Finding(f"{own.text}; p = {p:.2f}", own.met and p > 0.05)


def _counterflow(runs: Runs) -> Finding:
    people, results = runs.people(), runs.results
    last = people[people["group"] == "eastward"].groupby("run_id", observed=True)["exit_time"].max()
    times = results.summary["run_id"].map(last).groupby(results.points, sort=False).mean()
    return Finding(f"{listed(times, 0)} s", grows(times))


def _stair_jam(runs: Runs) -> Finding:
    door, foot = runs.jam_seconds(2, 3, 6, 5), runs.jam_seconds(3, 15, 5, 17)
    return Finding(f"congested for {door:.0f} s and {foot:.0f} s", door > 0 and foot > 0)


def _diagram(runs: Runs) -> Finding:
    flows = dict(zip(runs.swept("scenario.density"), runs.means("specific_flow"), strict=True))
    return Finding(f"{listed(flows.values())} /(m s)", flows[5] < flows[2])


def _stair(runs: Runs) -> Finding:
    return findings.time_on_stair(runs, 10)


CASES = [
    Case("1", "speed", "40 m at 1 m/s take 40 s, within 5 %", _speed),
    Case("2", "stair_up", "10 m up a stair at 1 m/s take 10 s, within 5 %", _stair),
    Case("3", "stair_down", "10 m down a stair at 1 m/s take 10 s, within 5 %", _stair),
    Case("4", "exit_flow", "An exit of 1 m passes at most 1.33 /s", _exit_flow),
    Case("5", "delays", "Each starts within 0.5 s of their delay", findings.starts_on_time),
    Case("6", "corner", "Nobody passes through a corner's walls", findings.stays_within_walls),
    Case(
        "7",
        "speeds",
        "Speeds are kept within 5 %, and uniform in 0.97 to 1.62 m/s (Kolmogorov-Smirnov p > 0.05)",
        _speeds,
    ),
    Case("8", "counterflow", "The last arrives later against 0, 10, 50 and 100", _counterflow),
    Case("9", "doors", "Two exits take 1.6 to 2.4 times as long as four", findings.time_doubles),
    Case("10", "exits", "All use their assigned exit", findings.takes_assigned_exit),
    Case("11", "stair_jam", "There are jams at the room's exit and the stair's foot", _stair_jam),
    Case(
        "12",
        "diagram",
        "Of 0.5, 1, 2, 3, 4 and 5 /m², the flow is lower at 5 than at 2",
        _diagram,
        may_stall=True,
    ),
]
