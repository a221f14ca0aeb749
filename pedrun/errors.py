"""The errors that users are meant to read."""

import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message says where it is and what would be right. Exit status 2."""


class RunError(RuntimeError):
    """Good input whose work could not be completed. Exit status 1."""


def abridged(items: Iterable[object], most: int) -> str:
    """A list for a message: `a, b, ...`."""
    texts = list(map(str, items))
    return ", ".join(texts[:most] + ["..."] * (len(texts) > most))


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


def quoted(names: Iterable[str], most: int = 30) -> str:
    """A list of names for a message: `'a', 'b' and 3 more`."""
    shown = [repr(name) for name in names]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
