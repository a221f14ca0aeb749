"""Times become frames: exactly where they are evenly spaced, and else by interpolation."""

import numpy as np
import pandas as pd
import pytest

from pedrun.trajectories.reading import read_trajectories


def read(tmp_path, times, written=None, **options):
    """One person at 1 m/s."""
    times = np.asarray(times)
    table = {"id": 1, "t": times if written is None else written, "x": times, "y": 0}
    pd.DataFrame(table).to_csv(tmp_path / "walk.csv", index=False)
    return read_trajectories(tmp_path / "walk.csv", unit="m", **options)


@pytest.mark.parametrize("rate", [0.2, 1, 2.5, 1 / 0.3, 12.5, 16, 24, 30, 30000 / 1001, 100])
@pytest.mark.parametrize(("start", "decimals"), [(0, 2), (0, 3), (0.013, 9), (1.7e9, 3)])
def test_the_rate_of_rounded_times(tmp_path, rate, start, decimals):
    times = np.arange(900) / rate
    loaded = read(tmp_path, times, (start + times).round(decimals))
    assert loaded.frame_rate == pytest.approx(rate, rel=1e-5)
    assert set(np.diff(loaded.table["frame"])) == {1}
    assert loaded.table["x"].tolist() == pytest.approx(times)


def test_a_gap_and_rows_between_frames_at_the_ends(tmp_path):
    loaded = read(tmp_path, [0.8, 1, 2, 3, 4, 5, 8, 9, 10, 10.2])
    assert loaded.frame_rate == 1
    assert loaded.table["frame"].tolist() == [0, 1, 2, 3, 4, 5, 8, 9, 10, 11]


@pytest.mark.parametrize(("options", "rate"), [({}, 25), ({"fps": 4}, 4)])
def test_uneven_times_are_interpolated_but_not_over_an_absence(tmp_path, caplog, options, rate):
    visit = [0, 0.13, 0.5, 0.61, 1.2, 1.37, 2]
    loaded = read(tmp_path, visit + [60 + time for time in visit], **options)
    frames = [*range(2 * rate + 1), *range(60 * rate, 62 * rate + 1)]
    assert (loaded.frame_rate, loaded.table["frame"].tolist()) == (rate, frames)
    assert loaded.table["x"].tolist() == pytest.approx(np.array(frames) / rate)
    assert "interpolated" in caplog.text


def test_a_track_between_two_frames_is_not_lost(tmp_path):
    assert read(tmp_path, [0.01]).table.to_numpy().tolist() == [[1, 1, 0.01, 0]]
