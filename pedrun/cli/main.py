"""The `pedrun` program: its commands, its messages and its exit status."""

import atexit
import gc
import importlib
import io
import logging
import os
import re
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from pedrun.errors import InputError, RunError
from pedrun.version import __version__

# Modules of pedrun.cli, each with a COMMANDS list, in the order of the help page.
_MODULES = [
    "init",
    "importing",
    "sweep",
    "cluster",
    "check",
    "report",
    "replay",
    "measure",
    "compare",
    "export",
    "fit",
    "sensitivity",
]
_NO_GLYPH = "Glyph .* missing from"

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in _MODULES:
    for _command in importlib.import_module(f"pedrun.cli.{_name}").COMMANDS:
        app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pedrun {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Batch experiments in pedestrian dynamics."""


def _show_warning(message: Warning | str, *details: Any, usual: Any = warnings.showwarning) -> None:
    """Matplotlib warns of each letter that its font lacks. Users get one note."""
    if not re.match(_NO_GLYPH, str(message)):
        usual(message, *details)
        return
    warnings.filterwarnings("ignore", _NO_GLYPH)
    logging.getLogger("pedrun").warning(
        "Note: the figures' font lacks some letters of your names, and shows boxes for them. "
        "You can set another `font.family` in a file matplotlibrc in this folder."
    )


def _set_up_process() -> None:
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.startswith("utf"):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale lacks
    log = logging.getLogger("pedrun")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    # The linear algebra here is too small for threads, and idle ones would slow the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects and little garbage, so collect less often, and not at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A scheduler's SIGTERM at the time limit saves finished work just as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def main() -> None:
    """Run a command. Errors meant for users are printed without a traceback."""
    _set_up_process()
    try:
        app(prog_name="pedrun")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except UnicodeEncodeError as error:
        if error.encoding == "utf-8":
            raise
        text = f"{error.object[:200]!a} cannot be written in this locale ({error.encoding})"
        print(f"Error: {text}. Set PYTHONUTF8=1, or choose another name", file=sys.stderr)
        sys.exit(2)
    except MemoryError as error:
        detail = f" ({' '.join(str(error).split())})" if str(error) else ""
        print(f"Error: out of memory{detail}. Use a smaller input, or more memory", file=sys.stderr)
        sys.exit(1)
