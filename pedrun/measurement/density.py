"""Maps of density, with a Gaussian kernel that walls reflect.

Each position is smoothed by diffusion on the floor. In the open, that gives a Gaussian kernel. At
walls it loses nobody and lets nothing through, so an even crowd has its true density everywhere.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from pedrun.measurement.stream import TrajectoryStream

Floats = NDArray[np.float64]

PEAK_SECONDS = 5.0
_SIGMA = 0.7  # m; about the distance between neighbours in a crowd of 2 /m2
_CELLS_PER_SIGMA = 2.8
_MOST_CELLS = 250_000
_RATE = 1 / 6  # the share that a step moves to each neighbour; it gives a Gaussian's 4th moment
_BATCH = 16  # intervals that are smoothed together


@dataclass(frozen=True)
class DensityMap:
    """The cells' edges, and arrays of rows (y) by columns (x) in 1/m2, with NaN off the floor."""

    x: Floats
    y: Floats
    mean: Floats
    peak: Floats
    """The highest mean over one of the consecutive intervals, or over the last `seconds`."""
    seconds: float


def kernel_width(floors: list[BaseGeometry]) -> float:
    """The standard deviation in m. It is doubled until the largest floor's cells are few enough."""
    area = max(shapely.envelope(floor).area for floor in floors)
    excess = area * (_CELLS_PER_SIGMA / _SIGMA) ** 2 / _MOST_CELLS
    return _SIGMA * 2.0 ** max(math.ceil(math.log(excess, 4)), 0)


def definition(sigma: float) -> str:
    """For a caption."""
    return (
        f"Each person is spread over the floor by a Gaussian kernel with a standard deviation of "
        f"{sigma:g} m, which walls reflect. One person who stands in the open gives "
        f"{1 / (2 * math.pi * sigma**2):.2g} /m² at most."
    )


