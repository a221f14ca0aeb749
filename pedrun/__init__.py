"""Batch experiments in pedestrian dynamics.

The names in `__all__` and the module `laws` are the public interface. Other submodules are not.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from pedrun.errors import InputError, RunError
from pedrun.version import __version__

if TYPE_CHECKING:
    from pedrun.api import load, merge, run, status, submit, sweep
    from pedrun.baseline.check import check
    from pedrun.calibration.search import calibrate
    from pedrun.calibration.sensitivity import sensitivity
    from pedrun.calibration.validation import validate
    from pedrun.comparisons.comparison import compare
    from pedrun.exports.export import export
    from pedrun.live.simulation import Simulation
    from pedrun.measurement.measure import measure
    from pedrun.replays.replay import replay
    from pedrun.reports.figure import figure
    from pedrun.reports.report import report
    from pedrun.verification.suite import verify

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Simulation": "pedrun.live.simulation",
    "calibrate": "pedrun.calibration.search",
    "check": "pedrun.baseline.check",
    "compare": "pedrun.comparisons.comparison",
    "export": "pedrun.exports.export",
    "figure": "pedrun.reports.figure",
    "load": "pedrun.api",
    "measure": "pedrun.measurement.measure",
    "merge": "pedrun.api",
    "replay": "pedrun.replays.replay",
    "report": "pedrun.reports.report",
    "run": "pedrun.api",
    "sensitivity": "pedrun.calibration.sensitivity",
    "status": "pedrun.api",
    "submit": "pedrun.api",
    "sweep": "pedrun.api",
    "validate": "pedrun.calibration.validation",
    "verify": "pedrun.verification.suite",
}

__all__ = [
    "InputError",
    "RunError",
    "Simulation",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "export",
    "figure",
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
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pedrun' has no attribute {name!r}")
    if _HOMES[name] not in sys.modules:
        from pedrun.data_folders import data_folders_hidden

        with data_folders_hidden():
            importlib.import_module(_HOMES[name])
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
