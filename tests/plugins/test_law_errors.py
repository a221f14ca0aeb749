"""What Python allows in a law, and what happens when a law fails during a run."""

from pathlib import Path

import pytest

import pedrun

TEMPLATE = Path(pedrun.__file__).with_name("plugins").joinpath("template.txt").read_text()
RESPOND = """
def respond(p, me, fx, fy, headway, dt):
    {}
    return fx + (me.v0 * me.ex - me.vx) / p.tau, fy + (me.v0 * me.ey - me.vy) / p.tau
"""


def with_law(folder, text):
    (file := folder / "law.py").write_text(TEMPLATE + text)
    scenario = {"model": {"type": "law"}, "scenario": {"type": "bottleneck", "count": 10}}
    simulation = pedrun.Simulation(scenario, plugins=[file])
    simulation.advance()
    return simulation


def test_an_error_in_a_law_ends_the_run(tmp_path):
    with pytest.raises(IndexError):
        with_law(tmp_path, RESPOND.format("fx *= (1.0, 1.0)[2 * (0.5 < me.vx < 0.8)]"))


def test_a_law_may_branch_on_constants_and_on_none(tmp_path):
    scaled = "\ndef scaled(x, by=None):\n    if by is None:\n        return x\n    return x * by\n"
    assert with_law(tmp_path, scaled + RESPOND.format("fx = scaled(fx)")).status == "finished"
