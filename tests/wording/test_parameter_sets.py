"""Tables, legends, reports and notes say which parameters each curve has."""

import json
import re
import shutil

import pytest
import yaml

import pedrun
from pedrun.api import note_presets
from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.results.manifest import manifest_of
from pedrun.scenarios.table import SCENARIOS
from pedrun.selection.runs import read_results
from pedrun.wording.labels import label
from pedrun.wording.notes import failures
from pedrun.wording.parameter_sets import parameter_lines, sets_in
from pedrun.wording.text_tables import sweep_table
from support.cases import CONFIGS, ROOT, design_of
from support.sweeps import command, written

FITTED = yaml.safe_load((CONFIGS / "bottleneck.yaml").read_text())["model"]
NAMES = ["csm (paper)", "gcfm (paper, 9 values changed)"]
DOOR = {"type": "bottleneck", "count": 4, "start_distance": 1, "length": 0.5}
PLAN = {
    "type": "plan",
    "numbers": {"door": 1},
    "walkable": "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))",
    "exits": {"main": {"line": "LINESTRING (8 1, 8 ${1 + door})"}},
    "groups": [{"name": "guests", "count": 2, "model": {"diameter": 0.4}}],
}


@pytest.fixture(scope="module")
def two_models(tmp_path_factory):
    home = tmp_path_factory.mktemp("models")
    sweep = {"scenario.width": [1, 2], "model.type": ["csm", "gcfm"]}
    file = written(
        home, {"model": FITTED, "scenario": DOOR, "sweep": sweep, "output": {"every": 0}}
    )
    return home / "out", command("sweep", file, "--out", home / "out", "--jobs", "1")


def names_all_changes(text):
    return all(f"{key} {value}" in " ".join(text.split()) for key, value in FITTED["gcfm"].items())


def test_the_printed_table_and_its_notes(two_models):
    _, done = two_models
    rows = done.stdout.splitlines()[1:5]
    assert all(name in row for name, row in zip(NAMES * 2, rows, strict=True))
    assert names_all_changes(done.stdout)
    assert "the paper preset of csm fails its score card for flow through a door" in done.stderr
    assert "the paper preset of gcfm is partly overridden" in done.stderr
    assert "csm has its paper preset; gcfm has your own values" in done.stderr


@pytest.mark.parametrize("name", ["flow_vs_width", "n_t"])
def test_legends(two_models, name):
    (legend,) = pedrun.figure(two_models[0], name).legends
    assert all(any(one in text.get_text() for text in legend.texts) for one in NAMES)
    assert names_all_changes(legend.get_title().get_text())
    assert not pedrun.figure(two_models[0], name, footnote=False).legends[0].get_title().get_text()


def test_the_report_has_each_models_actual_values(two_models, monkeypatch):
    monkeypatch.setattr("pedrun.plots.style.PRINT_DPI", 30)
    page = pedrun.report(two_models[0]).read_text(encoding="utf-8")
    for key, value in FITTED["gcfm"].items():
        assert f'<tr class="trouble"><td>{key}</td><td>{float(value)}</td>' in page
    assert "<tr><td>ramp</td><td>0.1</td>" in page and "<tr><td>time_gap</td><td>1.0</td>" in page
    assert page.count("<td>time.dt</td>") == 2
    assert "partly overridden" in page and "model.preset" not in page


def test_parameters_that_this_version_reads_differently_are_not_guessed(two_models, tmp_path):
    folder = shutil.copytree(two_models[0], tmp_path / "old")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["source"]["model"]["gcfm"]["tau"] = 0.4  # as if a default had changed since
    (folder / "manifest.json").write_text(json.dumps(manifest))
    results = read_results(folder)
    names = list(map(str, sets_in(results.summary, results.manifest)))
    assert names == ["csm (paper)", "gcfm (parameters unknown)"]


@pytest.fixture
def notes(caplog):
    def of(model, scenario=DOOR, **sections):
        caplog.clear()
        note_presets(design_of({"model": model, "scenario": scenario} | sections))
        return "\n".join(caplog.messages)

    return of


