"""Congestion among people who stand or walk in straight lines, so that every figure is known."""

from dataclasses import replace

import pandas as pd
import pytest

from pedrun.measurement.congestion import congestion_of
from pedrun.measurement.stream import open_stream
from support.walkers import write_walkers


def standing(x, y, count):
    return [(x + 0.2 * k + 0.1, y + 0.5, 0, 0) for k in range(count)]


def places(tmp_path, starts, people=None, **options):
    stream = open_stream(write_walkers(tmp_path / "a.parquet", starts, seconds=20, **options))
    return congestion_of(stream, [stream.walkable], people).places.to_dict("records")


@pytest.mark.parametrize("rate", [1, 10, 20])
def test_cells_that_touch_are_one_place(tmp_path, rate):
    starts = standing(1, 1, 2) + standing(2, 2, 2) + standing(7, 1, 3) + standing(5, 4, 1)
    first, second = places(tmp_path, starts, rate=rate)
    shared = {"level": 0, "first": 0, "last": 20, "seconds": 20}
    assert first == shared | {"x": 1.5, "y": 1.5, "area": 2, "people": 4}
    assert second == shared | {"x": 7.5, "y": 1.5, "area": 1, "people": 3}


def test_people_count_from_their_start(tmp_path):
    people = pd.DataFrame({"id": [0, 1], "start_time": [0.0, 12.0]})
    (place,) = places(tmp_path, standing(1, 1, 2), people)
    assert (place["first"], place["seconds"]) == (12, 8)
    assert places(tmp_path, standing(1, 1, 2), people.assign(start_time=16.0)) == []


@pytest.mark.parametrize(("speed", "count"), [(0.45, 1), (0.55, 0)])
def test_a_dense_crowd_is_congested_only_if_it_is_slow(tmp_path, speed, count):
    starts = [(x / 4, 1.5, speed, 0) for x in range(80)]
    assert len(places(tmp_path, starts, floor="POLYGON ((0 0, 40 0, 40 6, 0 6, 0 0))")) == count


def test_one_person_on_a_sliver_of_floor_is_no_crowd(tmp_path):
    floor = "POLYGON ((0 0, 5.2 0, 5.2 6, 0 6, 0 0))"
    assert places(tmp_path, standing(5, 1, 1), floor=floor) == []


def places_on_two_storeys(tmp_path, lower, upper):
    """Both storeys have the same floor."""
    flat = open_stream(write_walkers(tmp_path / "a.parquet", lower + upper, seconds=20))

    def parts(frames):
        for part in flat.parts(frames):
            yield part.assign(level=(part["id"] >= len(lower)).astype(int))

    found = congestion_of(replace(flat, parts=parts), [flat.walkable] * 2, None)
    return found.places[["level", "x", "area", "people"]].to_numpy().tolist()


@pytest.mark.parametrize("x", [1, 2], ids=["above", "beside in plan"])
def test_crowds_on_two_storeys_are_two_places(tmp_path, x):
    found = places_on_two_storeys(tmp_path, standing(1, 1, 2), standing(x, 1, 3))
    assert found == [[1, x + 0.5, 1, 3], [0, 1.5, 1, 2]]


def test_people_above_each_other_are_no_crowd(tmp_path):
    assert places_on_two_storeys(tmp_path, standing(1, 1, 1), standing(1, 1, 1)) == []