def density_map(
    stream: TrajectoryStream, floor: BaseGeometry, sigma: float, start: float = 0.0
) -> DensityMap:
    """From `start`, in s, to the last frame. Frames without people count too."""
    mesh = _Mesh(floor, sigma, stream.period)
    frames = stream.frames[stream.times >= min(start, stream.times[-1])]
    span = int(frames[-1] - frames[0]) + 1
    length = min(max(round(PEAK_SECONDS * stream.frame_rate), 1), span)
    # A column for each interval, of which the last may be short, and one for the last frames.
    shape = (len(mesh.areas), -(-span // length) + 1)
    visits = sparse.csc_array(shape)
    for part in stream.parts(frames):
        since = part["frame"].to_numpy() - frames[0]
        late = np.flatnonzero(since >= span - length)
        rows = np.append(np.arange(len(since)), late)
        intervals = np.append(since // length, np.full(len(late), shape[1] - 1))
        x, y = part["x"].to_numpy()[rows], part["y"].to_numpy()[rows]
        visits += mesh.counted(x, y, intervals, shape[1])

    total, peak = np.zeros(shape[0]), np.zeros(shape[0])
    for first in range(0, shape[1], _BATCH):
        smooth = mesh.smoothed(visits[:, first : first + _BATCH].toarray())
        total += smooth[:, : shape[1] - 1 - first].sum(axis=1)
        peak = np.maximum(peak, smooth.max(axis=1))
    layers = mesh.picture(total / span), mesh.picture(peak / length)
    return DensityMap(mesh.x, mesh.y, *layers, length / stream.frame_rate)


class _Mesh:
    """The floor, cut along a grid. A cell that a wall divides has a piece on each side."""

    def __init__(self, floor: BaseGeometry, sigma: float, period: float) -> None:
        (x0, y0, x1, y1), side = floor.bounds, sigma / _CELLS_PER_SIGMA
        self.x, self.y = (
            np.linspace(low, high, max(math.ceil((high - low) / side - 1e-9), 1) + 1)
            for low, high in ((x0, x1), (y0, y1))
        )
        self.sides = np.array([self.x[1] - self.x[0], self.y[1] - self.y[0]])
        self.columns = len(self.x) - 1
        cells: Any = shapely.box(self.x[:-1], self.y[:-1, None], self.x[1:], self.y[1:, None])
        cells = cells.ravel()
        shapely.prepare(floor)
        whole = shapely.contains(floor, cells)
        cut = np.flatnonzero(~whole & shapely.intersects(floor, cells))
        parts, owners = shapely.get_parts(
            shapely.intersection(cells[cut], floor), return_index=True
        )
        kept = shapely.area(parts) > 1e-6 * self.sides.prod()
        self.whole = int(whole.sum())  # they come first
        self.pieces = np.append(cells[whole], parts[kept])
        self.cells = np.append(np.flatnonzero(whole), cut[owners[kept]])
        self.areas = shapely.area(self.pieces)
        self.tree = shapely.STRtree(self.pieces)
        self.alone = np.bincount(self.cells, minlength=len(cells)) == 1
        self.largest = np.full(len(cells), -1)  # of each cell's pieces
        order = np.argsort(self.areas)
        self.largest[self.cells[order]] = order

        amounts = (sigma / self.sides) ** 2 / 2
        self.steps = math.ceil(amounts.max() / _RATE)
        links = [self._links(axis, period) for axis in (0, 1)]
        self.shifts = [self._transfer(one) - self._transfer(one.T) for one in links]
        both: Any = sum(
            a / self.steps * (one + one.T) for a, one in zip(amounts, links, strict=True)
        )
        # A tiny piece exchanges more slowly, both ways, or it would lose more than it holds.
        slowdown = np.minimum(0.9 * self.areas / np.maximum(both.sum(axis=1), 1e-300), 1)
        both = both.tocoo()
        both.data *= np.minimum(slowdown[both.row], slowdown[both.col])
        self.step = (sparse.eye_array(len(self.areas)) + self._transfer(both)).tocsr()

    def counted(self, x: Floats, y: Floats, intervals: NDArray[np.int64], count: int) -> Any:
        """The people in each piece and interval. Off the floor, the nearest piece counts."""
        places = [
            np.clip((values - edges[0]) / side, 0, len(edges) - 1 - 1e-9)
            for values, edges, side in zip((x, y), (self.x, self.y), self.sides, strict=True)
        ]
        cells = places[1].astype(int) * self.columns + places[0].astype(int)
        pieces, ambiguous = self.largest[cells], ~self.alone[cells]
        pieces[ambiguous] = self.tree.nearest(shapely.points(x[ambiguous], y[ambiguous]))
        row, column = np.divmod(self.cells[pieces], self.columns)
        from_middle = np.clip([places[0] - column, places[1] - row], 0, 1) - 0.5
        people, *offsets = (
            sparse.csc_array((values, (pieces, intervals)), shape=(len(self.areas), count))
            for values in (np.ones(len(x)), *from_middle)
        )
        # A share goes from one neighbour to the other, so that a kernel is centred on its person
        # and not on their cell.
        return people + sum(s @ one / 2 for s, one in zip(self.shifts, offsets, strict=True))

    def _transfer(self, links: Any) -> Any:
        """The matrix that moves people along links, each from its row's piece to its column's."""
        held = np.maximum(self.areas, links.sum(axis=1))
        return (links.T - sparse.diags_array(links.sum(axis=1))) @ sparse.diags_array(1 / held)

    def _links(self, axis: int, period: float) -> Any:
        """From each piece to the next ones along an axis: the open edge times the cells' side."""
        count = len(self.areas)
        own = sparse.csr_array(
            (np.ones(count), (np.arange(count), self.cells)), shape=(count, len(self.largest))
        )
        grid = np.arange(len(self.largest)).reshape(-1, self.columns)
        after = np.roll(grid, -1, 1 - axis)
        if axis or not period:
            grid, after = (np.delete(cells, -1, 1 - axis) for cells in (grid, after))
        one, other = (own[:, grid.ravel()] @ own[:, after.ravel()].T).nonzero()

        edges = np.full(len(one), self.sides[1 - axis])
        at_wall = np.maximum(one, other) >= self.whole
        near, far = self.pieces[one[at_wall]], self.pieces[other[at_wall]]
        wraps = (self.cells[other] < self.cells[one])[at_wall]
        far[wraps] = shapely.transform(far[wraps], lambda points: points + np.array([period, 0]))
        edges[at_wall] = shapely.length(shapely.intersection(near, far))
        return sparse.csr_array((edges * self.sides[axis], (one, other)), shape=(count, count))

    def smoothed(self, people: Floats) -> Floats:
        """The density in each piece, for each column of people in each piece."""
        for _ in range(self.steps):
            people = self.step @ people
        return np.maximum(people / self.areas[:, None], 0)

    def picture(self, values: Floats) -> Floats:
        """Each cell shows its largest piece."""
        return np.where(self.largest >= 0, values[self.largest], np.nan).reshape(-1, self.columns)
