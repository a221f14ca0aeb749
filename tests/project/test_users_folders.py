"""What lies in the current folder is never taken for a library."""

import subprocess
import sys

import pytest

import pedrun
from pedrun.errors import import_extra
from support.sweeps import command
from support.walkers import write_walkers


@pytest.fixture
def folder(tmp_path):
    for name in ("bottleneck", "numexpr", "coverage"):  # pandas and Numba look for these
        (tmp_path / name).mkdir()
    write_walkers(tmp_path / "walk.parquet", [(1, 1, 1, 0)])
    return tmp_path


def test_the_command_imports_nothing_from_the_current_folder(folder):
    (folder / "yaml.py").write_text("raise SystemExit(9)")
    (folder / "shapely.py").write_text("raise SystemExit(9)")
    done = command("measure", "walk.parquet", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_script_beside_such_folders_works_and_keeps_its_own_modules(folder):
    (folder / "mine").mkdir()
    (folder / "mine" / "settings.py").write_text("LINE = (5, 0, 5, 6)")
    (folder / "study.py").write_text(
        "from pedrun import measure\nfrom mine.settings import LINE\n"
        "print(measure(file='walk.parquet', line=LINE).summary['crossings'])"
    )
    done = subprocess.run([sys.executable, "study.py"], cwd=folder, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n", "")


def test_a_folder_is_not_taken_for_a_missing_extra(tmp_path, monkeypatch):
    (tmp_path / "absent_library").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(pedrun.InputError, match="the 'some' extra"):
        import_extra("absent_library", "some")
