"""Batch experiments in pedestrian dynamics.

The names in `__all__` are the public interface. Submodules are not part of it.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pedrun.errors import InputError, RunError
from pedrun.version import __version__

if TYPE_CHECKING:
    from pedrun.checking.check import check
    from pedrun.drawing.replaying import replay
    from pedrun.drawing.reporting import report
    from pedrun.fitting.calibrating import calibrate
    from pedrun.fitting.ranking import sensitivity
    from pedrun.fitting.validating import validate
    from pedrun.jobs import load, merge, run, status, submit, sweep
    from pedrun.measuring.measurement import measure
    from pedrun.storing.exports import export

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "calibrate": "pedrun.fitting.calibrating",
    "check": "pedrun.checking.check",
    "export": "pedrun.storing.exports",
    "load": "pedrun.jobs",
    "measure": "pedrun.measuring.measurement",
    "merge": "pedrun.jobs",
    "replay": "pedrun.drawing.replaying",
    "report": "pedrun.drawing.reporting",
    "run": "pedrun.jobs",
    "sensitivity": "pedrun.fitting.ranking",
    "status": "pedrun.jobs",
    "submit": "pedrun.jobs",
    "sweep": "pedrun.jobs",
    "validate": "pedrun.fitting.validating",
}

__all__ = [
    "InputError",
    "RunError",
    "__version__",
    "calibrate",
    "check",
    "export",
    "load",
    "measure",
    "merge",
    "replay",
    "report",
    "run",
    "sensitivity",
    "status",
    "submit",
    "sweep",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pedrun' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
