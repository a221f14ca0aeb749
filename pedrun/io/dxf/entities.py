"""The entities of a DXF file as points in metres, with blocks expanded and curves made straight."""

import codecs
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.errors import InputError, import_extra, quoted
from pedrun.io.dxf.layers import Layers, matches
from pedrun.io.dxf.splines import spline_points
from pedrun.io.text import read_start

MAX_BYTES = 100_000_000
MAX_NESTING = 20
MAX_ENTITIES = 500_000  # with blocks expanded
MAX_POINTS = 500_000
CURVE_TOLERANCE = 0.002  # m, between a curve and its chords
METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1000.0}
METRES |= {"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "us-ft": 1200 / 3937}
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "us-ft"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_FILLED = {"HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE"}
_TEXTS = {"TEXT", "MTEXT", "ATTRIB"}


@dataclass(frozen=True)
class Item:
    """A line through points, a single point, or a text at a point."""

    layer: str
    points: NDArray[np.float64]
    text: str | None = None
    width: float = 0.0


@dataclass
class Drawing:
    items: dict[str, list[Item]] = field(default_factory=dict)
    """By the role of their layer."""
    unread: Counter[str] = field(default_factory=Counter)
    """The number of lines and outlines on each layer that has no role."""
    notes: list[str] = field(default_factory=list)


def read_drawing(path: Path, layers: Layers, unit: str | None = None) -> Drawing:
    """Errors name the place within the file, but not the file."""
    if read_start(path, 4) == b"AC10":
        raise InputError("is a DWG file; save it as DXF in your CAD program")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES / 1e6:g} MB")
    ezdxf = import_extra("ezdxf", "dxf")
    reader = _Reader(layers)
    try:
        with np.errstate(all="ignore"):
            if read_start(path, 3) != codecs.BOM_UTF8:
                return reader.read(ezdxf.readfile(path), unit)
            with path.open(encoding="utf-8-sig", errors="surrogateescape") as text:
                return reader.read(ezdxf.read(text), unit)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf raises nearly every kind of error on damaged files
        reason = " ".join(str(error).split())[:200] or "it ends too early"
        raise InputError(f"{reader.place}is damaged, or is not DXF: {reason}") from None


