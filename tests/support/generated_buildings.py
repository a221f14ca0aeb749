"""Random buildings that mix all features, and their ways as a graph of rooms.

Storeys are grids of square rooms, and lie over each other. Stairs have two flights and a landing,
outside the storeys. Building number k is always the same.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import LineString, Point, box
from shapely.affinity import rotate, translate

ROOM, WALL, RUN, RISE, LANDING = 6.0, 0.2, 2.8, 1.6, 1.6
DOWN, UP = (np.interp(29.745, [27, 32], v) / 1.34 for v in ([0.77, 0.67], [0.57, 0.51]))  # Fruin


@dataclass
class Link:
    """A door or a flight from one room to another, or an exit, which leads to None."""

    kind: str
    name: str
    start: tuple
    end: tuple | None
    shape: shapely.Geometry  # the line at which it is entered from `start`, or an exit's area
    far_line: shapely.Geometry | None = None  # of a flight
    rules: dict = field(default_factory=dict)
    way: int = 0  # 1: only from start to end; -1: only back

    def spans(self):
        rules = self.rules
        ends = [(0, rules.get("open", 0)), (rules.get("close", math.inf), math.inf)]
        return [*ends, *rules.get("closed", [])]

    def allows(self, group):
        barred = self.kind == "stair" and group.get("stairs") is False
        return not barred and group["name"] in self.rules.get("for", [group["name"]])


class Building:
    """A room is (level, column, row), and a landing is (level, 0, 0)."""

    def __init__(self, number, lone=False):
        self.random = random = np.random.default_rng([number, 24, lone])
        self.columns, self.rows, storeys = (int(k) for k in random.integers([2, 1, 1], [4, 3, 4]))
        self.angle, self.shift = (
            random.choice([0, random.uniform(0, 360)]),
            random.uniform(-9, 9, 2),
        )
        self.levels, self.rooms, self.links, self.zones = {}, {}, [], {}
        for storey in range(storeys):
            self._add_storey(storey)
        self.main_rooms = list(self.rooms)
        for storey, side in itertools.product(range(1, storeys), (-1, 1)):
            self._add_stair(storey, side)
        self._add_exits()
        self.waypoints = {f"w{k}": self._pick(self.main_rooms) for k in range(3)}
        self.groups = [self._group(f"g{k}", lone) for k in range(1 if lone else 3)]
        for link in self.links:
            self._add_rules(link, lone)
        for link in [k for k in self.links if k.kind == "door" and random.random() < 0.12]:
            twin = Link("door", f"{link.name} too", link.start, link.end, link.shape)
            self._add_rules(twin, lone)
            self.links.append(twin)
        for k in range(random.integers(0, 3)):
            room = self._pick(self.main_rooms)
            shape = self.rooms[room].buffer(-random.choice([0, 1.5]), join_style="mitre")
            self.zones[f"z{k}"] = (room, shape, float(random.choice([0.4, 0.7, 1.3])))

    def _pick(self, items):
        return items[self.random.integers(len(items))]

    def _add_storey(self, storey):
        level, cells = f"f{storey}", itertools.product(range(self.columns), range(self.rows))
        parts, pitch = [], ROOM + WALL
        for i, j in cells:
            self.rooms[level, i, j] = box(i * pitch, j * pitch, i * pitch + ROOM, j * pitch + ROOM)
            parts.append(self.rooms[level, i, j])
            for di, dj in [(1, 0)] * (i > 0) + [(0, 1)] * (j > 0):
                width, at = self.random.uniform(1.3, 2), self.random.uniform(0.5, ROOM - 2.5)
                ends = np.array([[-WALL / 2, at], [-WALL / 2, at + width]])[:, :: di - dj]
                across = LineString(ends + np.array([i, j]) * pitch)
                parts.append(across.buffer(WALL, cap_style="flat"))
                name, before = f"d{len(self.links)}", (level, i - di, j - dj)
                self.links.append(Link("door", name, before, (level, i, j), across))
        self.levels[level] = (2 * RISE * storey, shapely.union_all(parts))

    def _add_stair(self, storey, side):
        column, row = (self.columns - 1) * (side > 0), int(self.random.integers(self.rows))
        x = column * (ROOM + WALL) + ROOM * (side > 0)
        y, turn, name = row * (ROOM + WALL) + 1.2, x + side * RUN, f"s{len(self.links)}"
        landing = box(turn, y, turn + side * LANDING, y + 3.4)
        self.levels[name], self.rooms[name, 0, 0] = (RISE * (2 * storey - 1), landing), landing
        upper, lower = (f"f{storey}", column, row), (f"f{storey - 1}", column, row)
        for part, start, end, xs, low in (
            ("a", upper, (name, 0, 0), (x, turn), y),
            ("b", (name, 0, 0), lower, (turn, x), y + 1.8),
        ):
            lines = [LineString([(at, low), (at, low + 1.6)]) for at in xs]
            self.links.append(Link("stair", name + part, start, end, *lines))

    def _add_exits(self):
        for column in range(self.columns):
            x = column * (ROOM + WALL) + self.random.uniform(1, 3.5)
            forms = LineString([(x, 0), (x + 1.4, 0)]), box(x, 0, x + 1.4, 0.5)
            self.links.append(
                Link("exit", f"e{column}", ("f0", column, 0), None, self._pick(forms))
            )

    def _group(self, name, lone):
        random, exits = self.random, [link.name for link in self.links if link.kind == "exit"]
        room = self._pick(self.main_rooms)
        group = {"name": name, "room": room, "count": 1 if lone else int(random.integers(3, 9))}
        group["exit_choice"] = self._pick(["nearest", "quickest"])
        group["exit"] = self._pick(
            [None, None, self._pick(exits), exits[:2], dict.fromkeys(exits, 1)]
        )
        group["journey"] = [
            {"to": self._pick(["w0", "w1", ["w1", "w2"]])}
            | ({"wait": float(random.integers(1, 12))} if random.random() < 0.6 else {})
            for _ in range(random.choice([0, 0, 1, 2]))
        ]
        if lone:
            group |= {"desired_speed": round(random.uniform(0.8, 1.8), 2)}
        if random.random() < 0.1:
            group["stairs"] = False
        if random.random() < 0.4:
            group["delay"] = 7.0 if lone else {"distribution": "uniform", "min": 0, "max": 25}
        elif not lone and random.random() < 0.3:
            group["rate"] = 0.4
        return group

    def _add_rules(self, link, lone):
        random, rules = self.random, link.rules
        start, length = random.integers([1, 3], [30, 25]).tolist()
        if not lone and random.random() < 0.25:
            spans = [[start, start + length], [start + length + 6, start + 2 * length + 6]]
            rules |= self._pick([{"open": start}, {"close": start}, {"closed": spans}])
        if not lone and random.random() < 0.12:
            rules["capacity"] = int(random.integers(1, 8))
        if random.random() < 0.2:
            rules["max_flow"] = self._pick([0.25, 0.6]) + lone  # who may pass twice in 4 s
        if random.random() < 0.12:
            rules["for"] = [group["name"] for group in self.groups if random.random() < 0.6]
            rules["for"] = rules["for"] or [self.groups[0]["name"]]
        if link.end and random.random() < 0.15:
            link.way = self._pick([1, -1])

    def placed(self, shape):
        return translate(rotate(shape, self.angle, origin=(0, 0)), *self.shift)

    def unplaced(self, x, y):
        turned = (x - self.shift[0] + 1j * (y - self.shift[1])) * np.exp(
            -1j * np.radians(self.angle)
        )
        return np.real(turned), np.imag(turned)

    def waypoint(self, name):
        """In the middle of its room."""
        x, y = self.rooms[self.waypoints[name]].centroid.coords[0]
        return box(x - 1.2, y - 1.2, x + 1.2, y + 1.2)

    def start_area(self, group):
        return self.rooms[group["room"]].buffer(-1, join_style="mitre")

    def scenario(self):
        def wkt(shape):
            return self.placed(shape).wkt

        plan = {"type": "plan", "doors": {}, "stairs": {}, "exits": {}, "groups": [], "sources": []}
        plan["levels"] = {
            name: {"elevation": z, "walkable": wkt(floor)}
            for name, (z, floor) in self.levels.items()
        }
        for link in self.links:
            keys = {"line": wkt(link.shape), "level": link.start[0]}
            if link.kind == "stair":
                keys = {"top": keys, "bottom": {"line": wkt(link.far_line), "level": link.end[0]}}
                keys["direction"] = {0: "both", 1: "down", -1: "up"}[link.way]
            elif link.way:
                keys["from"] = wkt(self.rooms[link.start if link.way > 0 else link.end].centroid)
            plan[f"{link.kind}s"][link.name] = keys | link.rules
        plan["waypoints"] = {
            name: {"at": wkt(self.waypoint(name)), "level": room[0]}
            for name, room in self.waypoints.items()
        }
        plan["zones"] = {
            name: {"area": wkt(shape), "level": room[0], "speed_factor": factor}
            for name, (room, shape, factor) in self.zones.items()
        }
        for group in self.groups:
            keys = {key: value for key, value in group.items() if key != "room"}
            keys |= {"level": group["room"][0], "area": wkt(self.start_area(group))}
            plan["sources" if "rate" in group else "groups"].append(keys)
        return plan

    def moves(self, group, shut=()):
        """Each (link, from, to) that a group may take. All doors in an opening must allow it."""
        every = [(k, k.start, k.end, k.way >= 0) for k in self.links]
        every += [(k, k.end, k.start, k.way <= 0) for k in self.links if k.end]
        barred = {
            (start, end or link.name)
            for link, start, end, along in every
            if not along or not link.allows(group) or link.name in shut
        }
        return [(k, a, b) for k, a, b, _ in every if (a, b or k.name) not in barred]

    def reached(self, group, room, shut=()):
        """The rooms, and the names of the exits, to which a way leads."""
        found, moves = {room}, self.moves(group, shut)
        while new := {end or link.name for link, start, end in moves if start in found} - found:
            found |= new
        return found

    def goals(self, group):
        """For each leg, a list of sets of places. Of each set, one must be within reach."""
        exits, own = [link.name for link in self.links if link.kind == "exit"], group["exit"]
        legs = [[{self.waypoints[k] for k in np.ravel(leg["to"])}] for leg in group["journey"]]
        sets = [{k} for k in own] if isinstance(own, dict) else [set(np.ravel(own or exits))]
        return [*legs, sets]

    def is_possible(self, group):
        """Whether the plan's fixed rules leave a way to each goal, from each goal before it."""
        starts = {group["room"]}
        for leg in self.goals(group):
            rooms = starts | {group["room"]}
            if not all(goal & self.reached(group, room) for goal in leg for room in rooms):
                return False
            starts = set().union(*leg)
        named = [] if group["exit"] is None else list(np.ravel(list(leg[0])))
        return all(link.allows(group) for link in self.links if link.name in named)

    def room_at(self, level, x, y):
        """On a flight, None."""
        rooms = [room for room in self.rooms if room[0] == level]
        return min(rooms, key=lambda room: self.rooms[room].distance(Point(x, y)), default=None)

    def factors(self, levels, x, y, dx):
        """The share of the desired speed at these places, for steps of dx along x."""
        factors = np.ones(len(x))
        for room, shape, factor in self.zones.values():
            factors[(levels == room[0]) & shapely.contains_xy(shape, x, y)] = factor
        for link in (link for link in self.links if link.kind == "stair"):
            own, descent = levels == link.name, link.far_line.centroid.x - link.shape.centroid.x
            factors[own] = np.where(dx[own] * descent >= 0, DOWN, UP)
        return factors

    def way_through_middles(self, group, room, start, goal, timed):
        """The length or cost of the best way from the middle of one link to the next."""
        nodes = [(room, room, start, start, 0.0, None)]
        for link, before, behind in self.moves(group):
            ends = [link.shape.centroid, (link.far_line or link.shape).centroid]
            factor = (DOWN if before == link.start else UP) if timed else 1
            ends = ends if before == link.start else ends[::-1]
            nodes.append((before, behind, *ends, ends[0].distance(ends[1]) / factor, link.name))
        for name, own in self.waypoints.items():
            nodes.append((own, None, *[self.waypoint(name).centroid] * 2, 0.0, own))
        graph = np.zeros((len(nodes), len(nodes)))
        for (i, one), (j, other) in itertools.permutations(enumerate(nodes), 2):
            if one[1] == other[0]:
                x, y = np.linspace(one[3].coords[0], other[2].coords[0], 200).T
                slowness = 1 / self.factors(np.full(200, one[1][0]), x, y, x) if timed else 1
                graph[i, j] = one[3].distance(other[2]) * np.mean(slowness) + other[4] + 1e-9
        costs = dijkstra(graph, indices=0)
        return min(costs[k] for k, node in enumerate(nodes) if node[1] is None and node[5] in goal)