def test_a_presets_failure_is_noted_only_while_most_values_are_its_own(notes):
    assert notes(FITTED) == (
        "Note: the paper preset of gcfm is partly overridden (9 values changed), so its score "
        "card does not apply. `pedrun validate` can score your values."
    )
    assert "preset fails for flow through a door" in notes({"type": "gcfm", "tau": 0.4})


def test_a_calibrated_preset_that_is_overridden(notes):
    assert "None of its fitted values is left" in notes(FITTED | {"preset": "calibrated"})
    csm = {"type": "csm", "preset": "calibrated"}
    found = notes(csm | {"diameter": 0.4, "wall_strength": 5})  # the second is the preset's own
    assert "overridden (diameter 0.4)" in found and "Its time_gap, strength" in found
    assert "overridden" not in notes(csm, sweep={"model.diameter": [0.3, 0.4]})


@pytest.mark.parametrize(
    ("model", "scenario", "sweep", "jobs"),
    [
        ("csm", {"type": "ring"}, {}, []),
        ("sfm", {"type": "ring"}, {}, ["single file"]),
        ("csm", {"type": "corridor"}, {}, []),
        ("csm", {"type": "corridor"}, {"scenario.counterflow": [0, 0.5]}, ["counterflow"]),
        ("gcfm", DOOR, {}, ["flow through a door"]),
        ("gcfm", DOOR, {"scenario.width": [1, 3]}, ["flow through a door", "a wide door"]),
        ("ahm", DOOR, {}, []),
    ],
)
def test_a_failed_score_card_is_noted_for_the_job_at_hand(notes, model, scenario, sweep, jobs):
    assert re.findall(r"for ([a-z -]+) \(", notes({"type": model}, scenario, sweep=sweep)) == jobs


@pytest.mark.parametrize("preset", ["paper", "calibrated"])
def test_the_shipped_failures_are_those_of_the_manual(preset):
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    lines = page.split(f"<!-- {preset} -->\n")[1].split("<!--")[0].splitlines()
    head, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
    cells = {
        (model, row[0]): text
        for row in rows
        for model, text in zip(head[2:], row[2:], strict=True)
        if row[0] in EXPERIMENTS and "**" not in text
    }
    shipped = failures()[preset]
    assert {(m, name): one["error"] for m in shipped for name, one in shipped[m].items()} == cells


def test_every_job_names_real_experiments():
    situations = [one for kind in SCENARIOS.values() for one in kind.presentation.situations]
    assert {name for one in situations for name in one.experiments} <= EXPERIMENTS.keys()


def test_a_groups_own_values_are_stated():
    manifest = manifest_of(design_of({"model": {"type": "csm"}, "scenario": PLAN}))
    assert parameter_lines([], manifest) == ["Parameters: guests has its own diameter 0.4"]


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("scenario.numbers.door", "Door"),
        ("scenario.exits.main.close", "Exit main: closing time (s)"),
        ("scenario.groups.0.count", "Group guests: people"),
        ("scenario.groups.0.delay.mean", "Group guests: delay mean (s)"),
        ("scenario.groups.0.model.diameter", "Group guests: diameter (m)"),
        ("scenario.narrowing.width", "Narrowing width (m)"),
        ("agents.desired_speed.sd", "Desired speed standard deviation (m/s)"),
        ("model.csm.time_gap", "Model's csm time gap (s)"),
        ("time.limit", "Time limit (s)"),
        ("area.lobby.max_density", "Area lobby: highest density (1/m²)"),
    ],
)
def test_axes_are_labelled_in_words(key, words):
    assert label(key, manifest_of(design_of({"model": {"type": "csm"}, "scenario": PLAN}))) == words


def test_a_ring_does_not_claim_an_exact_mean(tmp_path):
    ring = {"model": {"type": "csm"}, "scenario": {"type": "ring", "length": 10, "count": 12}}
    pedrun.sweep(ring | {"time": {"limit": 4}, "replicates": 3}, out=tmp_path, jobs=1)
    results = read_results(tmp_path)
    # The speed is (10 / 12 - 0.3) / 1 whatever people desire.
    assert "0.53 ± <0.01" in sweep_table(results.summary, [], results.manifest)
