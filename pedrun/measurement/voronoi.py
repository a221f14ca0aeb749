"""Voronoi density, computed by PedPy."""

import logging

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pedrun.errors import InputError, import_extra
from pedrun.geometry.places import Area
from pedrun.trajectories.reading import Trajectories

log = logging.getLogger(__name__)

# A tracked head can lean this far over a barrier, in m. Further out, the walls must be wrong.
_MAX_LEAN = 0.5
_WALL_GAP = 1e-3  # m


def voronoi_density(
    trajectories: Trajectories, area: Area, frames: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Per frame, the shares of people's Voronoi cells that lie in the area, per m2 of it."""
    walkable, table = trajectories.walkable_area, trajectories.table[["id", "frame", "x", "y"]]
    if walkable is None:
        raise InputError("--voronoi needs the walls, which this file lacks; give --walkable")
    table = _moved_inside(table, walkable)
    if period := trajectories.periodic_length:
        if area.bounds[0] < 0 or area.bounds[2] > period:
            raise InputError(f"--voronoi needs an --area between x = 0 and x = {period:g}")
        log.warning(
            "Voronoi cells end at the periodic boundary, x = 0 and %g. Keep the area away from it.",
            period,
        )
    # Importing PedPy adds a log handler, which would print the warnings above a second time.
    pedpy = import_extra("pedpy", "pedpy")
    try:
        measured = pedpy.MeasurementArea(area)
        cells = pedpy.compute_individual_voronoi_polygons(
            traj_data=pedpy.TrajectoryData(data=table, frame_rate=trajectories.frame_rate),
            walkable_area=pedpy.WalkableArea(walkable),
        )
        density, _ = pedpy.compute_voronoi_density(
            individual_voronoi_data=cells, measurement_area=measured
        )
    except (pedpy.PedPyError, shapely.errors.ShapelyError) as error:
        raise InputError(f"PedPy cannot compute this Voronoi density: {error}") from error
    return np.asarray(density.set_index("frame")["density"].loc[frames], dtype=np.float64)


def _moved_inside(table: pd.DataFrame, walkable: Area) -> pd.DataFrame:
    """The table, with positions just outside the walkable area moved to the nearest point in it."""
    x, y = (table[name].to_numpy(copy=True) for name in "xy")
    outside = np.flatnonzero(~shapely.intersects_xy(walkable, x, y))
    if not len(outside):
        return table
    points = shapely.points(x[outside], y[outside])
    distances = shapely.distance(points, walkable)
    too_far = outside[distances > _MAX_LEAN]
    for person, frame, *point in table.iloc[too_far[:1]].itertuples(index=False):
        raise InputError(
            f"person {person} is outside the walkable area in frame {frame}, at ({point[0]:g}, "
            f"{point[1]:g}); --voronoi needs every position within {_MAX_LEAN:g} m of it, and "
            f"{len(too_far)} are not"
        )
    furthest = outside[distances.argmax()]
    log.warning(
        "%d of %d positions are outside the walkable area, by up to %.2g m (person %d in frame "
        "%d). For the Voronoi density, each is moved to the nearest point inside.",
        *(len(outside), len(table), distances.max(), *table[["id", "frame"]].iloc[furthest]),
    )
    paths = shapely.shortest_line(points, walkable.buffer(-_WALL_GAP))
    x[outside], y[outside] = shapely.get_coordinates(paths)[1::2].T
    return table.assign(x=x, y=y)
