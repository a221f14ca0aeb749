"""A wrong column order, unit or frame rate does not pass in silence."""

import numpy as np
import pandas as pd
import pytest

from pedrun.errors import InputError
from pedrun.trajectories.reading import read_trajectories


def crowd(stride, fps, seed=0):
    """Twenty people who cross a square at 1.25 m/s, each from a random place."""
    random, frames = np.random.default_rng(seed), stride * np.arange(15)
    tracks = []
    for person in range(20):
        direction = np.exp(2j * np.pi * random.random())
        path = random.uniform(0, 8, 2) @ [1, 1j] + direction * 1.25 * frames / fps
        own = frames + stride * (person // 2)
        tracks.append(pd.DataFrame({"id": person, "frame": own, "x": path.real, "y": path.imag}))
    return pd.concat(tracks, ignore_index=True)


def read(tmp_path, table, header=False, **options):
    table.to_csv(tmp_path / "walk.txt", sep="\t", header=header, index=False)
    return read_trajectories(tmp_path / "walk.txt", **{"unit": "m"} | options).table


@pytest.mark.parametrize(("stride", "fps"), [(1, 25), (10, 25), (1, 2.5), (1, 1)])
@pytest.mark.parametrize("first", ["id", "frame"])
def test_the_order_is_found(tmp_path, caplog, first, stride, fps):
    table = crowd(stride, fps)
    order = [first, *(name for name in table if name != first)]
    found = read(tmp_path, table[order].sort_values(first), fps=fps)
    pd.testing.assert_frame_equal(found, table)
    assert ("is read as frame,id,x,y" in caplog.text) if first == "frame" else not caplog.text


def test_one_person_with_the_frame_first(tmp_path):
    table = crowd(10, 25).head(15)
    pd.testing.assert_frame_equal(read(tmp_path, table[["frame", "id", "x", "y"]], fps=25), table)


def test_where_both_orders_fit_the_usual_one_is_kept_with_a_warning(tmp_path, caplog):
    rows = [(k, n, 1.25 * n, 0.5 * k) for k in range(5) for n in range(9)]
    assert read(tmp_path, pd.DataFrame(rows), fps=1)["id"].nunique() == 5
    assert "frame,id,x,y fits too" in caplog.text
    caplog.clear()
    assert read(tmp_path, pd.DataFrame(rows), fps=1, columns="frame,id,x,y")["id"].nunique() == 9
    assert not caplog.text


def test_centimetres_taken_for_metres_are_refused(tmp_path, caplog):
    table = crowd(1, 25) * [1, 1, 100, 100]
    with pytest.raises(InputError, match="125 m/s, which nobody can; check --unit, --fps"):
        read(tmp_path, table, fps=25)
    assert "frame,id" not in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [({"fps": 100}, "move at 5 m/s"), ({"fps": 20, "unit": "cm"}, "faster than 0.01 m/s")],
)
def test_unlikely_speeds_get_a_warning(tmp_path, caplog, options, words):
    read(tmp_path, crowd(1, 25), header=True, **options)
    assert words in caplog.text


def test_a_few_tracking_jumps_are_no_reason_to_warn(tmp_path, caplog):
    table = crowd(1, 25)
    table.loc[::40, "x"] += 20
    read(tmp_path, table, header=True, fps=25)
    assert not caplog.text
