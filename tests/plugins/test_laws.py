"""Laws on two people, and the messages for mistakes. Nothing here compiles the loop."""

import re

import numpy as np
import pytest

import pedrun
from pedrun import laws
from pedrun.config.models import MODELS
from pedrun.plugins.loading import loaded, read, write_template
from pedrun.plugins.model_class import class_of
from pedrun.plugins.reading import HOOKS
from pedrun_kernels.models import laws as kernel_laws
from support.cases import ROOT
from support.plugins import DOOR, POWER_LAW, plugin

GAP = "    gap = pair.distance - i.radius - j.radius\n"


def energy(x, y, wx, wy):
    """Eq. 2 of Karamouzas et al., with the time to collision from the roots of a polynomial."""
    t = np.roots([wx**2 + wy**2, 2 * (x * wx + y * wy), x**2 + y**2 - 0.4**2]).min()
    return 1.5 * np.exp(-t / 3) / t**2


def test_the_power_law_is_minus_the_gradient_of_its_energy(tmp_path):
    x, y, h = np.linspace(1.8, 3.2, 20), np.linspace(-0.25, 0.3, 20), 1e-6
    j = {"x": x, "y": y, "vx": -0.6, "vy": -0.02}
    found = laws.evaluate(plugin(tmp_path), i={"vx": 1.0}, j=j)
    for row, a, b in zip(found.itertuples(), -x, -y, strict=True):
        fx = (energy(a - h, b, 1.6, 0.02) - energy(a + h, b, 1.6, 0.02)) / (2 * h)
        fy = (energy(a, b - h, 1.6, 0.02) - energy(a, b + h, 1.6, 0.02)) / (2 * h)
        assert (row.fx, row.fy) == pytest.approx((fx, fy), rel=2e-4, abs=1e-6)
        assert (row.ax, row.ay) == pytest.approx((fx + 0.34 / 0.5, fy), abs=1e-3)


def test_a_built_in_speed_model_is_evaluated_too():
    x = np.array([0.8, 1.2, 5.0])
    found = laws.evaluate("csm", j={"x": x}, parameters={"time_gap": 2})
    assert found["headway"].tolist() == pytest.approx(x - 0.3)
    assert found["vx"].tolist() == pytest.approx([0.25, 0.45, 1.34])
    with pytest.raises(pedrun.InputError, match="time_gap: 9 is out of range"):
        laws.evaluate("csm", parameters={"time_gap": 9})
    with pytest.raises(pedrun.InputError, match="unknown key 'speed'"):
        laws.evaluate("csm", i={"speed": 1})


@pytest.mark.parametrize("name", MODELS)
def test_every_built_in_model_can_be_evaluated(name):
    found = laws.evaluate(name, i={"vx": 1}, j={"x": [0.25, 0.7], "y": 0.1, "vx": -1, "ex": -1})
    assert np.isfinite(found.to_numpy()).all()
    assert np.hypot(found["fx"], found["fy"]).max() > 0


def message_for(tmp_path, text):
    with pytest.raises(pedrun.InputError) as caught:
        pedrun.sweep(DOOR, out=tmp_path / "out", plugins=[plugin(tmp_path, text)])
    assert not (tmp_path / "out").exists()
    assert len(str(caught.value).splitlines()) <= 2
    return str(caught.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gap = gap +", "invalid syntax"),
        ("if gap < 0: gap = 0 * gap", "Write where(test, a, b)"),
        ("gap = max(gap, 0)", "minimum or maximum"),
        ("gap = where(0 < gap < 1, gap, 0)", "Write where(test, a, b)"),
        ("gap = where(gap > 0 & gap < 1, gap, 0)", "each in brackets"),
        ("gap = pair.distanse", "Did you mean 'distance'?"),
        ("gap = gap * p.raduis", "Did you mean 'radius'?"),
        ("gap = j.x - i.x", "(pair.dx, pair.dy)"),
        ("i.vx = gap", "a law cannot set vx"),
        ("gap = cos(gap)", "import cos from pedrun.laws"),
        ("gap = math.exp(gap)", "Use exp from pedrun.laws"),
        ("gap = np.arctan2(gap, 1)", "Use atan2 from pedrun.laws"),
        ("gap = gap * PowerLaw.k", "a law cannot use PowerLaw.k"),
        ("gap = np.polyval((1, 2), gap)", "functions of this file"),
        # NumPy takes these, or does not reach them.
        ("gap = gap.clip(0, 1)", "unknown name 'clip'"),
        ("if p.k > 10: gap = i.sped", "unknown name 'sped'"),
        ("if p.k > 10: gap = 0.0", "Write full(0.0)"),
        ("if p.k > 10: gap = max(gap, 0)", "minimum or maximum"),
        ("gap = gap + gap[0]", "cannot be compiled"),
    ],
)
def test_a_mistake_in_a_law_gets_its_line(tmp_path, line, message):
    text = "import math, numpy as np\n" + POWER_LAW.replace(GAP, f"{GAP}    {line}\n")
    number = text.splitlines().index(f"    {line}") + 1
    found = message_for(tmp_path, text)
    assert found.startswith(f"{tmp_path / 'powerlaw.py'}:{number}: ")
    assert message in found
    assert found.endswith(line)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("parameter(1.5,", "parameter(25,", r":13: the default, 25, must lie from 0 to 20"),
        ("    t0 =", "    preset =", r":14: a parameter cannot be named preset"),
        ("    t0 =", "    size = 3\n    t0 =", r":14: size must be a parameter"),
        ("    t0 =", "    dt = 2\n    t0 =", r":14: dt must be from"),
        ("    t0 =", "    calibrated = {'k': 50}\n    t0 =", r":14: calibrated must"),
        ("exp, max", "expp, max", r":7: .*Did you mean 'exp'"),
        ("(ForceModel):", ":", r"one class based on ForceModel"),
        ("def reach(", "def how_far(", r"must define the function reach"),
        ("def reach(p, desired_speed)", "def reach(p)", r":25: .*def reach\(p, desired_speed\)"),
        ("def body(", "def responds(): pass\ndef body(", r":21: .*Did you mean 'respond'"),
        ("def body(", "def headway(p, i, j, pair, x, y): pass\ndef body(", r":21: .*without turn"),
        ("return p.radius, p.radius", "return p.radius", r":21: body must return two"),
        ("return -push * point.ex, -push * point.ey", "return push", r"wall_force must return two"),
        ("where(collide, share * fx, 0)", "share * fx", r":29: pair_vector gives no finite number"),
    ],
)
def test_a_mistake_in_the_file_is_explained(tmp_path, old, new, message):
    assert old in POWER_LAW
    assert re.search(message, message_for(tmp_path, POWER_LAW.replace(old, new)))


