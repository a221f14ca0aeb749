"""The scenario type `recording`: the people of a trajectory file walk again, by the model."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from pydantic import TypeAdapter, model_validator
from shapely.geometry.base import BaseGeometry

from pedrun.analysis.metrics import Measures
from pedrun.config.routing import Routing
from pedrun.config.section import Number, Problem, SettingsError, parse, setting
from pedrun.config.settings import Settings
from pedrun.errors import InputError, abridged
from pedrun.io.yaml_file import Document
from pedrun.scenarios.base import Scenario, check_head_count, layout_of
from pedrun.scenarios.plan.building_keys import Areas, Lines
from pedrun.scenarios.plan.geometry import plan_layout
from pedrun.scenarios.plan.keys import PlanKeys, Shape
from pedrun.scenarios.presentation import Presentation
from pedrun.scenarios.trajectory_files import (
    COLUMNS_HELP,
    FPS_HELP,
    UNIT_HELP,
    ColumnNames,
    TrajectoryFile,
)
from pedrun.trajectories.stops import LONG_STOP, who_stops
from pedrun.trajectories.track_ends import STRETCH, TrackEnds, distances
from pedrun.world.entrances import CLEARANCE, LEAN, in_sight, nearest_in
from pedrun.world.layout import Entrances, Goal, Group, Inflow, Layout, Leg
from pedrun.world.placement import room_for
from pedrun.world.shapes import polygons_of
from pedrun_kernels.geometry import Floats

_FINISH = 2.0  # m to each side of the last place, and beyond it, within which people leave
_SPOT = 0.05  # m; the radius of the spot that they aim at
_STOP_SHORT = 0.4  # m from their last place, if a wall is that near behind it
_STANDING = 0.5  # m; someone who never got farther than this stays until last seen
_DETOUR = 4.0  # m; a track that is this much longer than the straight line gets a note
_LATEST_START = 600.0  # s; a file whose clock starts later shows the time of day, or a date
_ARC = np.linspace(-np.pi / 2, np.pi / 2, 7)


class Recording(Scenario):
    """Everyone in a trajectory file enters where and when first seen, and heads for where last
    seen."""

    time_limit = 3600.0
    presentation = Presentation(metrics=("travel_time", "evacuation_time", "flow"))

    file: str | None = setting(
        None,
        "A trajectory file that `pedrun measure` can read. The path starts at the scenario "
        "file's folder.",
    )
    fps: Number | None = setting(None, FPS_HELP, gt=0)
    unit: str | None = setting(None, UNIT_HELP)
    columns: ColumnNames | None = setting(None, COLUMNS_HELP)
    tracks: str | None = setting(
        None, "The ends of all tracks. pedrun fills this in from the file."
    )
    stopped: list[int] = setting(
        [],
        "The ids of those who stop on their way. pedrun fills this in from the file.",
        exclude=True,
    )
    walkable: Shape | None = setting(
        None, "The walkable area in metres. The default is the one in the trajectory file."
    )
    walkable_file: str | None = setting(
        None, "A file that holds the walkable area, in place of `walkable`."
    )
    lines: dict[str, Shape] = setting({}, "Named two-point lines at which flow is measured.")
    areas: dict[str, Shape] = setting({}, "Named polygons in which density is measured.")
    routing: Routing = setting(Routing.model_construct(), "Settings for the planning of routes.")

    @classmethod
    def with_files_read(cls, data: dict[str, Any], document: Document) -> dict[str, Any]:
        if data.get("file") is None or data.get("tracks") is not None:
            return data
        names = TrajectoryFile.model_fields
        source = parse(TrajectoryFile, {key: data[key] for key in names if key in data})
        found = source.kept(document, functools.partial(_extract, source))
        rest = {key: value for key, value in data.items() if key not in names and value is not None}
        return {**found, **rest}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.file is None) == (self.tracks is None):
            raise SettingsError((("file",), "is required, and without `tracks` beside it"))
        if self.walkable_file is not None:
            raise SettingsError((("walkable",), "give only one of walkable and walkable_file"))
        if self.walkable is None:
            message = "is required, as the file holds no floor; or give walkable_file"
            raise SettingsError((("walkable",), message))
        return self

    def track_ends(self) -> TrackEnds:
        try:
            return _parsed(self.tracks or "")
        except InputError as error:
            raise SettingsError((("tracks",), str(error))) from None

    def layout(self, mean_speed: float, limit: float) -> Layout:
        ends = self.track_ends()
        check_head_count(len(ends.ids), "file")
        shapes: dict[str, Any] = {"walkable": self.walkable, "routing": self.routing}
        shapes["lines"] = TypeAdapter(dict[str, Lines]).validate_python(self.lines)
        shapes["areas"] = TypeAdapter(dict[str, Areas]).validate_python(self.areas)
        empty = plan_layout(PlanKeys.model_construct(type="plan", exits={}, **shapes), mean_speed)
        floor = empty.walkable
        notes = [(("file",), note) for note in _check_on_floor(ends, floor)]
        first, last = (
            _on_floor(floor, ends.first, ends.early),
            _on_floor(floor, ends.last, ends.late),
        )
        _check_connected(ends, floor, first, last)

        straight = in_sight(floor, first, last)
        notes += [(("file",), note) for note in _differences(ends, straight)]
        start = float(ends.first_time.min())
        origin = 0.0 if 0 <= start <= _LATEST_START else start
        if origin:
            notes.append((("file",), f"starts at {origin:.12g} s, which is time 0 of the run"))

        headings = last - np.where(straight[:, None], first, ends.late)
        radii = np.clip(distances(first, last) / 2, _STANDING, _FINISH)
        goals = {str(k): _finish(floor, last[k], headings[k], radii[k]) for k in range(len(last))}
        due = (ends.first_time - origin).round(4)
        stands = distances(ends.first, ends.last) + ends.detour / 2 < _STANDING
        stay = np.where(stands, (ends.last_time - origin).round(4), 0.0)
        people = Group(
            "recorded",
            ("file",),
            len(due),
            [Leg(dict.fromkeys(goals, 1.0))],
            inflow=Inflow(due.min(), due.max(), random=False),
            entrances=Entrances(first, due, stay, own_goals=True),
        )
        warnings = [*empty.warnings, *notes]
        return replace(empty, groups=[people], goals=goals, warnings=warnings, ids=ends.ids)

    def metrics(self, measures: Measures) -> dict[str, Any]:
        people, ends, row = measures.final.people, self.track_ends(), measures.evacuation()
        row |= measures.on_whole_floor()
        row["travel_time"] = float((people["exit_time"] - people["due"]).mean())
        row["recorded_travel_time"] = float((ends.last_time - ends.first_time).mean())
        return row | measures.at_lines_and_areas()

    def warnings(self, settings: Settings) -> Iterator[Problem]:
        layout = layout_of(settings)
        yield from ((("scenario", *key), text) for key, text in layout.warnings)
        yield from self.routing.warnings()
        if self.stopped:
            ends = self.track_ends()
            message = (
                f"{_who(ends, np.isin(ends.ids, self.stopped))} stop for over {LONG_STOP:g} s with "
                "no crowd around. Here they walk on, so their travel times are shorter"
            )
            yield ("scenario", "file"), message
        inflow = layout.groups[0].inflow
        if inflow and inflow.stop >= settings.limit:
            message = (
                f"{settings.limit:g} s ends before the last person enters, at {inflow.stop:g} s"
            )
            yield ("time", "limit"), message


_parsed = functools.lru_cache(maxsize=8)(TrackEnds.from_text)


def _extract(source: TrajectoryFile, folder: Path) -> dict[str, Any]:
    trajectories = source.read(folder)
    if trajectories.periodic_length:
        raise InputError("is periodic, so where people were last seen is not where they went")
    floor = trajectories.walkable_area
    tracks = {"tracks": TrackEnds.of(trajectories).as_text(), "stopped": who_stops(trajectories)}
    return tracks if floor is None else tracks | {"walkable": floor.wkt}


def _who(ends: TrackEnds, chosen: Any) -> str:
    ids = ends.ids[chosen]
    return f"{len(ids):,} of {len(ends.ids):,} people (id {abridged(ids, 3)})"


def _check_on_floor(ends: TrackEnds, floor: BaseGeometry) -> Iterator[str]:
    first, last = (distances(p, nearest_in(floor, p)) for p in (ends.first, ends.last))
    off = np.maximum(first, last)
    if (off > STRETCH).mean() > 0.5:
        places = np.concatenate([ends.first, ends.last])
        spans = [
            f"x = {x0:.4g} to {x1:.4g} and y = {y0:.4g} to {y1:.4g}"
            for x0, y0, x1, y1 in ((*places.min(axis=0), *places.max(axis=0)), floor.bounds)
        ]
        message = (
            f"most tracks start or end over {STRETCH:g} m outside it. In metres, they span "
            f"{spans[0]}, and the floor {spans[1]}. Check the unit, and draw all that was filmed"
        )
        raise SettingsError((("walkable",), message))
    if (off > LEAN).any():
        yield (
            f"{_who(ends, off > LEAN)} start or end off the floor, by up to {off.max():.2f} m. "
            "The nearest place on it is taken"
        )


def _differences(ends: TrackEnds, straight: Any) -> Iterator[str]:
    """Where the re-enactment cannot be like the recording, whatever the model."""
    if (roundabout := straight & (ends.detour > _DETOUR)).any():
        yield f"{_who(ends, roundabout)} went far out of their way; here they take the shortest"
    cut_off = ends.last_time == ends.last_time.max()
    if cut_off.sum() > max(0.1 * len(cut_off), 5):
        yield (
            f"{_who(ends, cut_off)} are still there in the last frame. Here they leave on reaching "
            "that place, so the crowd thins out sooner than the real one"
        )


def _on_floor(floor: BaseGeometry, seen: Floats, nearby: Floats) -> Floats:
    """Places on the floor. A head over a wall goes to the side on which its track is nearby."""
    room = room_for(floor, floor, CLEARANCE)
    places = nearest_in(room, seen)
    for k in np.flatnonzero(~in_sight(floor, nearby, places)):
        point, other = shapely.Point(seen[k]), shapely.Point(nearby[k])
        if pieces := polygons_of(room & point.buffer(STRETCH + LEAN, quad_segs=4)):
            own = min(pieces, key=other.distance)
            if own.distance(point) < LEAN + CLEARANCE:
                places[k] = nearest_in(own, seen[k : k + 1])
    return places


def _check_connected(ends: TrackEnds, floor: BaseGeometry, first: Floats, last: Floats) -> None:
    parts = shapely.STRtree(polygons_of(floor))
    apart = parts.nearest(shapely.points(first)) != parts.nearest(shapely.points(last))
    if apart.any():
        way = "from ({:.2f}, {:.2f}) to ({:.2f}, {:.2f})".format(*first[apart][0], *last[apart][0])
        message = f"has no way for {_who(ends, apart)}, such as {way}. Is a door missing?"
        raise SettingsError((("walkable",), message))


def _finish(floor: BaseGeometry, place: Floats, heading: Floats, radius: float) -> Goal:
    """People aim at the place, and leave on drawing level with it: a half disc behind it.

    So nobody has to turn back because the crowd has carried them past on one side.
    """
    angle = np.arctan2(heading[1], heading[0])
    ahead = np.array([np.cos(angle), np.sin(angle)])
    blocked = not in_sight(floor, place[None], place[None] + _STOP_SHORT * ahead)[0]
    centre = place - (_STOP_SHORT if blocked else _SPOT) * ahead
    arc = centre + radius * np.column_stack([np.cos(angle + _ARC), np.sin(angle + _ARC)])
    point = shapely.Point(place)
    region = min(polygons_of(shapely.Polygon(arc) & floor), key=point.distance)
    return Goal({"last seen": region}, aim=point.buffer(_SPOT, quad_segs=1))
