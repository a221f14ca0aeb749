"""Large floor plans, many exits and many storeys."""

import math
import random

import shapely

from benchmarks.timing import MAIN, cost, from_file, in_turn, program, settings_of, timed
from pages import ROOT
from pedrun.engine.run import Engine
from towers import tower

_FESTIVAL = ROOT.parent / "shared" / "data" / "plans" / "SiB2023_entrance_jupedsim.wkt"


def rows():
    yield from _walls()
    yield from _festival()
    yield from _exits()
    seconds, memory = from_file(_plan(tower(10, 500, length=40, width=2, ground=500)), "--jobs", 1)
    yield "Ten storeys with 5,000 people, until all are out", f"{seconds:.1f} s and {memory:.0f} MB"


def _plan(scenario, model="ahm", **sections):
    return {
        "model": {"type": model},
        "scenario": {"type": "plan"} | scenario,
        "output": {"every": 0},
    } | sections


def _pillars(places, sides):
    turns = [2 * math.pi * k / sides for k in range(sides)]
    rings = [[(x + 0.4 * math.cos(t), y + 0.4 * math.sin(t)) for t in turns] for x, y in places]
    return shapely.MultiPolygon(map(shapely.Polygon, rings))


def _walls():
    def settings(floor):
        groups = [{"area": shapely.box(0, 0, 10, 10).wkt, "count": 100}]
        exits = {"east": shapely.box(29, 0, 30, 10).wkt}
        return settings_of(_plan({"walkable": floor.wkt, "exits": exits, "groups": groups}))

    grid = [(x, y) for x in range(3, 120, 4) for y in range(3, 166, 4)][:1249]
    room = [(x, y) for x, y in grid if x < 24 and y < 8]
    few = settings(shapely.box(0, 0, 30, 10) - _pillars(room, 4))
    plans = {
        "in a larger plan": shapely.box(0, 0, 122, 168) - _pillars(grid, 4),
        "in 12 finely rounded pillars": shapely.box(0, 0, 30, 10) - _pillars(room, 416),
    }
    for name, floor in plans.items():
        many = settings(floor)
        a, b = in_turn(lambda k: cost(few, k), lambda k, many=many: cost(many, k), rounds=15)
        yield f"An agent-step with 5,000 wall segments {name}, against 50", f"{b / a:.2f} times"


def _festival():
    """300 people on a real site of 1.4 km, for 1 s."""
    if not _FESTIVAL.exists():
        print(f"Left out: the festival's site, as there is no {_FESTIVAL}")
        return
    scenario = {
        "walkable": _FESTIVAL.read_text(),
        "exits": {"east": shapely.box(-1700, -160, -1640, -110).wkt},
        "groups": [{"count": 300, "area": shapely.box(-2050, -200, -1960, -140).wkt}],
    }
    source = _plan(scenario, time={"limit": 1}) | {"model": {"type": "csm", "preset": "calibrated"}}
    memory = from_file(source)[1]
    large, small = in_turn(lambda _: from_file(source)[0], lambda _: program("run", MAIN)[0])
    yield (
        "A festival's site: the whole command, for 1 s",
        f"{large:.1f} s, or {large / small:.1f} times a small job; {memory:.0f} MB",
    )


def _hall(exits, choice, shift=0.0):
    """5,000 people in a hall of 150 by 100 m with 126 pillars, for 30 s."""
    places = [(x + shift, y) for x in range(10, 150, 10) for y in range(10, 100, 10)]
    doors = [(3 + 6 * (k // 2), 100 * (k % 2)) for k in range(exits)]
    scenario = {
        "walkable": (shapely.box(0, 0, 150, 100) - _pillars(places, 4)).wkt,
        "exits": {f"{x} {y}": f"LINESTRING ({x} {y}, {x + 1.2} {y})" for x, y in doors},
        "groups": [{"count": 5000, "exit_choice": choice}],
    }
    return _plan(scenario, time={"limit": 30})


def _set_up(exits, choice):
    """From the settings to the first step. Each call has a floor that no cache has seen."""
    return lambda _: timed(lambda: Engine(settings_of(_hall(exits, choice, random.random())), 0))


def _exits():
    cases = (1, "nearest"), (50, "quickest")
    both = [settings_of(_hall(*case)) for case in cases]
    one, many = in_turn(*(lambda k, own=own: cost(own, k) for own in both))
    yield "An agent-step with 50 exits and `quickest`, against one exit", f"{many / one:.2f} times"
    one, many = in_turn(*(_set_up(*case) for case in cases))
    yield "The set-up of these two", f"{many:.2f} against {one:.2f} s: {many / one:.1f} times"
