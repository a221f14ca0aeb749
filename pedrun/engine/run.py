"""One run: its arrays, and the calls into the compiled loop."""

import functools
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from pedrun.arrays.crowd import populate
from pedrun.arrays.shared import arrays_of
from pedrun.compile_cache import compiled
from pedrun.config.settings import Settings
from pedrun.engine.lists import empty_lists, empty_scratch, lengthened
from pedrun.io.trajectory_writer import GROUP_ROWS, Rows
from pedrun.scenarios.base import layout_of
from pedrun.world.random_draws import Purpose, stream
from pedrun_kernels import state
from pedrun_kernels.compiler.numba_internals import address_of
from pedrun_kernels.compiler.struct_refs import Reference
from pedrun_kernels.measure.accumulators import POSITION_STEP
from pedrun_kernels.models.hooks import ModelType
from pedrun_kernels.neighbours.sorting import chunks_for
from pedrun_kernels.step.loop import advance
from pedrun_kernels.step.model_phases import apply_model

_INTEGRATORS = {"euler": state.EULER, "adams_bashforth": state.ADAMS_BASHFORTH}
_SLICE = 2_000_000  # agent-steps between returns to Python, where Ctrl-C is noticed
_STRIP = 0.25  # m; lanes are looked for in strips about this wide


