"""Pictures show a closed connection as closed, and which way a one-way connection leads."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

import pedrun
from pedrun.measurement.stream import open_stream
from pedrun.plots.clips import cut
from pedrun.plots.markers import ARROW, CLOSED_DOOR, CLOSED_EXIT, EXIT
from pedrun.plots.preview import preview_figure
from pedrun.replays.pictures import ClipFigure
from support.buildings import alone, line, one_flight
from support.cases import box, design_of
from support.chromium import chromium_fixture, visit_fixture  # noqa: F401

# The first person fills the exit at 1 s. The door is closed from 3 to 5 s.
PLAN = {
    "type": "plan",
    "walkable": box(0, 0, 10, 6),
    "exits": {"full": {"area": box(0, 0, 1, 2), "capacity": 1}, "east": box(9.5, 0, 10, 6)},
    "doors": {"d": {"line": line(5, 0, 5, 6), "closed": [[3, 5]], "from": "POINT (0 0)"}},
    "groups": [alone(2, 1), alone(1, 5.5)],
}
SOURCE = {"model": {"type": "csm"}, "scenario": PLAN, "output": {"every": 10}}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    pedrun.run(SOURCE, out=(folder := tmp_path_factory.mktemp("run")), jobs=1)
    return next(folder.glob("trajectories/*.parquet"))


def places_in(figure, colour):
    """x and y of the pixels of the first panel that have a colour."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255
    rows, columns = np.nonzero(np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.005)
    return figure.axes[0].transData.inverted().transform(np.column_stack([columns, rows]))


def is_at(places, x, y):
    return bool((np.hypot(*(places - [x, y]).T) < 0.1).any())


@pytest.mark.parametrize(
    ("time", "door_closed", "exit_full"), [(0.5, False, False), (4, True, True), (6, False, True)]
)
def test_a_still_shows_what_is_closed_at_its_moment(file, time, door_closed, exit_full):
    drawing = ClipFigure([cut(open_stream(file), "", None, 1000)], "speed", 8)
    drawing.show(time, "")
    assert is_at(places_in(drawing.figure, CLOSED_DOOR), 5, 1) == door_closed
    assert is_at(places_in(drawing.figure, CLOSED_EXIT if exit_full else EXIT), 0.5, 0.3)


def test_a_film_closes_and_opens_its_door(file, tmp_path):
    red, shown = np.rint(255 * np.array(to_rgb(CLOSED_DOOR))), []
    with Image.open(pedrun.replay(file, out=tmp_path / "a.gif")) as film:
        for picture in ImageSequence.Iterator(film):
            shown.append((np.asarray(picture.convert("RGB")) == red).all(axis=2).sum() > 200)
    assert np.flatnonzero(np.diff(shown)).size == 2
    assert not shown[0]


@pytest.mark.parametrize("side", [0, 10])
def test_an_arrow_points_the_way_through_a_door(side):
    doors = {"d": {"line": line(5, 0, 5, 6), "from": f"POINT ({side} 0)", "open": 1}}
    plan = PLAN | {"doors": doors}
    figure = preview_figure(design_of(SOURCE | {"scenario": plan}).points[0].settings)
    x, y = places_in(figure, ARROW).T
    assert is_at(places_in(figure, CLOSED_DOOR), 5, 1)
    assert (x[np.abs(y - 3).argmax()] > 5) == (side == 0)  # its head is its widest part


@pytest.mark.parametrize("down", [True, False])
def test_an_arrow_points_the_way_along_a_stair(down):
    plan = {"type": "plan"} | one_flight(alone(9 if down else 16, 4.6), down=down)
    plan["stairs"]["s"] |= {"direction": "down" if down else "up", "open": 5}
    figure = preview_figure(design_of(SOURCE | {"scenario": plan}).points[0].settings)
    x, y = places_in(figure, ARROW).T
    assert (x[np.abs(y - 5).argmax()] > 12.5) == down
    assert is_at(places_in(figure, CLOSED_DOOR), 10, 5.3)


def test_the_page_shows_what_is_closed_and_the_arrow(file, tmp_path, visit):
    page = visit(pedrun.replay(file, out=tmp_path / "a.html"))
    page.wait_for_selector("#play:enabled")

    def has(time, colour):
        page.fill("#scrub", str(time))
        return page.evaluate(
            """async (colour) => {
                await new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)));
                const canvas = document.querySelector("canvas");
                const pen = canvas.getContext("2d");
                const { data } = pen.getImageData(0, 0, canvas.width, canvas.height);
                const matches = (_, k) => k % 4 === 0 && colour.every((c, n) => data[k + n] === c);
                return data.filter(matches).length;
            }""",
            [round(255 * part) for part in to_rgb(colour)],
        )

    assert [has(time, CLOSED_DOOR) > 500 for time in (2, 4, 6)] == [False, True, False]
    assert [has(time, CLOSED_EXIT) > 2000 for time in (0.5, 2)] == [False, True]
    assert has(2, ARROW) > 20