class _Reader:
    def __init__(self, layers: Layers) -> None:
        self.layers, self.drawing = layers, Drawing()
        self.place = ""
        self.roles: dict[str, str | None] = {}
        self.hidden: set[str] = set()
        self.frozen: set[str] = set()
        self.sizes: dict[str, tuple[int, int]] = {}
        self.skipped: Counter[tuple[str, str]] = Counter()
        self.heights: list[float] = []
        self.points = 0

    def read(self, document: Any, unit: str | None) -> Drawing:
        from ezdxf.math import Matrix44

        scale = self.scale(document.header.get("$INSUNITS", 0), unit)
        for layer in document.layers:
            if not self.layers.named_role(name := _decoded(layer.dxf.name)):
                self.hidden |= {name.lower()} if layer.is_off() or layer.is_frozen() else set()
                self.frozen |= {name.lower()} if layer.is_frozen() else set()
        self.measure(document.modelspace(), ())
        self.walk(document.modelspace(), Matrix44.scale(scale), "0")
        self.place = ""
        known = sorted({*self.roles, *(_decoded(layer.dxf.name) for layer in document.layers)})
        for role, names in self.layers.named.items():
            for name in (n for n in names if not any(matches(layer, n) for layer in known)):
                raise InputError(f"has no layer {name!r} for --{role}; it has {quoted(known)}")
        notes = self.drawing.notes
        for (layer, what), count in self.skipped.items():
            notes.append(f"Layer {layer!r}: not read: {what} ({count}).")
        if self.heights and (rise := max(self.heights) - min(self.heights)) > 0.5:
            notes.append(f"The floor's heights span {rise:.3g} m. All is laid flat on one level.")
        return self.drawing

    def scale(self, code: int, unit: str | None) -> float:
        stated = _INSUNITS.get(code)
        if unit is not None and unit not in METRES:
            raise InputError(f"--unit is {unit!r}; expected one of {', '.join(METRES)}")
        if not (chosen := unit or stated):
            raise InputError(
                f"states no unit that fits a floor plan ($INSUNITS is {code}). Set it in your CAD "
                f"program, or give `pedrun import` --unit, one of {', '.join(METRES)}"
            )
        if stated and stated != chosen:
            self.drawing.notes.append(f"The drawing states {stated}, and is read in {chosen}.")
        return METRES[chosen]

    def measure(self, entities: Iterable[Any], within: tuple[str, ...]) -> tuple[int, int]:
        """The number of entities and the depth of blocks, found without expanding the blocks."""
        count = depth = 0
        for entity in entities:
            count += 1
            if entity.dxftype() != "INSERT":
                continue
            name = entity.dxf.name
            if name in within:
                raise InputError(f"the block {name!r} contains itself")
            if entity.block() is None:
                raise InputError(f"layer {entity.dxf.layer!r}: the block {name!r} is not defined")
            if name not in self.sizes and len(within) < MAX_NESTING:
                self.sizes[name] = self.measure(entity.block(), (*within, name))
            size, below = self.sizes.get(name, (0, 0))
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            count, depth = count + (size + 1) * copies - 1, max(depth, below + 1)
            if len(within) + depth > MAX_NESTING:
                raise InputError(f"blocks are nested more than {MAX_NESTING} deep at {name!r}")
            if count > MAX_ENTITIES:
                raise InputError(
                    f"at the block {name!r}, there are more than {MAX_ENTITIES:,} entities with "
                    "blocks expanded; remove what the floor plan does not need"
                )
        return count, depth

    def walk(self, entities: Iterable[Any], matrix: Any, outer_layer: str) -> None:
        for entity in entities:
            # Within a block, layer 0 stands for the layer on which the block is inserted.
            layer = outer_layer if entity.dxf.layer == "0" else _decoded(entity.dxf.layer)
            if layer not in self.roles:
                self.roles[layer] = self.layers.role(layer)
            kind, role = entity.dxftype(), self.roles[layer]
            self.place = f"layer {layer!r}: the {kind} with handle {entity.dxf.handle} "
            if kind == "INSERT":
                self.insert(entity, matrix, layer)
            elif not role:
                self.drawing.unread[layer] += kind in _CURVES or kind in _FILLED
            elif layer.lower() in self.hidden or entity.dxf.get("invisible"):
                self.skipped[layer, "hidden entities"] += 1
            elif kind != "ATTDEF":
                self.drawing.items.setdefault(role, []).extend(self.items(entity, matrix, layer))

    def insert(self, insert: Any, matrix: Any, layer: str) -> None:
        block = insert.block()
        if layer.lower() in self.frozen or insert.dxf.get("invisible"):
            self.skipped[layer, "hidden blocks"] += 1
        elif block.block_record.is_xref:
            self.skipped[layer, f"the external drawing {block.name!r}"] += 1
        elif not len(block):
            self.skipped[layer, "empty blocks"] += 1
        else:
            for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
                self.walk(block, copy.matrix44() @ matrix, layer)
            self.walk(insert.attribs, matrix, layer)

    def items(self, entity: Any, matrix: Any, layer: str) -> Iterator[Item]:
        from ezdxf import path as paths

        kind = entity.dxftype()
        if kind in _TEXTS:
            at = entity.dxf.insert
            if kind != "MTEXT":
                at = entity.ocs().to_wcs(entity.get_placement()[1])
            text = _decoded(entity.plain_text())
            yield Item(layer, self.array([matrix.transform(at)])[:, :2], text)
        elif kind == "POINT":
            yield Item(layer, self.array([matrix.transform(entity.dxf.location)])[:, :2])
        elif kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            self.skipped[layer, "meshes"] += 1
        elif kind in _CURVES or kind in _FILLED:
            if kind == "3DFACE":
                drawn = [paths.from_vertices(entity.wcs_vertices(), close=True)]
            elif kind == "SPLINE":
                tolerance = CURVE_TOLERANCE / max(matrix.ux.magnitude, matrix.uy.magnitude)
                drawn = [paths.from_vertices(spline_points(entity, tolerance, MAX_POINTS).tolist())]
            elif kind in ("HATCH", "MPOLYGON"):
                drawn = list(paths.from_hatch(entity))
            else:
                drawn = [paths.make_path(entity)]
            for path in (part.transform(matrix) for whole in drawn for part in whole.sub_paths()):
                if kind in _FILLED:
                    path.close()
                self.array(path.control_vertices())  # a curve through NaN would never become flat
                flat = path.flattening(CURVE_TOLERANCE, segments=2)
                points = self.array(itertools.islice(flat, MAX_POINTS + 1))
                self.points += len(points)
                if self.points > MAX_POINTS:
                    raise InputError(f"{self.place}brings the drawing over {MAX_POINTS:,} points")
                if len(points) > 1:
                    self.heights += [points[0, 2]] if self.roles[layer] == "walkable" else []
                    yield Item(layer, points[:, :2], width=_width(entity) * matrix.ux.magnitude)
        else:
            self.skipped[layer, f"entities of type {kind!r}"] += 1

    def array(self, vertices: Iterable[Any]) -> NDArray[np.float64]:
        points = np.array([vertex.xyz for vertex in vertices], float).reshape(-1, 3)
        if not (np.abs(points) < 1e8).all():
            raise InputError(f"{self.place}has a coordinate that is no number within 1e8 m of 0")
        return points


def _decoded(text: str) -> str:
    r"""Before R2007, a letter outside the drawing's code page is stored as \U+58C1."""
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)


def _width(entity: Any) -> float:
    """The greatest width of a polyline's segments."""
    widths = [0.0]
    if entity.dxftype() == "LWPOLYLINE":
        widths += [entity.dxf.const_width, *itertools.chain(*entity.get_points("se"))]
    elif entity.dxftype() == "POLYLINE":
        widths += [entity.dxf.default_start_width, *(v.dxf.start_width for v in entity.vertices)]
    if not all(abs(width) < 1e8 for width in widths):
        raise ValueError("its width is no number")
    return float(max(widths))
