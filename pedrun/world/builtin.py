"""The geometry of the built-in set-ups."""

from dataclasses import replace

import shapely
from shapely import box
from shapely.geometry.base import BaseGeometry

from pedrun.config.floor_plan import Routing
from pedrun.config.scenarios import Bottleneck, Corridor, Hall, Ring
from pedrun.world.layout import Cohort, Gate, Goal, Inflow, Layout, Leg
from pedrun_kernels.state import FAR

_ROOM_BEHIND = 4.0  # m after a bottleneck
_EXIT_DEPTH = 0.5  # m; its last part, where people leave
_BACK_MARGIN = 0.5  # m between the holding area and the back wall
_HALL_WALL = 0.2  # m thick
_HALL_OUTSIDE = 1.5  # m
_ENTRY_DEPTH = 1.5  # m at each end of an open corridor
_END_DEPTH = 0.1  # m


def bottleneck(s: Bottleneck) -> Layout:
    front, half = -s.start_distance, s.room_width / 2
    start = box(front - s.depth, -half, front, half)
    crowd = Cohort("crowd", ("density",), s.count, [Leg({"exit": 1})], area=start)
    return _room_with_door(s, crowd, front - s.depth - _BACK_MARGIN, s.length, _ROOM_BEHIND)


def hall(s: Hall) -> Layout:
    start = box(-s.length, -s.room_width / 2, 0, s.room_width / 2)
    key = ("count",) if s.count else ("occupancy",)
    crowd = Cohort("crowd", key, s.people, [Leg({"exit": 1})], area=start)
    return _room_with_door(s, crowd, -s.length, _HALL_WALL, _HALL_OUTSIDE)


def _room_with_door(
    s: Bottleneck | Hall, crowd: Cohort, back: float, length: float, behind: float
) -> Layout:
    room, door, end = s.room_width / 2, s.width / 2, length + behind
    side = [(back, room), (0, room), (0, door), (length, door), (length, room), (end, room)]
    walkable = shapely.Polygon([(x, -y) for x, y in side] + side[::-1])
    outlet = length if isinstance(s, Bottleneck) else 0  # a door has one middle, a passage two
    gates = {
        "parallel": Gate(1, 0, 0, 0, door, end - _EXIT_DEPTH),
        "centre": Gate(1, 0, outlet, 0, 0, end - _EXIT_DEPTH),
    }
    leave = Goal({"exit": box(end - _EXIT_DEPTH, -room, end, room)}, gates.get(s.direction))
    # Where Liddle et al. measured: 2 m across, from 1.5 to 0.5 m before the entrance.
    front = box(max(-1.5, back), -min(1, room), max(-0.5, back / 2), min(1, room))
    return Layout(
        walkable,
        # Placed as if the door were shut, so that its width cannot move anyone.
        [replace(crowd, room=box(back, -room, 0, room))],
        {"exit": leave},
        lines={"door": (length, -door, length, door)},
        areas={"front": front},
        routing=Routing(min_width=min(0.5, s.width)),
    )


def ring(s: Ring) -> Layout:
    places = [((k + 0.5) * s.length / s.count, 0.0) for k in range(s.count)]
    track = box(0, -0.4, s.length, 0.4)
    return Layout(
        track,
        [Cohort("crowd", ("count",), s.count, [Leg({"forward": 1})], positions=places)],
        {"forward": Goal({}, Gate(1, -FAR, -FAR, 0, 0, FAR))},
        areas={"ring": track},
        period=s.length,
        single_file=True,
    )


def corridor(s: Corridor, mean_speed: float, limit: float) -> Layout:
    middle, axis = s.length / 2, s.width / 2
    walkable, lines = box(0, 0, s.length, s.width), {}
    half_length, half_width = 0.0, FAR
    if s.narrowing:
        half_length, half_width = s.narrowing.length / 2, s.narrowing.width / 2
        x0, x1, y = middle - half_length, middle + half_length, axis - half_width
        side = [(0, 0), (x0, 0), (x0, y), (x1, y), (x1, 0), (s.length, 0)]
        walkable = shapely.Polygon(side + [(x, s.width - y) for x, y in side[::-1]])
        lines["narrowing"] = (middle, y, middle, s.width - y)

    shares = {"forward": 1 - s.counterflow, "backward": s.counterflow}
    rate = s.inflow or (s.density or 1.0) * mean_speed * s.width
    goals, cohorts = {}, []
    for k, (name, sign) in enumerate((("forward", 1), ("backward", -1))):
        entrance, first, last = (
            middle - sign * half_length,
            middle - sign * middle,
            (1 - k) * s.length,
        )
        end = sign * FAR if s.period else last - sign * _END_DEPTH
        regions = {} if s.period else {name: box(min(end, last), 0, max(end, last), s.width)}
        goals[name] = Goal(regions, Gate(sign, entrance, entrance, axis, half_width, end))
        cohorts.append(
            Cohort(
                name,
                ("inflow",) if s.inflow else ("density",),
                round(rate * shares[name] * limit),
                [Leg({name: 1})],
                area=box(first, 0, first + sign * _ENTRY_DEPTH, s.width),
                inflow=Inflow(0, limit, random=True),
                stream=(1, k),
            )
        )
    measured: BaseGeometry = walkable
    if s.period:
        cohorts = [Cohort("", ("density",), s.people, [Leg(shares)], area=walkable)]
    else:
        measured = walkable & box(s.length / 4, 0, 3 * s.length / 4, s.width)
    return Layout(
        walkable,
        cohorts,
        goals,
        lines=lines,
        areas={"corridor": measured},
        period=s.period,
        lane_width=s.width,
    )
