"""Voronoi density, computed by PedPy."""

import logging

import numpy as np
import shapely
from numpy.typing import NDArray

from pedrun.errors import InputError, import_extra
from pedrun.io.places import Area
from pedrun.io.trajectories import Trajectories

log = logging.getLogger(__name__)


def voronoi_density(
    trajectories: Trajectories, area: Area, frames: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Per frame, the shares of people's Voronoi cells that lie in the area, per m2 of it."""
    pedpy = import_extra("pedpy", "pedpy")
    walkable, table = trajectories.walkable_area, trajectories.table[["id", "frame", "x", "y"]]
    if walkable is None:
        raise InputError("--voronoi needs the walls, which this file lacks; give --walkable")
    outside = table[~shapely.intersects_xy(walkable, table["x"].to_numpy(), table["y"].to_numpy())]
    for person, frame, x, y in outside.head(1).itertuples(index=False):
        raise InputError(
            f"person {person} is outside the walkable area in frame {frame}, at ({x:g}, {y:g}); "
            f"--voronoi needs every position inside it, and {len(outside)} are not"
        )
    if period := trajectories.periodic_length:
        if area.bounds[0] < 0 or area.bounds[2] > period:
            raise InputError(f"--voronoi needs an --area between x = 0 and x = {period:g}")
        log.warning("Voronoi cells end at the seam, x = 0 and %g: keep the area off it.", period)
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
