"""People are kept in blocks while the loop runs. No result may show it."""

import numpy as np
import pytest
from shapely import box

from pedrun.engine import lists, run
from pedrun.engine.run import Engine
from pedrun_kernels.compiler.stack_arrays import LENGTH
from support import buildings
from support.kernel_cases import CORRIDOR, MODELS, PARAMETERS, cluttered, model, plan, scatter
from support.kernel_comparison import EPS, assert_agreement, expected
from support.kernel_rig import Rig, settings_of
from support.twins.people import length


def busy_building(name):
    """Stairs, a capped door, an exit that closes, a source, and two sets of parameters."""
    scenario = buildings.one_flight({"count": 21, "exit_choice": "quickest"})
    scenario["groups"].append({"level": "lower", "count": 14, "model": PARAMETERS[name][1]})
    scenario["sources"] = [{"level": "lower", "area": box(21, 1, 24, 4).wkt, "rate": 2, "stop": 9}]
    scenario["exits"]["side"] = {"level": "upper", "area": box(0, 0, 1, 1).wkt, "close": 4}
    gate = {"level": "lower", "line": buildings.line(17, 0, 17, 10), "max_flow": 1}
    return {"type": "plan", "doors": {"gate": gate}} | scenario


def finished(name, scenario, stores_at_pause=False):
    engine = Engine(settings_of(model(name), scenario, time={"dt": 0.02}), 0, every=5)
    engine.run["last_step"], engine.run["stores_at_pause"] = 600, stores_at_pause
    frames = []
    engine.finish(lambda rows: frames.append(np.column_stack(list(rows.values()))))
    return engine, frames


def assert_same_bits(one, other):
    for field in one.crowd.people.dtype.names:
        assert one.crowd.people[field].tobytes() == other.crowd.people[field].tobytes(), field
    np.testing.assert_array_equal(one.accumulators.areas, other.accumulators.areas)
    np.testing.assert_array_equal(one.ways.connections.times, other.ways.connections.times)
    assert one.lists.chunks["overlap_sum"] == other.lists.chunks["overlap_sum"]


@pytest.mark.parametrize("name", ["ahm", "cfm", "gcfm"])
@pytest.mark.parametrize("stores", [False, True], ids=["kept", "stored"])
@pytest.mark.parametrize("periodic", [False, True], ids=["building", "corridor"])
def test_a_pause_at_every_step_changes_nothing(name, stores, periodic, monkeypatch):
    scenario = CORRIDOR if periodic else busy_building(name)
    whole, frames = finished(name, scenario)
    monkeypatch.setattr(run, "_SLICE", 1)
    paused, pieces = finished(name, scenario, stores)
    assert len(pieces) > 100
    assert periodic or 0 < whole.run["out"] < len(whole.crowd.people)
    assert_same_bits(whole, paused)
    np.testing.assert_array_equal(np.vstack(frames), np.vstack(pieces))


@pytest.mark.parametrize("name", ["ahm", "cfm", "gcfm"])
def test_lists_that_grow_from_almost_nothing_change_nothing(name, monkeypatch):
    def short_lists(*arguments):
        usual = lists.empty_lists(*arguments)
        names = ("pairs", "headers", "hidden_walls", "windows", "occlusions")
        return usual._replace(**{key: getattr(usual, key)[:1] for key in names})

    roomy, _ = finished(name, busy_building(name))
    monkeypatch.setattr(run, "empty_lists", short_lists)
    monkeypatch.setattr(lists, "_LAYERS", 4)
    grown, _ = finished(name, busy_building(name))
    assert len(grown.lists.windows) > 1
    assert len(grown.scratches[0].layers) > 4
    assert_same_bits(roomy, grown)


@pytest.mark.parametrize("name", MODELS)
def test_the_skin_changes_only_the_order_of_sums(name):
    thick, thin = (cluttered(name, grouped=True) for _ in range(2))
    thick.engine.lists = thick.engine.lists._replace(skin=2.0)
    thin.engine.lists = thin.engine.lists._replace(skin=0.01)
    scatter(thick, np.random.default_rng(0), apart=0.5, off_walls=0.25)
    for _ in range(40):
        people, inside = thick.people, thick.inside
        thin.put(**people._asdict())
        thick.records["has_history"] = 0  # as in `thin`, so that the same people leave both
        found = thick.responses()
        difference = np.nan_to_num(length(found - thin.responses()))
        for k in np.flatnonzero(inside & (difference > 16 * EPS * (1 + length(found)))):
            assert difference[k] <= expected(thick, people, inside, k)[1]


@pytest.mark.parametrize("name", MODELS)
def test_more_neighbours_than_the_stack_holds(name):
    groups = {"count": 110}, {"count": 110, "model": PARAMETERS[name][1]}
    rig = Rig(model(name), plan(box(0, 0, 14, 14), box(13, 13, 14, 14), *groups), time={"dt": 1e-4})
    scatter(rig, np.random.default_rng(0), apart=0.1, within=box(4, 4, 6.2, 6.2))
    assert_agreement(rig, np.arange(0, 220, 11))
    assert rig.engine.scratches[0].depth.max() > LENGTH
