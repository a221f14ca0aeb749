"""The docs say what the code does."""

import ast
import json
import os
import re
import shlex
import subprocess

import pytest
import yaml

import pedrun
from pedrun.authoring.schema import json_schema
from pedrun.config.models import MODELS
from support.cases import CONFIGS, ROOT, design_of
from support.sweeps import command
from write_reference import pages

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(path, language):
    return re.findall(rf"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)


def test_the_readmes_commands_work(tmp_path):
    """Here, `scripts/run` is the installed program; .ci/run itself runs the scripts."""
    (tmp_path / "configs").symlink_to(CONFIGS)
    lines = [line for block in blocks(ROOT / "README.md", "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True) for line in lines]
    ours = [words[1:] for words in commands if words[:1] in (["scripts/run"], ["pedrun"])]
    assert ["sweep", "configs/bottleneck.yaml"] in ours
    for words in ours:
        done = command(*words, cwd=tmp_path)
        assert done.returncode == 0, (words, done.stderr)
    for script in {words[0] for words in commands if words and words[0].startswith("scripts/")}:
        assert os.access(ROOT / script, os.X_OK)
        subprocess.run(["bash", "-n", ROOT / script], check=True)


def test_the_scenario_files_in_the_docs_are_sound():
    found = [yaml.safe_load(block) for page in PAGES for block in blocks(page, "yaml")]
    whole = [data for data in found if {"model", "scenario"} <= data.keys()]
    assert len(whole) >= 4
    for data in whole:
        assert design_of(data).warnings == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / file if file else page, anchor) for file, anchor in links]
    assert [path for path, _ in targets if not path.exists()] == []
    assert [(path, a) for path, a in targets if a and a not in anchors(path)] == []


def test_the_reference_pages_are_current():
    for name, text in pages().items():
        stored = (ROOT / "docs" / name).read_text(encoding="utf-8")
        if name.endswith(".json"):  # its details follow pydantic's version
            stored, text = (
                {k: list(v.get("properties", ())) for k, v in json.loads(t)["$defs"].items()}
                for t in (stored, text)
            )
        assert stored == text, "run scripts/write_reference.py"


def test_the_schema_takes_the_shipped_files_and_refuses_a_slip():
    validator = pytest.importorskip("jsonschema").Draft202012Validator(json_schema())
    for path in CONFIGS.rglob("*.yaml"):
        if path.parent.name != "calibration":
            validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")))
    good = {"model": {"type": "csm"}, "scenario": {"type": "ring"}}
    assert validator.is_valid(good)
    assert not validator.is_valid(good | {"model": {"type": "csm", "eta": 0.2}})
    assert not validator.is_valid(good | {"scenario": {"type": "ring", "count": 0}})


def test_every_public_name_is_there_and_documented():
    for name in set(pedrun.__all__) - {"__version__"}:
        assert getattr(pedrun, name).__doc__, name
    assert command("--version").stdout == f"pedrun {pedrun.__version__}\n"


def test_the_first_python_example_runs_ahm_as_its_page_asks():
    example = blocks(ROOT / "docs" / "python.md", "python")[0]
    scenario = ast.literal_eval(ast.parse(example).body[1].value)
    kind = MODELS[scenario["model"]["type"]]
    assert design_of(scenario).points[0].settings.scenario.direction == kind.door_direction
