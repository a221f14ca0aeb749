"""Shortest paths are searched once, and only the same floor and goals get the same table."""

import io
from collections import namedtuple

import numpy as np
import pytest
from shapely import box

from pedrun.arrays import route_cache, shared
from pedrun.engine.run import Engine
from support import buildings
from support.cases import summary_of
from support.kernel_rig import settings_of

FLOOR = box(0, 0, 12, 8) - box(4, 1, 4.2, 7) - box(8, 3, 9, 4)
PLAN = {
    "type": "plan",
    "walkable": FLOOR.wkt,
    "exits": {"a": box(11, 0, 12, 1).wkt, "b": box(11, 7, 12, 8).wkt},
    "doors": {"gate": {"line": buildings.line(4.1, 0, 4.1, 1), "close": 30}},
    "groups": [{"count": 3, "area": box(0, 0, 3, 8).wkt}],
}


def forget():
    """Leave only what a new process would find."""
    route_cache._known.clear()
    for cached in (shared._arrays, shared._graph, shared._outline):
        cached.cache_clear()


@pytest.fixture
def searches(monkeypatch, tmp_path):
    """A list with an entry for each search. Every table is stored, in `tmp_path`."""
    found, compiled = [], route_cache.compiled
    monkeypatch.setattr(route_cache, "compiled", lambda solve: found.append(1) or compiled(solve))
    monkeypatch.setattr(route_cache, "writable_folder", lambda _: tmp_path)
    monkeypatch.setattr(route_cache, "_LARGE", 0)
    forget()
    return found


def tables(scenario=PLAN):
    roadmap = Engine(settings_of({"type": "csm"}, scenario), 0).ways.roadmap
    return roadmap.distances.tolist(), roadmap.successors.tolist()


def test_a_sweep_over_people_and_seeds_searches_once(searches):
    sweep = {"scenario.groups.0.count": [2, 4], "seed": [1, 2]}
    summary = summary_of({"model": {"type": "csm"}, "scenario": PLAN, "sweep": sweep})
    assert list(summary["status"]) == ["finished"] * 4
    assert len(searches) == 1


def test_a_later_process_reads_the_stored_table(searches):
    first = tables()
    forget()
    assert tables() == first
    assert len(searches) == 1


def changed_number(content):
    place = content.index(b"successors.npy") - 200
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-30], changed_number])
def test_a_damaged_file_is_replaced(damage, searches, tmp_path):
    first = tables()
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    for _ in range(2):
        forget()
        assert tables() == first
        assert len(searches) == 2


@pytest.mark.parametrize(
    "change",
    [
        {"walkable": (FLOOR - box(4, 1, 4.2, 7.001)).wkt},
        {"exits": PLAN["exits"] | {"b": box(10.999, 7, 12, 8).wkt}},
        {"doors": {"gate": PLAN["doors"]["gate"] | {"close": 0}}},
        {"doors": {"gate": PLAN["doors"]["gate"] | {"open": 5}}},
        {"groups": [PLAN["groups"][0] | {"exit": "a"}]},
    ],
    ids=["wall", "exit", "closed door", "late door", "goal"],
)
def test_a_changed_plan_never_gets_the_old_table(change, searches, tmp_path):
    old, after_old = tables(), tables(PLAN | change)
    forget()
    for file in tmp_path.iterdir():
        file.unlink()
    assert after_old == tables(PLAN | change) != old


def test_a_door_that_closes_in_one_run_leaves_the_shared_table_alone(searches):
    scenario = PLAN | {"doors": {"gate": PLAN["doors"]["gate"] | {"close": 1}}}
    before, engine = tables(scenario), Engine(settings_of({"type": "csm"}, scenario), 0)
    engine.finish()
    assert not np.array_equal(engine.ways.roadmap.distances, before[0])
    assert tables(scenario) == before


def test_no_changed_bit_of_a_header_gives_another_table(tmp_path):
    random, file = np.random.default_rng(0), tmp_path / "table.npz"
    tables = {"distances": random.random((3, 616)), "successors": np.zeros((3, 600), np.int32)}
    roadmap = namedtuple("Roadmap", tables)(**tables)
    np.savez(content := io.BytesIO(), **tables)
    for place in [*range(100), *range(-150, 0)]:
        for bit in range(8):
            damaged = bytearray(content.getvalue())
            damaged[place] ^= 1 << bit
            file.write_bytes(damaged)
            found = route_cache._read(file, roadmap)
            assert found is None or np.array_equal(found["distances"], tables["distances"])
