"""Points along a DXF spline.

ezdxf's own conversion leaves closed splines open, and rounds the corners of those of degree 1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

_MOST_HALVINGS = 12


def spline_points(entity: Any, tolerance: float, most: int) -> Points:
    """Rows of x, y and z, whose chords stay within the tolerance. It stops above `most` points."""
    is_fitted = entity.closed and not entity.control_point_count()
    curve, knots = _closed_through(entity.fit_points) if is_fitted else _nurbs(entity)
    # Thirds first: the middle of an S-shaped piece may lie on its chord.
    places = np.interp(np.arange(3 * len(knots) - 2) / 3, np.arange(len(knots)), knots)
    for _ in range(_MOST_HALVINGS):
        points, middles = curve(places), (places[:-1] + places[1:]) / 2
        gaps = np.linalg.norm(curve(middles) - (points[:-1] + points[1:]) / 2, axis=1)
        if len(places) > most or not (gaps > tolerance).any():
            break
        places = np.union1d(places, middles[gaps > tolerance])
    return curve(places)


def _closed_through(fit_points: Any) -> tuple[Callable[[Points], Points], Points]:
    """A periodic cubic spline, with the length along the chords as its parameter."""
    from scipy.interpolate import CubicSpline  # slow to import, and rarely needed

    ring = np.array([*fit_points, fit_points[0]], float)
    steps = np.linalg.norm(np.diff(ring, axis=0), axis=1)
    knots = np.append(0, np.cumsum(steps[steps > 0]))
    return CubicSpline(knots, ring[np.append(True, steps > 0)], bc_type="periodic"), knots


def _nurbs(entity: Any) -> tuple[Callable[[Points], Points], Points]:
    """The curve, and the knots of the part on which it is defined."""
    from scipy.interpolate import BSpline

    tool = entity.construction_tool()
    points, knots = np.array([p.xyz for p in tool.control_points]), np.array(tool.knots())
    weights = np.array(tool.weights() or np.ones(len(points)))[:, None]
    weighted = BSpline(knots, np.hstack([points * weights, weights]), tool.degree)

    def curve(places: Points) -> Points:
        values: Points = weighted(places)
        return values[:, :3] / values[:, 3:]

    return curve, np.unique(knots[tool.degree : len(points) + 1])
