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
