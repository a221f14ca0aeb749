"""The exits, checkpoints, zones and start areas of JuPedSim's settings, as a plan's keys."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from pedrun.errors import InputError
from pedrun.importers import people
from pedrun.importers.draft import Draft, Wkt
from pedrun.importers.fields import Fields
from pedrun.importers.gates import Trip, gate_lines
from pedrun.importers.journeys import Journeys, Route
from pedrun.io.dxf.floor import as_wkt
from pedrun.world.shapes import location, polygons_of

_GATE_DEPTH = 0.25  # m on each side of a gate's line


def shape_of(place: Fields) -> Any:
    """A polygon, from a ring of coordinates or from a centre and a radius."""
    place.ignore("type", "shape", "center", "radius", "name", "label", "color")
    if isinstance(ready := place.value("coordinates"), shapely.Geometry):  # from a drawing
        return ready
    if not ready and "center" in place.data:
        centre = _points(place, "center", [place.value("center")], "[x, y]", 1)[0]
        return shapely.Point(centre).buffer(place.number("radius", low=0.01), quad_segs=8)
    polygon = shapely.Polygon(_points(place, "coordinates", ready, "3 or more [x, y]", 3))
    if not polygon.is_valid:
        repaired = shapely.union_all(polygons_of(shapely.make_valid(polygon)))
        if not repaired.area or abs(repaired.area - polygon.area) > 1e-3:
            reason = shapely.is_valid_reason(polygon)
            raise InputError(f"{place.place}: its outline crosses itself or is flat: {reason}")
        return repaired
    return polygon


def _points(place: Fields, key: str, value: Any, expected: str, least: int) -> Any:
    try:
        points = np.array(value, float)
    except (ValueError, TypeError, OverflowError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or len(points) < least or not (np.abs(points) < 1e8).all():
        raise place.error(key, expected)
    return points


def add_places(root: Fields, floor: Any, draft: Draft, usual_speed: float | None) -> None:
    """`usual_speed` is for people who are given none; None leaves it to pedrun."""
    _Places(root, floor, draft).add_all(usual_speed)


class _Places:
    def __init__(self, root: Fields, floor: Any, draft: Draft) -> None:
        self.root, self.floor, self.draft = root, floor, draft
        self.plan = draft.plan
        self.plan |= {"exits": {}, "doors": {}, "waypoints": {}, "zones": {}}
        self.plan |= {"groups": [], "sources": []}
        self.exits = root.named("exits")
        self.checkpoints: dict[str, Fields] = {}
        for key in ("waypoints", "waiting_polygons", "checkpoints"):  # older names first
            self.checkpoints |= root.named(key)
        self.waits = {name: people.wait(place) for name, place in self.checkpoints.items()}
        self.journeys = Journeys(root, draft, self.exits, self.checkpoints)
        self.visited: set[str] = set()
        self.ways: list[tuple[Any, Route, list[str]]] = []  # start area, checkpoints, exits

    def add_all(self, usual_speed: float | None) -> None:
        for name, place in self.exits.items():
            self.add_exit(name, place)
        for name, place in self.root.named("distributions").items():
            self.add_people(name, place, usual_speed)
        gates = self.gates()
        for name, place in self.checkpoints.items():
            self.add_checkpoint(name, place, gates.get(name))
        for name, place in self.root.named("zones").items():
            self.add_zone(name, place)

    def add_exit(self, name: str, place: Fields) -> None:
        area, limit = _wkt(shape_of(place)), _flow_limit(place)
        entry = {"area": area, "max_flow": limit} if limit else area
        self.plan["exits"][self.draft.name("exit", name)] = entry

    def gates(self) -> dict[str, Any]:
        """The line of a door for each checkpoint whose limit can be carried over."""
        shapes = {name: shape_of(place) for name, place in self.checkpoints.items()}
        limited = {
            name: shapes[name]
            for name, place in self.checkpoints.items()
            if _flow_limit(place) and name in self.visited and not self.waits[name]
        }
        if not limited:
            return {}
        trips = [
            Trip(start, [*(s if s in limited else shapes[s] for s in stops), shape_of(place)])
            for start, stops, exits in self.ways
            for name, place in self.exits.items()
            if name in exits or not exits
        ]
        return gate_lines(self.floor, limited, trips)

    def add_checkpoint(self, name: str, place: Fields, gate: Any) -> None:
        shape, limit = shape_of(place), _flow_limit(place)
        if gate is not None:
            door = {"line": _wkt(gate), "max_flow": limit}
            self.plan["doors"][self.draft.name("door", name)] = door
            # A waypoint that reached out of the gate would let people turn to the next gate.
            shape &= gate.buffer(_GATE_DEPTH, cap_style="flat")
            shape = shapely.union_all(polygons_of(shape))
            self.draft.note(
                f"The limit of the checkpoint {name!r} is that of a door through its middle, "
                "from wall to wall. People queue in front of that door."
            )
        if name in self.visited:
            self.plan["waypoints"][self.draft.name("waypoint", name)] = _waypoint(shape, self.floor)
        else:
            self.draft.note(f"The waypoint {name!r} is left out: nobody's journey leads there.")
        # JuPedSim obeys only the first of a wait, a limit and a speed factor.
        place.ignore("speed_factor")
        if limit and gate is None and name in self.visited:
            why = (
                "it has a waiting time"
                if self.waits[name]
                else "no line through it, from wall to wall, is crossed once by its visitors and "
                "by nobody else"
            )
            self.draft.note(
                f"The checkpoint {name!r} is not limited to {limit:g} people a second, because "
                f"{why}. To limit a flow, add a door with `max_flow`."
            )
        elif not limit and not self.waits[name] and place.number("speed_factor", 1) != 1:
            self.add_zone(name, place)

    def add_zone(self, name: str, place: Fields) -> None:
        shape = shape_of(place)
        factor = min(place.number("speed_factor", 1), 3.0)  # JuPedSim's own limit
        if not factor or (shape & self.floor).area < 1e-6:
            why = "it is off the floor" if factor else "nobody could leave it at a speed of 0"
            self.draft.note(f"The zone {name!r} is left out: {why}.")
        else:
            zone = {"area": _wkt(shape), "speed_factor": factor}
            self.plan["zones"][self.draft.name("zone", name)] = zone

    def add_people(self, name: str, place: Fields, usual_speed: float | None) -> None:
        shape, parameters = shape_of(place), place.part("parameters")
        if (area := (shape & self.floor).area) < 1e-6:
            raise InputError(f"{place.place}: at {location(shape)} lies outside the walkable area")
        speed = people.desired_speed(parameters, usual_speed, self.draft)
        delay = people.delay(parameters, self.draft)
        # Routes that differ only in their exit share a group.
        ways: dict[tuple[Route, bool], dict[str, float]] = defaultdict(dict)
        for route, weight in self.journeys.routes(name, place).items():
            named = bool(route) and route[-1] in self.exits
            ways[route[:-1] if named else route, named][route[-1] if named else ""] = weight
        for total, window in people.batches(parameters, area, self.draft):
            counts = people.shares(total, [sum(exits.values()) for exits in ways.values()])
            for k, (((stops, named), exits), count) in enumerate(
                zip(ways.items(), counts, strict=True), 1
            ):
                if not count:
                    continue
                self.ways.append((shape, stops, list(exits) if named else []))
                label = f"{name} route {k}" if len(ways) > 1 else name
                group: dict[str, Any] = {"name": self.draft.name("group", label), "count": count}
                if window:
                    group |= {"rate": count / (window[1] - window[0]), "start": window[0]}
                    if delay:
                        self.draft.note(f"{name!r}: people who enter over time have no delay.")
                elif delay:
                    group["delay"] = delay
                group |= {} if speed is None else {"desired_speed": speed}
                group |= self.way(stops, exits if named else {}) | {"area": _wkt(shape)}
                self.plan["sources" if window else "groups"].append(group)

    def way(self, stops: Route, exits: dict[str, float]) -> dict[str, Any]:
        self.visited.update(stops)
        legs: list[Any] = []
        for stop in stops:
            name = self.draft.name("waypoint", stop)
            legs.append({"to": name, "wait": self.waits[stop]} if self.waits[stop] else name)
        weights = {self.draft.name("exit", name): weight for name, weight in exits.items()}
        keys = {"journey": legs, "exit": next(iter(weights)) if len(weights) == 1 else weights}
        return {key: value for key, value in keys.items() if value}


def _flow_limit(place: Fields) -> float:
    place.ignore("max_throughput")
    return place.number("max_throughput", 0) if place.flag("enable_throughput_throttling") else 0


def _waypoint(shape: Any, floor: Any) -> Any:
    """A circle is written as its centre and radius."""
    radius = shapely.minimum_bounding_radius(shape)
    is_circle = 0.1 <= radius <= 100 and shape.area > 0.98 * np.pi * radius**2
    if is_circle and floor.contains(shape.centroid):
        return {"at": _wkt(shape.centroid), "radius": round(float(radius), 3)}
    return _wkt(shape)


def _wkt(shape: Any) -> Wkt:
    return Wkt(as_wkt(shapely.set_precision(shape, 1e-4)))


def note_unread(root: Fields, draft: Draft) -> None:
    places = defaultdict(list)
    for key, place in root.unread():
        places[key].append(place)
    for first, *others in places.values():
        more = f", and the same key in {len(others)} more places" if others else ""
        draft.note(f"Not read: {first}{more}.")
