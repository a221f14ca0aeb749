"""A key that is left at its default stays out of a run's id."""

from dataclasses import replace

import pytest
from pydantic import create_model

from pedrun.config.section import setting
from support.buildings import one_flight
from support.cases import design_of

PLAN = {"type": "plan"} | one_flight({"count": 5})


def settings_of(scenario):
    return design_of({"model": {"type": "ahm"}, "scenario": scenario}).points[0].settings


def with_new_key(section, **given):
    """As a later version would read the same keys."""
    later = create_model("Later", __base__=type(section), new_key=(float, setting(2.0, "")))
    return later.model_construct(**vars(section), **given)


@pytest.mark.parametrize("scenario", [{"type": "ring"}, {"type": "bottleneck"}, PLAN])
@pytest.mark.parametrize("name", ["model", "scenario", "agents"])
def test_a_new_key_changes_an_id_only_when_it_is_used(name, scenario):
    settings = settings_of(scenario)
    unused, default, used = (
        replace(settings, **{name: with_new_key(getattr(settings, name), **given)}).digest
        for given in ({}, {"new_key": 2.0}, {"new_key": 3.0})
    )
    assert settings.digest == unused == default != used


def test_each_rule_of_a_connection_changes_the_id():
    rules = [{}, {"close": 5}, {"closed": [[1, 2]]}, {"capacity": 9}, {"for": "group 0"}]
    rules += [{"direction": "down"}, {"from": "POINT (0 0)"}, {"direction": "both", "closed": []}]
    ids = [settings_of(PLAN | {"stairs": {"s": PLAN["stairs"]["s"] | k}}).digest for k in rules]
    assert len(set(ids[:-1])) == len(ids) - 1
    assert ids[-1] == ids[0]
