"""Maps of density, against closed forms."""

import numpy as np
import pytest
import shapely
import yaml
from shapely import box
from shapely.affinity import rotate

from pedrun.measurement.density import density_map, kernel_width
from pedrun.measurement.stream import open_stream
from pedrun.scenarios.base import layout_of
from pedrun.trajectories.floors import Levels
from support.cases import CONFIGS, design_of
from support.walkers import write_walkers

SIGMA = 0.7
TOP = 1 / (2 * np.pi * SIGMA**2)
ROOM = box(0, 0, 10, 6)


@pytest.fixture
def mapped(tmp_path):
    def of(starts, floor=ROOM, start=0.0, **options):
        starts = [(*person, 0, 0)[:4] for person in starts]
        file = write_walkers(tmp_path / "a.parquet", starts, floor=floor.wkt, **options)
        return density_map(open_stream(file), floor, SIGMA, start)

    return of


def middles(found):
    return np.meshgrid((found.x[1:] + found.x[:-1]) / 2, (found.y[1:] + found.y[:-1]) / 2)


def gaussians(found, *places):
    x, y = middles(found)
    return sum(TOP * np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * SIGMA**2)) for a, b in places)


@pytest.mark.parametrize(
    ("place", "images", "period"),
    [
        ((5.125, 3.125), [], 0),
        ((5.125, 0.375), [(5.125, -0.375)], 0),
        ((0.375, 0.125), [(-0.375, 0.125), (0.375, -0.125), (-0.375, -0.125)], 0),
        ((0.375, 3.125), [(10.375, 3.125)], 10),
    ],
    ids=["open", "wall", "corner", "periodic"],
)
def test_one_standing_person_is_a_gaussian_with_its_mirror_images(mapped, place, images, period):
    found = mapped([place], period=period)
    expected = gaussians(found, place, *images)
    for layer in (found.mean, found.peak):
        np.testing.assert_allclose(layer, expected, atol=0.02 * expected.max())
    assert found.mean.sum() * 0.25**2 == pytest.approx(1)


@pytest.mark.parametrize("degrees", [0, 30])
def test_one_person_in_a_row_of_seats(mapped, degrees):
    """In a channel, the kernel is a Gaussian along it, and even across it."""
    row = rotate(box(-5, -0.225, 5, 0.225), degrees, origin=(0, 0))
    top = np.nanmax(mapped([(0, 0)], row).peak)
    assert top == pytest.approx(1 / (0.45 * np.sqrt(2 * np.pi) * SIGMA), rel=0.1)


def test_an_even_crowd_has_its_density_up_to_the_walls(mapped):
    floor = box(0, 0, 6, 2) | box(0, 0, 1, 5)
    x, y = np.meshgrid(np.arange(0.25, 6, 0.5), np.arange(0.25, 5, 0.5))
    inside = shapely.contains_xy(floor, x, y)
    found = mapped(zip(x[inside], y[inside], strict=True), floor, seconds=1)
    on_floor = shapely.contains_xy(floor, *middles(found))
    np.testing.assert_allclose(found.peak[on_floor], 4, rtol=0.1)
    assert np.isnan(found.peak[~on_floor]).all()


def test_nothing_passes_a_wall_that_is_thinner_than_a_cell(mapped):
    found = mapped([(5.02, 1)], ROOM - box(5.05, 0, 5.07, 5.5))
    x, y = middles(found)
    assert found.peak[(x > 5) & (y < 3)].max() < 1e-6
    assert found.peak.max() == pytest.approx(2 * TOP, rel=0.1)


def test_the_peak_is_a_mean_over_five_seconds(mapped):
    """Someone who passes at speed v adds 1 / (v sqrt(2 pi) sigma) seconds per m2 on their line."""
    found = mapped([(0.5, 3.125, 2, 0)], box(0, 0, 30, 6), seconds=12, rate=40)
    passage = 1 / (2 * np.sqrt(2 * np.pi) * SIGMA)
    assert found.seconds == 5
    assert found.peak[12, [22, 62, 88]] == pytest.approx(passage / 5, rel=0.02)
    assert found.mean[12, 22] == pytest.approx(passage / 12, rel=0.02)


def test_the_warm_up_is_left_out(mapped):
    found = mapped([(0.5, 3, 1, 0)], start=6)
    assert found.peak[:, :8].max() < 1e-6 and found.seconds == pytest.approx(2.1)


def test_a_large_floor_has_a_wider_kernel():
    assert [kernel_width([box(0, 0, side, side)]) for side in (1, 125, 126)] == [0.7, 0.7, 1.4]


def test_the_foot_of_a_flight_is_shut_off_from_the_storey_above_it():
    """In the office, the flights to and from the first floor end on the same line in plan."""
    settings = design_of(yaml.safe_load((CONFIGS / "office.yaml").read_text())).points[0].settings
    levels = Levels.of(layout_of(settings).building.described())
    floor = levels.divided(levels.storey_of(levels.names.index("first")))
    top, foot = (shapely.LineString([(-0.5, y), (0.5, y)]) for y in (7.7, 6.2))
    assert floor.contains(top) and not floor.contains(foot)
