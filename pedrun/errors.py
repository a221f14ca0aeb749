"""The errors that users are meant to read."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message says where it is and what would be right. Exit status 2."""


class RunError(RuntimeError):
    """Good input whose work could not be completed. Exit status 1."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        found = importlib.import_module(module)
        if not getattr(found, "__file__", None):  # a user's folder of that name, without code
            raise ModuleNotFoundError(module)
        return found
    except ImportError as error:
        raise InputError(
            f"this needs {module}, which comes with the '{extra}' extra. "
            f'In a clone of pedrun, run: pip install ".[{extra}]"'
        ) from error
