"""Clips packed into the page that plays them."""

import base64
import json
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_hex

from pedrun.pages.markup import asset, page
from pedrun.plots import markers as looks
from pedrun.plots import style
from pedrun.plots.bodies import Bodies
from pedrun.plots.clips import Clip, all_groups, top_speed
from pedrun.plots.floors import Floor, are_long, rings
from pedrun.plots.markers import Marker
from pedrun.trajectories.floors import Levels

# Values are stored as integers, in millimetres, cm/s and hundredths of a radian.
_STEPS = {
    "tick": 1,
    "x": 1000,
    "y": 1000,
    "heading": 100,
    "speed": 100,
    "a": 1000,
    "b": 1000,
    "level": 1,
}


def replay_page(clips: list[Clip], colour: str, start: float, end: float) -> str:
    groups = all_groups(clips)
    data = {
        "start": start,
        "end": end,
        "colour": colour,
        "stacked": are_long([clip.floor for clip in clips]),
        "topSpeed": top_speed(clips),
        **colours(groups),
        "steps": _STEPS,
        "clips": [_described(clip, groups) for clip in clips],
    }
    # "<" is escaped, so that a user's name cannot close the script element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    parts = ("view", "stage", "clip", "controls")
    return page(
        __package__,
        "replay",
        " | ".join(clip.title for clip in clips),
        data=text,
        controls=asset(__package__, "controls.html"),
        script="".join(asset(__package__, f"replay_{part}.js") for part in parts),
    )


def colours(groups: list[str]) -> dict[str, Any]:
    return {
        "speedColours": [to_hex(c) for c in style.BODY_SPEEDS(np.arange(style.BODY_SPEEDS.N))],
        "exitColours": [looks.EXIT, looks.CLOSED_EXIT],
        "doorColours": [looks.DOOR, looks.CLOSED_DOOR],
        "arrowColour": looks.ARROW,
        "groups": [{"name": name, "colour": style.colour(k)} for k, name in enumerate(groups)],
    }


def scenery(
    floor: Floor, bodies: Bodies, markers: Sequence[Marker], building: Any = None
) -> dict[str, Any]:
    """All that a view draws besides people. `building` is as in a file's metadata.

    With levels, the stairs follow the floors, and each row of people needs its `level`.
    """
    origin = np.array(floor.bounds[:2])

    def moved(lines: Any) -> list[Any]:
        return [(line - origin).round(3).tolist() for line in lines]

    def timing(own: Marker) -> dict[str, Any]:
        """JSON has no infinity, so a span without an end has only a start."""
        spans = ((0, math.inf),) if own.rules.is_blocked else own.rules.closed
        closed = [[time for time in span if time < math.inf] for span in spans]
        return {"key": own.key, "level": own.level, "closed": closed}

    def level(own: Floor, **about: Any) -> dict[str, Any]:
        outlines = [] if own.walkable is None else rings(own.walkable)
        return {"floor": moved(outlines), "walls": moved(own.walls()), **about}

    def part(code: int, whole: Levels) -> dict[str, Any]:
        """A flight or a landing is shown and hidden with its storey."""
        shape, storey = whole.floors[code], whole.storey_of(code)
        about = {} if code == storey.codes[0] else {"joins": [storey.name]}
        walls = map(shapely.get_coordinates, shapely.get_parts(whole.walls(code)))
        return level(
            Floor(shape, shape.bounds), name=whole.names[code], walls=moved(walls), **about
        )

    levels, hidden = [level(floor)], []
    if whole := Levels.of(building):
        levels = [part(code, whole) for code in range(len(whole.names))]
        hidden = whole.above_others()
    return {
        "origin": origin.tolist(),
        "size": floor.size,
        "period": floor.period,
        "levels": levels,
        "hiddenAtFirst": hidden,
        "exits": [
            {
                "name": own.rules.label(own.about["name"]),
                "outline": moved(rings(shape)),
                "at": moved(shapely.get_coordinates(shape.representative_point()))[0],
                **timing(own),
            }
            for own in markers
            for shape in (own.parts if own.kind == "exit" else ())
        ],
        "doors": [
            {
                "lines": moved(map(shapely.get_coordinates, own.parts)),
                "isStair": own.kind == "stair",
                **timing(own),
            }
            for own in markers
            if own.kind != "exit"
        ],
        "arrows": [
            {"level": own.level, "at": moved([arrow[:2]])[0], "direction": arrow[2:]}
            for own in markers
            for arrow in own.arrows
        ],
        "filledAt": {own.key: own.filled_at for own in markers if own.filled_at < math.inf},
        "outline": None if bodies.is_ellipse else bodies.outline().round(4).tolist(),
    }


def _described(clip: Clip, groups: list[str]) -> dict[str, Any]:
    """Positions are relative to the floor's corner, so large map coordinates stay exact."""
    floor, table = clip.floor, clip.table
    origin = np.array(floor.bounds[:2])
    people = table.groupby("id")["group"].agg(["first", "size"])
    note = clip.bodies.description
    if clip.stride > 1:
        note += f"; 1 frame in {clip.stride} is kept"
    return {
        "title": clip.title,
        "note": note,
        **scenery(floor, clip.bodies, clip.markers, clip.levels and clip.levels.described),
        "times": clip.times.round(6).tolist(),
        "ids": people.index.tolist(),
        "lengths": people["size"].tolist(),
        "groups": np.array([groups.index(g) for g in clip.groups])[people["first"]].tolist(),
        "columns": {
            name: _packed((table[name].to_numpy() - shift) * _STEPS[name])
            for name, shift in (dict.fromkeys(_STEPS, 0) | {"x": origin[0], "y": origin[1]}).items()
            if name in table
        },
    }


def _packed(values: Any) -> str:
    """Delta encoding, zigzag encoding and byte shuffling, which make zlib compress well."""
    steps = np.diff(np.rint(values).astype(np.int32), prepend=np.int32(0))
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
