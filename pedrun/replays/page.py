"""Clips packed into the page that plays them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from pedrun.plots import style
from pedrun.plots.clips import Clip, all_groups, top_speed
from pedrun.plots.floors import are_long, rings
from pedrun.plots.pages import asset, page

# Values are stored as integers, in millimetres, cm/s and hundredths of a radian.
_STEPS = {"tick": 1, "x": 1000, "y": 1000, "heading": 100, "speed": 100, "a": 1000, "b": 1000}


def replay_page(clips: list[Clip], colour: str, start: float, end: float) -> str:
    groups = all_groups(clips)
    data = {
        "start": start,
        "end": end,
        "colour": colour,
        "stacked": are_long([clip.floor for clip in clips]),
        "topSpeed": top_speed(clips),
        "speedColours": [to_hex(c) for c in style.BODY_SPEEDS(np.arange(style.BODY_SPEEDS.N))],
        "groups": [{"name": name, "colour": style.colour(k)} for k, name in enumerate(groups)],
        "steps": _STEPS,
        "clips": [_described(clip, groups) for clip in clips],
    }
    # "<" is escaped, so that a user's name cannot close the script element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    script = "".join(
        asset(__package__, f"replay_{part}.js") for part in ("clip", "view", "controls")
    )
    return page(
        __package__, "replay", " | ".join(clip.title for clip in clips), data=text, script=script
    )


def _described(clip: Clip, groups: list[str]) -> dict[str, Any]:
    """Positions are relative to the floor's corner, so large map coordinates stay exact."""
    floor, table = clip.floor, clip.table
    origin = np.array(floor.bounds[:2])
    people = table.groupby("id")["group"].agg(["first", "size"])
    note = clip.bodies.description
    if clip.stride > 1:
        note += f"; 1 frame in {clip.stride} is kept"
    outlines = [] if floor.walkable is None else rings(floor.walkable)
    return {
        "title": clip.title,
        "note": note,
        "origin": origin.tolist(),
        "size": floor.size,
        "period": floor.period,
        "floor": [(ring - origin).round(3).tolist() for ring in outlines],
        "walls": [(line - origin).round(3).tolist() for line in floor.walls()],
        "outline": None if clip.bodies.is_ellipse else clip.bodies.outline().round(4).tolist(),
        "times": clip.times.round(6).tolist(),
        "ids": people.index.tolist(),
        "lengths": people["size"].tolist(),
        "groups": np.array([groups.index(g) for g in clip.groups])[people["first"]].tolist(),
        "columns": {
            name: _packed((table[name].to_numpy() - shift) * _STEPS[name])
            for name, shift in (dict.fromkeys(_STEPS, 0) | {"x": origin[0], "y": origin[1]}).items()
        },
    }


def _packed(values: Any) -> str:
    """Delta encoding, zigzag encoding and byte shuffling, which make zlib compress well."""
    steps = np.diff(np.rint(values).astype(np.int32), prepend=np.int32(0))
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 4)).decode()