class Engine:
    """A run's whole state. `finish` steps it to its end."""

    def __init__(
        self, settings: Settings, replicate: int, every: int = 0, threads: int = 1
    ) -> None:
        self.settings, self.layout = settings, layout_of(settings)
        self.layout_arrays = arrays = arrays_of(self.layout, settings.model)
        self.population = populate(self.layout, settings, replicate)
        self.crowd = self.population.crowd
        count = len(self.crowd.people)
        self.threads = min(threads, chunks_for(count))
        self.runs = self._clock(replicate, every)
        asked = self.layout.routing.look_ahead
        looks_ahead = settings.model.looks_ahead if asked is None else asked
        self.ways = arrays.wayfinding(self.population.journeys, count, looks_ahead)
        self.lists = empty_lists(self.crowd, settings.dt, arrays.walls.building)
        self.scratches = [empty_scratch(self.crowd, arrays.walls) for _ in range(self.threads)]
        self.accumulators = self._accumulators()
        self.frames = _frames(max(GROUP_ROWS, count) if every else 0, threading.get_ident())
        self.reports = state.ThreadReport.zeros(self.threads, spacing=192)
        self.barrier_count = np.zeros(1, np.int64)
        self.compute_seconds = 0.0

    @property
    def run(self) -> Any:
        return self.runs[0]

    def waits_for_opening(self) -> NDArray[np.bool_]:
        """For each person, whether their way leads through a connection that has yet to open."""
        people, later = self.crowd.people, np.append(self.ways.roadmap.routes["later"], False)
        waits: NDArray[np.bool_] = (people["activity"] > state.TRAPPED) & later[people["route"]]
        return waits

    def filled_at(self) -> dict[str, float]:
        """The connections that have reached their capacity, each with the time at which it did."""
        times = zip(
            self.layout.building.connections, self.ways.connections.rows["filled_at"], strict=False
        )
        return {key: round(float(time), 9) for key, time in times if time < np.inf}

    def _clock(self, replicate: int, every: int) -> state.Records:
        settings, runs = self.settings, state.RunState.zeros(1)
        integrator = getattr(settings.model, "integrator", "")
        runs["integrator"] = _INTEGRATORS.get(integrator, state.FIRST_ORDER)
        runs["dt"], runs["last_step"], runs["warmup"] = settings.dt, settings.steps, settings.warmup
        runs["period"], runs["single_file"] = self.layout.period, self.layout.single_file
        for name, distance in self.population.ranges.items():
            runs[name] = distance
        runs["resolves_collisions"] = hasattr(settings.model.kernel, "resolve_collisions")
        runs["shares_memory"] = hasattr(settings.model.kernel, "start")
        runs["endless"] = settings.scenario.steady
        runs["stall_time"] = np.inf if self.layout.period else settings.time.stall
        runs["seed"] = stream(settings.seed, replicate, Purpose.TURNS).bit_generator.random_raw()
        # With nobody who can walk, the run must not count as finished before it begins.
        runs["walkers"] = np.count_nonzero(self.crowd.people["desired_speed"]) or -1
        has_narrow_places = len(self.layout_arrays.narrow_places) > 0
        runs["has_gates"] = self.layout.building.has_gates or has_narrow_places
        runs["limit"] = settings.limit
        runs["threads"], runs["every"] = self.threads, every
        return runs

    def _accumulators(self) -> state.Accumulators:
        layout, people = self.layout, self.crowd.people
        lines = np.array(list(layout.lines.values()), float).reshape(-1, 4)
        farthest = 2 * people["desired_speed"].max() * self.settings.limit
        laps = int(farthest / layout.period) + 3 if layout.period else 1
        bins = int(self.settings.limit) + 3
        strips = round(layout.lane_width / _STRIP)
        return state.Accumulators(
            lines,
            np.array(layout.line_levels or [0] * len(lines), np.int32),
            np.full((len(people), len(lines), laps), np.nan),
            np.zeros(bins, np.int64),
            np.zeros((self.threads, bins, 1 + len(layout.areas), 2, 3), np.int64),
            np.zeros((self.threads, bins, strips, 2), np.int64),
            layout.lane_width / strips if strips else 0.0,
        )

    def compile(self) -> Any:
        """Make sure that the model and the loop are compiled, and return the loop.

        All set-ups give them the same types, so calls can skip Numba's slow look at those.
        """
        model, loop = self.compile_phases(), compiled(advance)
        if not loop.overloads:
            loop.compile(self.signature())
        (only,) = loop.overloads.values()
        return functools.partial(only.entry_point, address_of(model))

    def compile_phases(self) -> Any:
        """The model's part of a step, which does not need the loop."""
        phases = compiled(apply_model, self.settings.model.kernel)
        if not phases.overloads:
            phases.compile(self.model_signature())
        (only,) = phases.overloads.values()
        return only

    def signature(self) -> tuple[Any, ...]:
        """The types of the arguments of `advance`."""
        return tuple(map(numba.typeof, (0, *self._arguments(0))))

    def model_signature(self) -> tuple[Any, ...]:
        """The types of the arguments of `apply_model`."""
        runs, crowd, scene = map(numba.typeof, self._arguments(0)[:3])
        model = ModelType(numba.typeof(self.settings.model.kernel_parameters()))
        number = numba.int64
        return model, number, runs.dtype, Reference(crowd), Reference(scene), number, number

    def _arguments(self, thread: int) -> tuple[Any, ...]:
        scene = state.Scene(self.lists, self.layout_arrays.walls, self.scratches[thread])
        arrays = (self.runs, self.crowd, scene, self.ways, self.accumulators, self.frames)
        return (*arrays, self.reports, self.barrier_count, thread)

    def finish(
        self,
        write: Callable[[Rows], None] | None = None,
        tick: Callable[[float], None] | None = None,
    ) -> None:
        """Step to the end, passing stored frames to `write` and the time reached to `tick`.

        The frames' memory is used again as soon as `write` returns.
        """
        loop, run = self.compile(), self.run
        with ThreadPoolExecutor(max(self.threads - 1, 1)) as team:
            while run["status"] in (state.RUNNING, state.PAUSED, state.LISTS_FULL):
                if run["status"] == state.LISTS_FULL:
                    lacking = np.bitwise_or.reduce(self.reports["lacking"])
                    self.lists, self.scratches = lengthened(self.lists, self.scratches, lacking)
                run["status"], run["pause_at"] = state.RUNNING, run["agent_steps"] + _SLICE
                start = time.perf_counter()
                self._advance(loop, team)
                self.compute_seconds += time.perf_counter() - start
                if write and run["frame_rows"]:
                    write(self._stored_rows())
                run["frame_rows"] = 0
                if tick:
                    tick(run["step"] * run["dt"])

    def _stored_rows(self) -> Rows:
        columns, building = self.frames._asdict().items(), self.layout.building
        rows = {name: column[: self.run["frame_rows"]] for name, column in columns}
        if self.layout.ids is not None:
            rows["id"] = self.layout.ids[rows["id"]]
        levels = rows.pop("level")
        if building.levels:
            z = building.heights(levels, rows["x"], rows["y"])
            rows |= {"z": np.rint(z / POSITION_STEP) * POSITION_STEP, "level": levels}
        return rows

    def _advance(self, loop: Any, team: ThreadPoolExecutor) -> None:
        def work(thread: int) -> None:
            with self._releasing_others():
                loop(*self._arguments(thread))

        with self._releasing_others():
            others = [team.submit(work, thread) for thread in range(1, self.threads)]
        work(0)
        for other in others:
            other.result()

    @contextmanager
    def _releasing_others(self) -> Iterator[None]:
        """After an error or Ctrl-C in one thread, the others must not wait for it."""
        try:
            yield
        except BaseException:
            if self.run["status"] == state.RUNNING:
                self.run["status"] = state.PAUSED
            self.barrier_count[0] += 1 << 40
            raise


@functools.lru_cache(maxsize=2)
def _frames(rows: int, thread: int) -> state.Frames:
    """One thread's runs use the same buffer in turn: fresh memory costs a short run a tenth."""
    kinds: tuple[Any, ...] = (np.int64, np.int64, np.float64, np.float64, np.float32, np.float32)
    return state.Frames(*(np.empty(rows, kind) for kind in (*kinds, np.int32)))
