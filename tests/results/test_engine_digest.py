"""The engine digest covers all code that can change results, and nothing else."""

import ast
import io
import os
import re
import shutil
import subprocess
import sys
import tokenize
from pathlib import Path

import pytest

import pedrun
from pedrun.calibration import workspace
from pedrun.results import engine_digest as digests
from pedrun.results.engine_digest import NO_EFFECT, SCORING, code_of, sources_without
from support.cases import ROOT

CODE = "EDITED = True\n"
WORDS = '\n# A comment.\n"""A docstring."""\n'
# What covered code may import though it is left out. None of these gives a run a number.
HARMLESS = re.compile(
    r"pedrun/(errors|machine/\w+|old_formats/upgrade|results/(claims|locks|own_files)"
    r"|scenarios/(openings|presentation)|sweeps/memory)\.py"
)


@pytest.fixture(scope="module")
def digests_with(tmp_path_factory):
    """Both digests of a copy of the packages, in which a text is added to one file."""
    copy = tmp_path_factory.mktemp("copy")
    for package in (ROOT / "pedrun", ROOT / "kernels" / "pedrun_kernels"):
        shutil.copytree(package, copy / package.name, ignore=lambda *_: ["__pycache__"])
    code = "from pedrun.results.engine_digest import *; print(engine_digest(), scoring_digest())"

    def edited(file, text):
        path = copy / file
        before = path.read_text(encoding="utf-8") if path.exists() else None
        path.parent.mkdir(exist_ok=True)
        path.write_text((before or "") + text, encoding="utf-8")
        words, env = [sys.executable, "-Bc", code], os.environ | {"PYTHONPATH": str(copy)}
        found = subprocess.check_output(words, cwd=copy, env=env, text=True).split()
        path.unlink() if before is None else path.write_text(before, encoding="utf-8")
        return found

    return edited


@pytest.mark.parametrize(
    ("file", "text", "moves_runs", "moves_scores"),
    [
        ("pedrun/config/people.py", CODE, True, True),
        ("pedrun/config/people.py", WORDS, False, False),
        ("pedrun/config/presets.json", "{}", True, True),
        ("pedrun/scenarios/bottleneck.py", CODE, True, True),
        ("pedrun/analysis/metrics.py", CODE, True, True),
        ("pedrun/analysis/new_file.py", CODE, True, True),
        ("pedrun/trajectories/track_ends.py", CODE, True, True),
        ("pedrun/results/parts.py", CODE, True, True),
        ("pedrun/new_folder/new_file.py", CODE, True, True),
        ("pedrun/plots_of_land/new_file.py", CODE, True, True),
        ("pedrun_kernels/__init__.py", CODE, True, True),
        ("pedrun_kernels/__init__.py", WORDS, False, False),
        ("pedrun/calibration/scoring.py", CODE, False, True),
        ("pedrun/calibration/scoring.py", WORDS, False, False),
        ("pedrun/analysis/experiments.py", CODE, False, True),
        ("pedrun/measurement/paths.py", CODE, False, True),
        ("pedrun/comparisons/figures.py", CODE, False, False),
        ("pedrun/verification/rimea.py", CODE, False, False),
        ("pedrun/wording/labels.py", CODE, False, False),
        ("pedrun/exports/formats.py", CODE, False, False),
        ("pedrun/plots/new_file.py", CODE, False, False),
        ("pedrun/configs/ring.yaml", "seed: 2", False, False),  # as in a wheel
    ],
)
def test_an_edit_changes_a_digest_only_if_it_can_move_numbers(
    digests_with, file, text, moves_runs, moves_scores
):
    engine, scoring = digests_with(file, text)
    assert (engine != digests.engine_digest()) == moves_runs
    assert (scoring != digests.scoring_digest()) == moves_scores


def imported_by(paths):
    """The modules that these import, also within functions."""
    names = set()
    for path in (path for path in paths if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{one.name}" for one in node.names)}
            elif isinstance(node, ast.Import):
                names |= {one.name for one in node.names}
    return {f"{name.replace('.', '/')}.py" for name in names} & sources_without(()).keys()


def test_covered_code_takes_no_numbers_from_code_that_is_left_out():
    def left_out(covered):
        found = imported_by(covered.values()) - covered.keys()
        return {name for name in found if not HARMLESS.fullmatch(name)}

    # The scenario types name experiments for their figures, and the fits show their score cards.
    assert left_out(sources_without(NO_EFFECT + SCORING)) == {"pedrun/analysis/experiments.py"}
    assert left_out(sources_without(NO_EFFECT)) == {"pedrun/calibration/scorecards.py"}


def test_all_that_is_listed_exists():
    package = Path(pedrun.__file__).parent
    assert [name for name in NO_EFFECT + SCORING if not (package / name).exists()] == ["configs/"]


def test_scores_of_other_code_are_not_mixed(tmp_path, monkeypatch):
    workspace.claim_workspace(tmp_path, "calibration", {})
    (tmp_path / "evaluations.parquet").touch()
    workspace.claim_workspace(tmp_path, "calibration", {})
    monkeypatch.setattr(workspace, "scoring_digest", lambda: "other")
    with pytest.raises(pedrun.InputError, match="differ in engine"):
        workspace.claim_workspace(tmp_path, "calibration", {})


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ('x = "a # b"', 'x = "a # c"'),
        ("x = '\"' + a  # \"", "x = '\"' + b  # \""),
        ('x = "\\" # a"', 'x = "\\" # b"'),
        ('x = """\n# a\n"""', 'x = """\n# b\n"""'),
        ('x = """a\n\nb"""', 'x = """a\nb"""'),
        ('f(\n    """a"""\n)', 'f(\n    """b"""\n)'),
        ('x = (\n    ")"\n    "a"\n)', 'x = (\n    ")"\n    "b"\n)'),
        ('x = [  # ]\n    "a"\n]', 'x = [  # ]\n    "b"\n]'),
        ('x = \\\n    "a"', 'x = \\\n    "b"'),
        ('f"{a()}"', 'f"{b()}"'),
        ('x = f"{a:#x}" + b', 'x = f"{a:#x}" + c'),
        ("if a:\n    b()\n    c()", "if a:\n    b()\nc()"),
    ],
)
def test_code_that_looks_like_a_comment_or_a_docstring_counts(one, other):
    assert code_of(one) != code_of(other)


def test_the_digested_text_is_the_same_with_every_python():
    source = (
        '"""About."""\n\ndef f(a):  # it\'s\n    r"""One.\n\n    Two."""\n    return f"{a!r}"\n'
    )
    assert code_of(source) == '\ndef f(a):\n    return f"227b6121727d22"\n'


def without_comments_and_docstrings(source):
    """By Python's own tokenizer and parser."""
    lines = source.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            lines[token.start[0] - 1] = lines[token.start[0] - 1][: token.start[1]]
    for node in ast.walk(ast.parse(source)):
        is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_constant and isinstance(node.value.value, str):
            lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
    return "\n".join(lines)


def test_in_every_module_just_the_comments_and_docstrings_are_dropped():
    modules = {name: path for name, path in sources_without(()).items() if name.endswith(".py")}
    assert len(modules) > 200
    for name, path in modules.items():
        source = path.read_text(encoding="utf-8")
        code = re.sub('"([0-9a-f]+)"', lambda m: bytes.fromhex(m[1]).decode(), code_of(source))
        assert code.split() == without_comments_and_docstrings(source).split(), name
