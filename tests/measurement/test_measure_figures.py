"""Every figure and column of `measure`, for three walks that are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import pedrun

NAN = np.nan
# At 2 frames a second, from frame 10. Speeds reach one frame back and ahead.
WALKS = {
    7: (10, [-1.5, -0.5, 0.5, 1.5, 2.5, 3.5, 4.5], 1),  # 2 m/s
    3: (10, [0.9, 0.7, 0.3, -0.5, -0.9, -1.1, -1.1], 2),  # 0.4, 0.6, 1.2, 1.2, 0.6, 0.2, 0 m/s
    5: (13, [-0.9, -0.6, -0.3, 0.6], 3),  # 0.6, 0.6, 1.2, 1.8 m/s
}
LINE, AREA = (0, 0, 0, 4), (-1, 0, 1, 4)
TIMES = [5.75, 6.1875, 7.5 + 0.5 / 3]


def save(tmp_path, walks, fps=2):
    tables = [
        pd.DataFrame({"id": k, "frame": first + np.arange(len(x)), "x/m": x, "y/m": y})
        for k, (first, x, y) in walks.items()
    ]
    file = tmp_path / "walks.csv"
    file.write_text(f"# framerate: {fps}\n" + pd.concat(tables).to_csv(index=False))
    return file


def assert_table(found, **expected):
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected), False, rtol=1e-12)


def test_the_summary_and_the_three_tables(tmp_path):
    result = pedrun.measure(save(tmp_path, WALKS), line=LINE, area=AREA, window=1.5)
    inside = np.array([1, 2, 2, 2, 2, 1, 1])
    speed_sums = np.array([0.4, 2 + 0.6, 2 + 1.2, 1.2 + 0.6, 0.6 + 0.6, 1.2, 1.8])
    flow = 2 / (TIMES[2] - TIMES[0])
    assert result.summary == pytest.approx(
        {
            "people": 3,
            "frame_rate": 2,
            "duration": 3,
            "crossings": 3,
            "flow": flow,
            "specific_flow": flow / 4,
            "median_gap": (TIMES[2] - TIMES[0]) / 2,
            "density": 11 / 7 / 8,
            "speed": 12.2 / 11,
        }
    )
    assert_table(
        result.crossings, id=[7, 3, 5], time=TIMES, count=[1, 2, 3], gap=[NAN, *np.diff(TIMES)]
    )
    assert_table(
        result.frames,
        frame=np.arange(10, 17),
        time=np.arange(10, 17) / 2,
        count=[0, 0, 1, 2, 2, 2, 3],
        density=inside / 8,
        speed=speed_sums / inside,
    )
    assert_table(
        result.windows,
        start=[5, 6.5],
        end=[6.5, 8],
        crossings=[2, 1],
        flow=[2 / 1.5, 1 / 1.5],
        specific_flow=[2 / 1.5 / 4, 1 / 1.5 / 4],
        density=[5 / 3 / 8, 5 / 3 / 8],
        speed=[6.2 / 5, 4.2 / 5],
    )


def test_without_a_line_or_an_area_there_is_only_everyones_speed(tmp_path):
    result = pedrun.measure(save(tmp_path, WALKS))
    speed = (7 * 2 + 4.2 + 4.2) / 18
    assert result.summary == pytest.approx(
        {"people": 3, "frame_rate": 2, "duration": 3, "speed": speed}
    )
    assert (list(result.crossings), len(result.crossings)) == (["id", "time", "count", "gap"], 0)
    assert list(result.frames) == ["frame", "time", "speed"]
    assert (list(result.windows), len(result.windows)) == (["start", "end", "speed"], 0)


def test_the_median_gap_is_not_the_mean(tmp_path):
    walks = {k: (first, [-1, 1], 1) for k, first in enumerate([0, 2, 6, 26])}
    assert pedrun.measure(save(tmp_path, walks), line=LINE).summary["median_gap"] == 2


def test_speed_looks_a_fifth_of_a_second_back_and_ahead(tmp_path):
    """At 25 frames a second that is 5 frames, so a jump of 1 m shows in 10 of them."""
    file = save(tmp_path, {0: (0, [0] * 15 + [1] * 15, 1)}, fps=25)
    speeds = pedrun.measure(file).frames["speed"]
    assert speeds.tolist() == pytest.approx([0] * 10 + [1 / 0.4] * 10 + [0] * 10)


def sparse(tmp_path, **options):
    """Every fourth frame from 8 s to 28 s, in cm. The crossings are at 9.5 s and at 12 s."""
    rows = [(0, 16, -300), (0, 20, 100), (1, 20, -100), (1, 24, 0), (1, 28, 100), (2, 56, 900)]
    file = tmp_path / "sparse.txt"
    file.write_text("".join(f"{k} {frame} {x} 100\n" for k, frame, x in rows))
    return pedrun.measure(file, fps=2, unit="cm", **options)


def test_a_file_with_few_frames_and_no_units(tmp_path):
    result = sparse(tmp_path, line=LINE, area=(-2, 0, 2, 2))
    assert result.crossings["time"].tolist() == [9.5, 12]
    assert result.summary["median_gap"] == 2.5
    assert result.frames["count"].tolist() == [0, 1] + [2] * 9
    assert_table(
        result.windows,
        start=[8, 18],
        end=[18, 28],
        crossings=[2, 0],
        flow=[0.2, 0],
        specific_flow=[0.05, 0],
        density=[4 / 5 / 8, 0],
        speed=[(2 + 3 * 0.5) / 4, NAN],
    )


def test_a_window_is_at_least_the_time_between_two_frames(tmp_path):
    assert len(sparse(tmp_path, window=2).windows) == 10
    with pytest.raises(pedrun.InputError, match="at least 2 s"):
        sparse(tmp_path, window=1.9)
    with pytest.raises(pedrun.InputError, match="above 0"):
        sparse(tmp_path, window=np.inf)


def test_a_file_of_one_frame_has_a_density_and_no_speed(tmp_path):
    result = pedrun.measure(save(tmp_path, {0: (3, [0.5], 1)}), area=AREA)
    assert [result.summary[name] for name in ("duration", "density", "speed")] == [0, 1 / 8, None]


def test_an_area_that_nobody_enters_is_named(tmp_path, caplog):
    sparse(tmp_path, area=(-2, 0, 2, 2))
    assert "Nobody" not in caplog.text
    assert sparse(tmp_path, area=(20, 0, 22, 2)).summary["density"] == 0
    assert "Nobody enters the area. In metres, positions span x = -3 to 9" in caplog.text


def test_an_area_may_be_one_lap_long_and_no_more(tmp_path):
    file = save(tmp_path, {0: (0, [0.25, 0.5], 1)})
    file.write_text("# periodic_length: 0.75\n" + file.read_text())
    assert pedrun.measure(file, area=(0.125, -1, 0.875, 3)).summary["density"] == 1 / 3
    with pytest.raises(pedrun.InputError, match="at most one lap"):
        pedrun.measure(file, area=(0.125, 0.5, 0.9, 3))


@pytest.mark.parametrize("area", [(-0.5, 0, 1, 2), (3, 0, 4.5, 2)])
def test_voronoi_cells_do_not_reach_over_the_periodic_boundary(tmp_path, area):
    pytest.importorskip("pedpy")
    file = save(tmp_path, {0: (0, [1, 2], 1)})
    file.write_text("# periodic_length: 4\n" + file.read_text())
    with pytest.raises(pedrun.InputError, match="between x = 0 and x = 4"):
        pedrun.measure(file, area=area, voronoi=True, walkable=(0, 0, 4, 2))


def test_the_voronoi_density_of_one_person_is_one_over_the_floor(tmp_path, caplog):
    pytest.importorskip("pedpy")
    file = save(tmp_path, {0: (0, [1, 2], 1)})
    file.write_text("# periodic_length: 4\n" + file.read_text())
    result = pedrun.measure(file, area=(0, -1, 4, 2), voronoi=True, walkable=(0, -1, 4, 5))
    assert result.summary["voronoi_density"] == pytest.approx(1 / 24)
    assert "x = 0 and 4" in caplog.text
