"""Recordings as targets: the real tracks and their re-enactment are measured by the same code."""

from functools import partial
from pathlib import Path

from pedrun.calibration.targets import Target
from pedrun.config.section import parse, unknown, word
from pedrun.errors import InputError
from pedrun.io.yaml_file import Document
from pedrun.measurement import crowd_figures as figures
from pedrun.measurement.experiment_measures import Figures
from pedrun.measurement.paths import Paths, mean
from pedrun.scenarios.base import layout_of
from pedrun.scenarios.trajectory_files import TrajectoryFile
from pedrun.studies.expansion import make_design
from pedrun.world.layout import Layout

ONLY_POINT = 0.0
# These are in metres. All other errors are shares of the recorded value.
_DISTANCE_TOLERANCES = {"wall_distance_10": 0.07, "neighbour_distance_50": 0.05}
_TOLERANCE = 0.10


def recording_targets(
    document: Document, model: dict[str, object], name: str | None, metric: str | None
) -> list[Target]:
    """A target for one metric of a scenario of type `recording`, or for each. They share a run."""
    scenario = document.data.get("scenario")
    if not isinstance(scenario, dict) or word(scenario.get("type")) != "recording":
        raise InputError(f"{document.name}: expected a scenario with 'type: recording'")
    if not scenario.get("file"):
        raise InputError(document.problem(("scenario", "file"), "is required"))
    data = document.data | {"model": model, "sweep": None}
    own = Document(data, document.name, document.places, [], document.folder, document.files)
    settings = make_design(own, base_only=True).points[0].settings
    layout = layout_of(settings)

    source = parse(
        TrajectoryFile, {k: scenario[k] for k in TrajectoryFile.model_fields & scenario.keys()}
    )
    real = Paths.of(source.read(document.folder)).without_skipped_frames()
    first, last = figures.track_times(real)
    # A run has its own column `travel_time`, which includes any wait for room to enter.
    values = {"travel_time": mean(last - first)} | _measure(real, layout)
    if metric is not None and metric not in values:
        raise InputError(unknown(metric, values, "metric"))
    for key in [metric] if metric else values:
        if not values[key] > 0 and not (key in _DISTANCE_TOLERANCES and values[key] <= 0):
            raise InputError(
                f"{source.file} gives no {key}. Move the line or area to where people walk, "
                "or choose a `metric`"
            )

    # As at the doors, a run that takes over twice as long as real people counts as unfinished.
    entering = layout.groups[0].inflow
    start = entering.start if entering else 0.0
    limit = settings.time.limit or round(start + 20 + 2 * (last.max() - first.min()))
    measure, name = partial(_measure, layout=layout), name or Path(source.file).stem
    return [
        Target(
            name=f"{name} {key}",
            credit=Path(source.file).name,
            scenario=document,
            metric=key,
            x="",
            values={ONLY_POINT: values[key]},
            settings={ONLY_POINT: {"time.limit": limit}},
            relative=key not in _DISTANCE_TOLERANCES,
            tolerance=_DISTANCE_TOLERANCES.get(key, _TOLERANCE),
            measures={ONLY_POINT: measure},
        )
        for key in ([metric] if metric else values)
    ]


def _measure(paths: Paths, layout: Layout) -> Figures:
    span = figures.steady_span(paths, next(iter(layout.lines.values()), None))
    found = {
        f"line.{name}.steady_flow": paths.crossings(line).flow(*figures.STEADY)
        for name, line in layout.lines.items()
    }
    for name, area in layout.areas.items():
        density, speed = figures.density_and_speed(paths, area, span)
        found |= {f"area.{name}.steady_density": density, f"area.{name}.steady_speed": speed}
    found |= figures.percentiles(
        "wall_distance", figures.wall_distances(paths, layout.walkable), [10]
    )
    near = figures.neighbour_distances(paths, None)
    return found | figures.percentiles("neighbour_distance", near, [50])
