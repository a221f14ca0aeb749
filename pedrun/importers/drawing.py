"""A DXF drawing. What it holds beside the floor is put into the form of JuPedSim's settings."""

import itertools
import re
from collections import Counter
from pathlib import Path
from typing import Any

import shapely

from pedrun.errors import InputError
from pedrun.importers.draft import Draft, Wkt
from pedrun.importers.fields import Fields
from pedrun.importers.places import add_places, note_unread
from pedrun.io.dxf.entities import Drawing, read_drawing
from pedrun.io.dxf.floor import as_wkt, by_layer, floor_of
from pedrun.io.dxf.layers import Layers
from pedrun.io.dxf.outlines import outlines, position

_NEAR = 0.25  # m; a text or the corner of a journey this near to a shape belongs to it
_ASSIGNMENT = re.compile(r"(\w+)\s*=\s*([^\s;]+?),?(?=[\s;]|,[^\W\d]|$)")


def drawing_draft(path: Path, layers: Layers, unit: str | None) -> Draft:
    drawing = read_drawing(path, layers, unit)
    floor = floor_of(drawing)
    draft = Draft(Wkt(as_wkt(floor)), notes=drawing.notes)
    places: dict[str, dict[str, Any]] = {}
    for role in ("exits", "waypoints", "starts"):  # a name given twice stays with the first
        taken = {name for named in places.values() for name in named}
        places[role] = _named_shapes(drawing, role, taken)
    keys = {"starts": "distributions", "exits": "exits", "waypoints": "waypoints"}
    config: dict[str, Any] = {
        keys[role]: {name: {"coordinates": shape} for name, shape in named.items()}
        for role, named in places.items()
    }
    texts: dict[str, str] = {}  # the place of a value in the drawing, by its place in `config`
    for item in drawing.items.get("parameters", []) + drawing.items.get("starts", []):
        pairs = _ASSIGNMENT.findall(item.text or "")
        start = _nearest(places["starts"], item.points[0])
        if pairs and start:
            given = config["distributions"][start].setdefault("parameters", {})
            text = f"The text at {position(item.points[0])} on layer {item.layer!r}"
            for key, value in pairs:
                if given.setdefault(key, value) != value:
                    raise InputError(
                        f"{text} says {key}={value[:20]}, but its start area also has "
                        f"{key}={given[key][:20]}. Keep one of them, or draw a start area for each"
                    )
                texts[f"distributions.{start}.parameters.{key}: "] = f"{text}: {key}: "
        elif pairs or (item.text and layers.role(item.layer) == "parameters"):
            draft.note(
                f"The text {(item.text or '')[:60]!r} at {position(item.points[0])} is not read. "
                "It must lie in a start area, and have lines such as number=20."
            )
    config["journeys"] = _journeys(drawing, places, draft)
    try:
        add_places(root := Fields(config), floor, draft, None)
    except InputError as error:
        for place, text in texts.items():
            if str(error).startswith(place):
                raise InputError(text + str(error).removeprefix(place)) from None
        raise
    note_unread(root, draft)
    return draft


def _named_shapes(drawing: Drawing, role: str, taken: set[str]) -> dict[str, Any]:
    """Each is named by a text in it on its own layer, or else by its layer and a number."""
    named: dict[str, Any] = {}
    counts: Counter[str] = Counter()
    for items in by_layer(drawing, role).values():
        shapes = outlines(items, allow_lines=role == "exits")
        if role == "waypoints":  # a bare point is reached within 1 m, as in a scenario file
            points = [item.points[0] for item in items if len(item.points) == 1 and not item.text]
            shapes += [shapely.Point(point).buffer(1.0) for point in points]
        numbered = {str(k): shape for k, shape in enumerate(shapes)}
        labels = {}
        for item in items:
            if not item.text or (role == "starts" and _ASSIGNMENT.search(item.text)):
                continue
            if (owner := _nearest(numbered, item.points[0])) is None:
                drawing.notes.append(
                    f"The text {item.text[:60]!r} at {position(item.points[0])} names nothing. "
                    f"It must be within {_NEAR:g} m of a shape on its layer."
                )
            labels[owner] = item.text.strip()
        for k, shape in numbered.items():
            name = labels.get(k)
            stem = name or items[0].layer
            while not name or name in named or name in taken:
                name = f"{stem}_{counts[stem]}"
                counts[stem] += 1
            named[name] = shape
    return named


def _nearest(shapes: dict[str, Any], point: Any) -> str | None:
    """Of several shapes that hold the point, the smallest."""
    at = shapely.Point(point)
    found = [(shape.distance(at), shape.area, name) for name, shape in shapes.items()]
    return min(found)[2] if found and min(found)[0] <= _NEAR else None


def _journeys(drawing: Drawing, places: dict[str, dict[str, Any]], draft: Draft) -> list[Any]:
    """A line from a start area to an exit is a journey. The other lines join up to form one."""
    shapes = {name: shape for named in places.values() for name, shape in named.items()}
    starts, exits = places["starts"], places["exits"]
    journeys, pieces = [], []
    for item in (item for item in drawing.items.get("journeys", []) if len(item.points) > 1):
        first, *between, last = item.points
        found = [_nearest(places["waypoints"], point) for point in between]
        ends = [_nearest(shapes, point) for point in (first, last)]
        line = f"The journey's line from {position(first)} to {position(last)}"
        if None in ends or ends[0] == ends[1] or any({*ends} <= n.keys() for n in (starts, exits)):
            draft.note(f"{line} is not read: it must lead from a start area or waypoint onwards.")
            continue
        if None in found:
            draft.note(f"{line} has corners outside waypoints. People do not follow those.")
        stages = [name for name, _ in itertools.groupby(filter(None, [ends[0], *found, ends[1]]))]
        if stages[0] in exits or stages[-1] in starts:
            stages.reverse()
        if stages[0] in starts and stages[-1] in exits:
            journeys.append({"stages": stages})
        else:
            pieces += [{"from": a, "to": b} for a, b in itertools.pairwise(stages)]
    return [*journeys, {"transitions": pieces}]
