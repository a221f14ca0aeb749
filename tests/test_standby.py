"""The process that stands by to draw changes nothing but the time taken."""

import os
import signal
import subprocess
import sys

import pytest
from sweep_support import SMALL, command, is_alive, written

from pedrun.cli.standby import standing_by

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it is forked")


def test_it_answers_calls_and_ends_with_the_block():
    with standing_by(True) as standby:
        pid = standby.call(os.getpid)
        assert pid != os.getpid()
        assert standby.call(divmod, 7, 2) == (3, 1)
    assert not is_alive(pid)


def test_after_its_death_calls_are_made_here():
    with standing_by(True) as standby:
        os.kill(standby.call(os.getpid), signal.SIGKILL)
        assert [standby.call(os.getpid) for _ in range(2)] == [os.getpid()] * 2


def test_an_error_is_raised_here_and_not_printed_there(capfd):
    with standing_by(True) as standby, pytest.raises(ZeroDivisionError):
        standby.call(divmod, 7, 0)
    assert not capfd.readouterr().err


def test_table_and_figure_are_the_same_without_it(tmp_path):
    file, shown = written(tmp_path, SMALL), []
    for jobs in (1, 2):
        (folder := tmp_path / str(jobs)).mkdir()
        printed = command("sweep", file, "--jobs", jobs, cwd=folder, check=True).stdout
        shown.append((printed, (folder / "results/small/flow_vs_width.png").read_bytes()))
    assert shown[0] == shown[1]


@pytest.mark.parametrize(
    ("modules", "spared"),
    [
        ("pedrun.cli.standby, pedrun.drawing.curves", {"numba", "shapely"}),
        ("pedrun.cli.printing, pedrun.jobs", {"matplotlib", "scipy.special", "scipy.linalg"}),
    ],
)
def test_neither_process_imports_the_others_libraries(modules, spared):
    code = f"import sys, {modules}; print(*sys.modules)"
    assert not spared & set(
        subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )
