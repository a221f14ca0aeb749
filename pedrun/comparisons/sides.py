"""One side of a comparison: its trajectories, and all that is measured on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pedrun.geometry.places import Area
from pedrun.measurement import crowd_figures as figures
from pedrun.measurement.measure import Measurement, measure_trajectories
from pedrun.measurement.paths import Line, Paths, mean
from pedrun.trajectories.reading import Trajectories
from pedrun.trajectories.sampling import frame_stride
from pedrun.wording.parameter_sets import parameter_set
from pedrun_kernels.geometry import Floats

# Each measure's unit and meaning. Percentiles are listed under their common name.
MEASURES = {
    "people": ("", "Tracks."),
    "duration": ("s", "From the first frame to the last."),
    "crossings": ("", "Of the line."),
    "flow": ("1/s", "(N - 1) / (last - first) at the line."),
    "specific_flow": ("1/(m s)", "Per metre of the line."),
    "steady_flow": ("1/s", "In the steady time."),
    "density": ("1/m2", "In the area, over all frames."),
    "steady_density": ("1/m2", "In the area, in the steady time."),
    "speed": ("m/s", "Displacement over 0.4 s, in the area if one is given."),
    "steady_speed": ("m/s", "Displacement over 1 s, which leaves out sway, in the steady time."),
    "travel_time": ("s", "From first seen to last seen, of the tracks that are not cut off."),
    "cut_off": ("", "Tracks that the start or the end of the file cuts off."),
    "wall_distance": ("m", "To the nearest wall, on the whole floor; negative beyond it."),
    "neighbour_distance": ("m", "To the nearest other centre, in the area if one is given."),
}


@dataclass(frozen=True)
class Side:
    title: str
    trajectories: Trajectories  # time counts from the first frame
    paths: Paths
    measurement: Measurement
    passages: Floats  # the times of the crossings, or without a line of the tracks' ends, in order
    samples: dict[str, Floats]  # the values behind each set of percentiles
    figures: dict[str, float]  # NaN where one does not exist


def measure_side(title: str, whole: Trajectories, line: Line | None, area: Area | None) -> Side:
    whole = _from_first_frame(whole)
    paths = Paths.of(whole)
    measurement = measure_trajectories(whole, line=line, area=area, window=1e12)
    summary = {k: math.nan if v is None else v for k, v in measurement.summary.items()}
    first, last = figures.track_times(paths)
    passages = measurement.crossings["time"].to_numpy() if line else np.sort(last)

    samples = {}
    if not whole.periodic_length:
        span = figures.steady_span(paths, line)
        density, summary["steady_speed"] = figures.density_and_speed(paths, area, span)
        if area:
            summary["steady_density"] = density
        if line:
            summary["steady_flow"] = paths.crossings(line).flow(*figures.STEADY)
        is_cut = figures.cut_off(paths, starts_whole=whole.run is not None)
        samples["travel_time"], summary["cut_off"] = (last - first)[~is_cut], int(is_cut.sum())
        summary["travel_time"] = mean(samples["travel_time"])
    if whole.walkable_area:
        samples["wall_distance"] = figures.wall_distances(paths, whole.walkable_area)
    samples["neighbour_distance"] = figures.neighbour_distances(paths, area)
    found = {name: summary[name] for name in MEASURES if name in summary}
    for name, values in samples.items():
        found |= figures.percentiles(name, values)
    return Side(title, whole, paths, measurement, passages, samples, found)


def parameter_lines(sides: Sequence[Side]) -> list[str]:
    """For each side whose file names a model."""
    runs = zip("AB", (side.trajectories.run for side in sides), strict=True)
    return [
        f"Parameters of {letter}: {parameter_set(run['model']).description}"
        for letter, run in runs
        if isinstance(run, dict) and isinstance(run.get("model"), dict)
    ]


def described(measure: str) -> tuple[str, str]:
    """Its unit and meaning."""
    if measure in MEASURES:
        return MEASURES[measure]
    name, _, percentile = measure.rpartition("_")
    unit, meaning = MEASURES[name]
    return unit, f"{meaning} {percentile} % are below this."


def _from_first_frame(whole: Trajectories) -> Trajectories:
    """Frames numbered from 0, without gaps where the file kept only every nth."""
    frames = whole.table["frame"].to_numpy() - whole.table["frame"].min()
    stride = frame_stride(frames)
    table = whole.table[["id", "x", "y"]].assign(frame=frames // stride)
    return replace(whole, table=table, frame_rate=whole.frame_rate / stride)
