"""The run behind the live page: its pace, the page's commands, and restarts."""

import json
import logging
import queue
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pedrun.errors import InputError, RunError
from pedrun.live.exchange import Exchange
from pedrun.live.feed import frame_of, scene_of
from pedrun.live.parameters import parameters_of
from pedrun.live.stepping import RUNNING, Stepper
from pedrun.plugins.loading import loaded
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design

log = logging.getLogger(__name__)

_TICK = 0.04  # s between two frames
_BUDGET = 0.06  # s of computing for one frame; what is not done by then is not made up for
_LONGEST_TICK = 0.25  # s; nor is a longer delay
_PIECE = 20_000  # agent-steps between two looks at the clock
_FILE_TICK = 0.2  # s between two looks at the files


class Watch:
    """Raises InputError for a file that is wrong at the start. Later mistakes go to the page."""

    def __init__(
        self, file: Path, overrides: Mapping[str, Any], plugins: Sequence[Path] = ()
    ) -> None:
        self.plugins = plugins
        self.file, self.overrides, self.exchange = file, overrides, Exchange()
        self.changes: dict[str, float] = {}  # made in the page
        self.stamps = self.seen = {file: _stamp(file)}
        self.design = self._read({})
        self.stepper: Stepper | None = None
        self.runs, self.playing, self.pace, self.error = 0, True, 1.0, ""
        self.starts = 0  # also those that were refused
        self.owed = 0.0  # steps that are due
        self._publish(busy=True)

    def run_for_ever(self) -> None:
        for note in self.design.warnings:
            log.warning("Note: %s", note)
        self.restart({})
        ticked = looked = time.monotonic()
        while True:
            with suppress(queue.Empty):
                pause = max(ticked + _TICK - time.monotonic(), 0.001)
                self.obey(self.exchange.commands.get(timeout=pause))
                ticked = time.monotonic()
            now = time.monotonic()
            if self.playing and self.exchange.is_watched:
                self.play(min(now - ticked, _LONGEST_TICK))
            ticked = now
            if now - looked > _FILE_TICK:
                looked = now
                self.look_at_files()

    def obey(self, command: dict[str, Any]) -> None:
        """The server has checked the command's form."""
        match command["do"]:
            case "play" | "pause":
                self.playing = command["do"] == "play"
            case "step":
                self.playing = False
                if self.stepper:
                    self.stepper.advance_to(self.stepper.step + 1)
            case "pace":
                self.pace = command["value"]
            case "restart":
                self.restart(self.changes)
            case "reset":
                self.restart({})
            case "set" if command["key"] in parameters_of(self.design):
                self.restart(self.changes | {command["key"]: command["value"]})
            case _:
                self.error = f"{command['key']} is not a number of this scenario"
        self._publish()

    def play(self, seconds: float) -> None:
        """Simulate what is due after this much real time."""
        stepper, deadline = self.stepper, time.monotonic() + _BUDGET
        if stepper is None or stepper.status != RUNNING:
            return
        steps, self.owed = divmod(self.owed + seconds * self.pace / stepper.settings.dt, 1)
        last, piece = stepper.step + int(steps), _PIECE // max(int(stepper.run["inside"]), 1) + 1
        while stepper.step < last and stepper.status == RUNNING:
            stepper.advance_to(min(stepper.step + piece, last))
            if time.monotonic() > deadline:
                break
        if steps:
            self._publish()

    def look_at_files(self) -> None:
        """A changed file is read once it has stayed the same for one look, so that it is whole."""
        before, self.seen = self.seen, {path: _stamp(path) for path in self.stamps}
        if self.seen == before != self.stamps:
            self.stamps, self.changes = self.seen, {}
            self.restart({})

    def restart(self, changes: dict[str, float]) -> None:
        """After a mistake, the earlier run stays."""
        self._publish(busy=True)
        try:
            design = self._read(changes)
            stepper = Stepper(design[0])
            scene = scene_of(design, stepper) | {"run": self.runs + 1}
        except (InputError, RunError, OSError) as error:
            self.error = str(error)
        except Exception as error:  # As in a sweep, a run that fails must not end the program.
            log.exception("The run could not be started")
            self.error = f"{type(error).__name__}: {error}"
        else:
            self.design, self.stepper, self.changes, self.error = design, stepper, changes, ""
            self.runs, self.owed = self.runs + 1, 0.0
            self.exchange.scene = json.dumps(scene).encode()
        self.starts += 1
        self._publish()

    def _read(self, changes: dict[str, float]) -> Design:
        document = scenario_file.load(self.file, {**self.overrides, **changes})
        try:
            with loaded(self.plugins):
                return make_design(document, base_only=True)
        finally:
            # The files that it names are watched too, even one that could not be read.
            section = document.data.get("scenario")
            names = [*document.files, *scenario_file.floor_files(section).values()]
            names += [section["file"]] if isinstance(section, dict) and "file" in section else []
            paths = [self.file, *self.plugins, *(document.folder / str(name) for name in names)]
            self.stamps = {path: self.stamps.get(path, _stamp(path)) for path in paths}

    def _publish(self, busy: bool = False) -> None:
        about: dict[str, Any] = {
            "run": self.runs,
            "playing": self.playing,
            "pace": self.pace,
            "busy": busy,
        }
        about |= {"error": self.error, "changes": self.changes, "starts": self.starts}
        self.exchange.publish(about | (frame_of(self.stepper) if self.stepper else {}))


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
