"""Scenario files as people type them."""

import os

import pytest

from pedrun import InputError
from pedrun.studies.expansion import make_design
from pedrun.studies.scenario_file import load, parse_assignments
from support.cases import CONFIGS, design_of
from support.sweeps import command

CLEAN = """\
# Tür
model:
  type: gcfm
scenario:
  type: bottleneck
  width: 1.2
time: {dt: 0.01}
"""


@pytest.fixture
def read(tmp_path):
    def read(content, overrides=None):
        path = tmp_path / "große Tür.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return design_of(path, overrides)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("0.01", "1e-2"),
        CLEAN.replace("1.2", '"1.2"'),
        CLEAN.replace("gcfm", "GCFM"),
        CLEAN.replace("  width", "\xa0\xa0width"),
        CLEAN.replace("  width: 1.2", "  <<: {width: &w 1.2, count: 5}\n  count: 60"),
        CLEAN + "agents:\nsweep:\noutput:\n",
        "---\n" + CLEAN + "...\n",
    ],
)
def test_other_spellings_mean_the_same(read, content):
    plan = read(content)
    assert plan[0].id == read(CLEAN)[0].id
    assert plan.name == "große Tür"


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (CLEAN.replace("  width", "\twidth"), 6, "tab"),
        (CLEAN.replace("  width: 1.2", "  width: 1.2\n  width: 1.4"), 7, "given twice"),
        (CLEAN.replace("width", "widht"), 6, "Did you mean 'width'"),
        (CLEAN.replace("1.2", "-1.2"), 6, "-1.2 is out of range; it must be at least 0.3"),
        (CLEAN.replace("1.2", ".nan"), 6, "finite"),
        (CLEAN.replace("1.2", ""), 6, "empty"),
        (CLEAN.replace("1.2", "true"), 6, "must be a number"),
        (CLEAN.replace("1.2", "1,2"), 6, "decimal comma"),
        (CLEAN.replace("1.2", "5"), 6, "at most room_width"),
        (CLEAN.replace("gcfm", "gcmf"), 3, "Did you mean 'gcfm'"),
        (CLEAN.replace("gcfm", "csm\n  eta: 0.2"), 4, "no effect for csm"),
        (CLEAN.replace("width: 1.2", "density: 9"), 6, "60 people do not fit"),
        (CLEAN.replace("0.01}", "0,01}"), 7, "decimal comma"),
        (CLEAN + "sweep:\n  scenario.width: []", 9, "no values"),
        (CLEAN + "sweep:\n  scenario.width: {from: 1, to: 2, step: 0}", 9, "never leads"),
        (CLEAN + "sweep:\n  scenario.width: [1,8, 2,4]", 9, "decimal comma"),
        (CLEAN + "sweep:\n  scenario.width: [1, 1.0]", 8, "repeats"),
        (CLEAN + "sweep:\n  scenario.widht: [1, 2]", 9, "Did you mean 'width'"),
        (CLEAN + "name: ../up", 8, "plain name"),
        (CLEAN + "seed: !!python/object/apply:os.getpid []", 8, "settings are data"),
        (CLEAN + "replicates: 2000000", 8, "at most 1,000,000"),
        (CLEAN.replace("dt: 0.01", "dt: 1e-5, limit: 1e6"), 7, "steps"),
        (CLEAN + "seed: " + "[" * 100_000, 8, "nest"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, content, line, words):
    with pytest.raises(InputError) as caught:
        read(content)
    assert f"große Tür.yaml:{line}: " in str(caught.value)
    assert words in str(caught.value)


def test_all_mistakes_of_all_points_are_listed_at_once(read):
    content = CLEAN + "sed: 3\nagents: {desired_speed: -1}\nsweep: {scenario.width: [1, -2, 7]}"
    with pytest.raises(InputError) as caught:
        read(content)
    for words in ("4 problems", "'seed'", "desired_speed", "-2 is out", "7.0 must be"):
        assert words in str(caught.value)


def test_aliases_cannot_blow_up(read):
    levels = [f"k{k}: &k{k} [{', '.join([f'*k{k - 1}'] * 9)}]" for k in range(1, 12)]
    with pytest.raises(InputError, match="aliases expanded"):
        read("\n".join(["k0: &k0 [1]", *levels]))


def test_size_and_runs_are_limited(read):
    with pytest.raises(InputError, match="larger than the limit"):
        read(CLEAN + "#" * 6_000_000)
    axis = "{from: 1, to: 3, step: 0.001}"
    with pytest.raises(InputError, match="4,004,001 runs"):
        read(CLEAN + f"sweep: {{scenario.width: {axis}, scenario.length: {axis}}}")


def test_set_replaces_an_axis_and_names_itself_when_wrong(read):
    swept = CLEAN + "sweep: {scenario.width: [1, 2, 3]}"
    plan = read(swept, parse_assignments(["scenario.width=[0.8, 0.9]", "model.eta=0.3"]))
    assert [point.values for point in plan.points] == [(0.8,), (0.9,)]
    assert plan[0].point.settings.model.eta == 0.3
    with pytest.raises(InputError, match="one run takes one value"):
        make_design(load(CONFIGS / "ring.yaml", {"scenario.length": [15, 20]}), base_only=True)
    assert read(swept, {"model.type": ["csm", "sfm"]}).keys == ("scenario.width", "model.type")
    with pytest.raises(InputError, match=r"--set: model\.eta: -1 is out of range"):
        read(swept, {"model.eta": -1})


def test_each_model_of_a_sweep_gets_its_own_parameters():
    plan = design_of(
        {
            "model": {"type": "gcfm", "preset": "calibrated", "csm": {"time_gap": 0.77}},
            "scenario": {"type": "bottleneck"},
            "sweep": {"model.type": ["GCFM", "csm"], "model.gcfm.eta": [0.11, 0.33]},
        }
    )
    assert [p.values for p in plan.points] == [("gcfm", 0.11), ("gcfm", 0.33), ("csm", None)]
    csm = plan.points[2].settings.model
    assert (csm.time_gap, csm.diameter) == (0.77, csm.calibrated["diameter"])


def test_settings_without_effect_are_remarked_on():
    source = {"model": {"type": "gcfm", "wall_eta": 0.3, "sfm": {}}, "scenario": {"type": "ring"}}
    warnings = " ".join(design_of(source | {"time": {"stall": 5}}).warnings)
    for key in ("model.wall_eta", "model.sfm", "time.stall"):
        assert f"{key}: has no effect" in warnings


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(CONFIGS.rglob("*.yaml")) if path.parent.name != "calibration"],
    ids=lambda path: path.stem,
)
def test_shipped_files_are_sound(path):
    plan = design_of(path)
    assert len(plan) > 0
    assert plan.warnings == []


def test_a_name_that_the_locale_cannot_write_gets_a_message(tmp_path):
    text = "name: Zoë\nmodel: {type: csm}\nscenario: {type: ring}"
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = command("run", "a.yaml", cwd=tmp_path, env=ascii_only)
    assert done.returncode == 2 and "cannot be written in this locale" in done.stderr
