"""Who is in sight, and from which points the walls act."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from support.twins.people import dot, left_of, length


class WallPoint(NamedTuple):
    position: np.ndarray
    segments: list  # the wall that it lies on, or the two that meet in it
    path: list  # corners of the outline, up to the far end of the next wall on either side

    def shifted(self, distance):
        """The point that far along the outline: round one corner at most, then straight on."""
        rest = abs(distance)
        corner, beyond = self.path[-2:] if distance > 0 else self.path[1::-1]
        to_corner = length(corner - self.position)
        if rest < to_corner:
            return self.position + (corner - self.position) * rest / to_corner
        return corner + (beyond - corner) * (rest - to_corner) / length(beyond - corner)


class Surroundings:
    def __init__(self, floor, period=0.0, walled=True):
        if period:
            floor = shapely.union_all([translate(floor, k * period) for k in range(-1, 2)])
        self.floor, self.period = orient(floor), period
        self.padded = self.floor.buffer(1e-9, join_style="mitre")
        shapely.prepare(self.padded)
        rings = [self.floor.exterior, *self.floor.interiors] if walled else []
        self.rings = [_corners(ring) for ring in rings]

    def sees(self, here, there):
        ends = np.stack(np.broadcast_arrays(here, there), axis=-2)
        return shapely.covers(self.padded, shapely.linestrings(ends))

    def nearest_images(self, me, others):
        position = others.position.copy()
        if self.period:
            position[:, 0] -= self.period * np.round((position - me.position)[:, 0] / self.period)
        return others._replace(position=position)

    def wall_points(self, me):
        """Local minima of the distance along the outline, in sight and not beyond the goal."""
        for corners in self.rings:
            for k, start in enumerate(corners):
                before, end, after = (corners[(k + n) % len(corners)] for n in (-1, 1, 2))
                arriving, leaving, to_me = start - before, end - start, me.position - start
                share = dot(to_me, leaving) / dot(leaving, leaving)
                if 0 <= share <= 1 and dot(to_me, left_of(leaving)) > 0:
                    foot = start + share * leaving
                    point = WallPoint(foot, [(start, end)], [before, start, end, after])
                elif share < 0 < dot(to_me, arriving) and dot(left_of(arriving), leaving) < 0:
                    point = WallPoint(start, [(before, start), (start, end)], [before, start, end])
                else:
                    continue
                ahead = dot(point.position - me.position, me.direction)
                if ahead < me.remaining and self.sees(me.position, point.position):
                    yield point


def _corners(ring):
    points = np.array(ring.coords)[:-1]
    arriving, leaving = points - np.roll(points, 1, 0), np.roll(points, -1, 0) - points
    sine = dot(left_of(arriving), leaving) / length(arriving) / length(leaving)
    return points[abs(sine) > 1e-7]