def test_parameters_are_checked_like_built_in_ones(tmp_path):
    check = "\ndef check(p):\n    if p.cap < p.k:\n        return 'cap must be at least k'\n"
    files = [plugin(tmp_path, POWER_LAW + check)]
    for overrides, message in [
        ({"model.k": 30}, "30 is out of range; it must be at least 0 and at most 20"),
        ({"model.stifness": 1}, "Did you mean 'stiffness'"),
        ({"model.k": 5, "model.cap": 2}, "cap must be at least k"),
        ({"model.source_digest": "abc"}, "source_digest: is abc, but"),
    ]:
        with pytest.raises(pedrun.InputError, match=message):
            pedrun.sweep(DOOR, out=tmp_path / "out", overrides=overrides, plugins=files)


def test_an_unread_parameter_and_a_force_beyond_the_reach_are_noted(tmp_path, caplog):
    text = POWER_LAW.replace("return p.cutoff", "return 1.0").replace("p.cap", "20")
    with loaded(plugin(tmp_path, text)):
        assert "never reads the parameter cap" in caplog.text
        assert re.search(r":29: pair_vector is still .* beyond `reach`", caplog.text)


def test_a_constant_from_outside_the_file_counts_for_the_digest(tmp_path, monkeypatch):
    text = "import os\nSIZE = float(os.environ['SIZE'])\n"
    file = plugin(tmp_path, text + POWER_LAW.replace("return p.cutoff", "return SIZE"))
    digests = set()
    for size in ("4", "5", "4"):
        monkeypatch.setenv("SIZE", size)
        digests.add(class_of(read(file)).digest)
    assert len(digests) == 2


@pytest.mark.parametrize("name", ["gcfm.py", "tau.py", "my-model.py", "model.txt", "absent.py"])
def test_a_file_with_an_unusable_name_is_refused(tmp_path, name):
    if name != "absent.py":
        (tmp_path / name).write_text(POWER_LAW)
    with pytest.raises(pedrun.InputError, match=name), loaded(tmp_path / name):
        pass


def test_the_template_is_a_sound_model_and_replaces_no_file(tmp_path, caplog):
    file = write_template(tmp_path / "mine.py")
    with loaded(file):
        assert MODELS["mine"](type="mine").body_width() == 0.36
    assert not caplog.text
    assert laws.evaluate(file, j={"x": 0.56})["fx"][0] == pytest.approx(-3 / np.e)
    file.write_text("edited")
    with pytest.raises(pedrun.InputError, match="left as it is"):
        write_template(file)
    assert file.read_text() == "edited"


def test_the_docs_name_all_that_a_law_can_use():
    page = (ROOT / "docs" / "plugins.md").read_text()
    assert set(kernel_laws.__all__) <= set(laws.__all__)
    hooks = set(HOOKS) - {"resolve_collisions"}
    names = [*laws.__all__, *hooks, *laws.Bodies._fields[2:], *laws.Pairs._fields]
    assert [name for name in names if not re.search(rf"`[\w.= ]*\b{name}\b", page)] == []


def test_ahm_is_evaluated_with_its_calibrated_preset_as_in_a_scenario():
    named = laws.evaluate("ahm", j={"x": 0.5}, parameters={"preset": "calibrated"})
    assert named.equals(laws.evaluate("ahm", j={"x": 0.5}))
