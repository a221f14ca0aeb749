import json

import pytest

from pedrun.live import gauges
from pedrun.live.parameters import parameters_of
from pedrun.live.watching import Watch
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from support.cases import CONFIGS, box
from support.sweeps import written

PLAN = {
    "type": "plan",
    "exits": {"east": box(19, 0, 20, 4)},
    "groups": [{"positions": [[5, 1], [5, 3], [1, 2]], "desired_speed": 1, "exit": "east"}],
    "lines": {"gate": "LINESTRING (6 0, 6 4)"},
    "areas": {"right": box(6, 0, 10, 4)},
    "walkable_file": "floor.wkt",
}


@pytest.fixture
def watch(tmp_path):
    (tmp_path / "floor.wkt").write_text(box(0, 0, 20, 4))
    watch = Watch(written(tmp_path, {"model": {"type": "csm"}, "scenario": PLAN}), {})
    watch.restart({})
    return watch


def test_flow_and_density_of_three_who_walk_at_1_m_a_second(watch):
    watch.stepper.advance_to(200)
    assert gauges.flows(watch.stepper) == {"line gate": 2 / 2, "all exits": 0}
    assert gauges.densities(watch.stepper) == {"area right": 2 / 16, "whole floor": 3 / 80}
    watch.stepper.advance_to(700)
    assert gauges.flows(watch.stepper) == {"line gate": 1 / 5, "all exits": 0}
    watch.stepper.advance_to(1500)
    assert gauges.flows(watch.stepper) == {"line gate": 0, "all exits": 2 / 5}


def test_the_floors_file_is_watched_too(watch, tmp_path):
    def look():
        watch.look_at_files()
        watch.look_at_files()
        return watch.runs, bool(watch.error)

    assert look() == (1, False)
    (tmp_path / "floor.wkt").unlink()
    assert look() == (1, True)
    (tmp_path / "floor.wkt").write_text(box(0, 0, 20, 10))
    assert look() == look() == (2, False)
    assert json.loads(watch.exchange.scene)["clip"]["size"] == [20, 10]


def test_a_number_that_stands_for_a_section_can_be_changed(watch):
    watch.obey({"do": "set", "key": "scenario.groups.0.desired_speed", "value": 2})
    assert list(watch.stepper.crowd.people["desired_speed"]) == [2, 2, 2]


@pytest.mark.parametrize("name", ["bottleneck", "counterflow", "ring", "hall", "station"])
def test_every_parameter_that_is_offered_can_be_set(name):
    def design(overrides):
        document = scenario_file.load(CONFIGS / f"{name}.yaml", overrides)
        return make_design(document, base_only=True, checked=True)

    offered = parameters_of(design({}))
    assert len(offered) > 10
    assert parameters_of(design({key: own["value"] for key, own in offered.items()})) == offered
