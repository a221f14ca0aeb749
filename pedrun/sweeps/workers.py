"""Runs spread over worker processes. A worker's death costs at most the run that it was on."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from pedrun.analysis.metrics import Outcome
from pedrun.arrays.shared import arrays_of
from pedrun.engine.outcome import compile_model, failure, perform
from pedrun.machine.cores import start_child
from pedrun.scenarios.base import layout_of
from pedrun.studies.runs import Run

_BATCH_SECONDS = 0.05  # short runs are handed out in batches about this long
_ATTEMPTS = 2  # a run that kills this many workers has failed


@dataclass(frozen=True)
class Workload:
    """Runs to be done, and where their trajectories go."""

    runs: Sequence[Run]
    path_of: Callable[[str], Path] | None = None
    every: int = 1

    def perform(self, index: int, threads: int, tick: Any = None) -> Outcome:
        run = self.runs[index]
        path = self.path_of(run.id) if self.path_of and self.every else None
        return perform(run, path, self.every, threads, tick)


def warm_up(workload: Workload) -> None:
    """Compile, and prepare the first floor, before workers start: they then share both."""
    models = {run.point.settings.model.type: run.point.settings.model for run in workload.runs}
    for model in models.values():
        compile_model(model)
    with suppress(Exception):  # the runs themselves will report it
        settings = workload.runs[0].point.settings
        arrays_of(layout_of(settings), settings.model)


def outcomes(
    workload: Workload,
    cores: int,
    tick: Callable[[float | None], None] = lambda _: None,
    most_workers: int | None = None,
) -> Generator[Outcome, None, None]:
    """Do the runs, and yield outcomes as they come. Close the generator to stop the workers.

    `tick` is called now and then, with the simulated time if runs are done in this process.
    """
    workers = min(cores, len(workload.runs), most_workers or cores)
    # Even on one core a stored sweep gets a worker, so that a run's crash does not end the rest.
    forks = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if workers <= 1 and not (forks and workload.path_of and len(workload.runs) > 1):
        yield from (workload.perform(index, cores, tick) for index in range(len(workload.runs)))
    else:
        yield from _Pool(workload, workers, cores // workers).outcomes(tick)


@dataclass
class _Worker:
    process: Any
    tasks: deque[int] = field(default_factory=deque)
    batch: int = 1
    since: float = 0.0


class _Pool:
    def __init__(self, workload: Workload, size: int, threads: int) -> None:
        self.workload, self.size, self.threads = workload, size, threads
        self.todo = deque(range(len(workload.runs)))
        self.workers: dict[Any, _Worker] = {}
        self.deaths: Counter[int] = Counter()

    def outcomes(self, tick: Callable[[float | None], None]) -> Generator[Outcome, None, None]:
        gc.freeze()  # else each worker's collector touches, and so copies, the whole design
        try:
            while self.todo or any(worker.tasks for worker in self.workers.values()):
                while self.todo and len(self.workers) < self.size:
                    self.start_worker()
                for pipe, worker in self.workers.items():
                    if self.todo and not worker.tasks:
                        self.assign(pipe, worker)
                for pipe in wait(list(self.workers), timeout=0.5):
                    done = self.collect(pipe)
                    if self.todo and pipe in self.workers:  # it need not wait while we store these
                        self.assign(pipe, self.workers[pipe])
                    yield from done
                tick(None)
        finally:
            gc.unfreeze()
            for worker in self.workers.values():
                worker.process.terminate()
            for pipe, worker in self.workers.items():
                worker.process.join(3)
                worker.process.kill()
                worker.process.join()
                pipe.close()

    def start_worker(self) -> None:
        mine, theirs = multiprocessing.Pipe()
        process = start_child(_serve, self.workload, self.threads, theirs, os.getpid())
        theirs.close()
        self.workers[mine] = _Worker(process)

    def assign(self, pipe: Any, worker: _Worker) -> None:
        quick = time.monotonic() - worker.since < _BATCH_SECONDS
        share = len(self.todo) // (4 * self.size)
        worker.batch = max(min(worker.batch * 2 if quick else worker.batch // 2, share), 1)
        worker.tasks.extend(self.todo.popleft() for _ in range(worker.batch))
        worker.since = time.monotonic()
        with suppress(OSError):  # it has died, which `collect` will find
            pipe.send(list(worker.tasks))

    def collect(self, pipe: Any) -> list[Outcome]:
        worker = self.workers[pipe]
        try:
            done: list[Outcome] = pipe.recv()
        except (EOFError, OSError):
            return self.handle_death(pipe)
        self.todo.extendleft(reversed(list(worker.tasks)[len(done) :]))
        worker.tasks.clear()
        return done

    def handle_death(self, pipe: Any) -> list[Outcome]:
        worker = self.workers.pop(pipe)
        worker.process.join()
        pipe.close()
        # The cause is known only if the worker had one run. New workers start with one at a time.
        if len(worker.tasks) == 1:
            self.deaths[worker.tasks[0]] += 1
            if self.deaths[worker.tasks[0]] == _ATTEMPTS:
                reason = (
                    f"its worker died twice (exit code {worker.process.exitcode}); out of memory?"
                )
                return [failure(self.workload.runs[worker.tasks[0]], reason)]
        self.todo.extendleft(reversed(worker.tasks))
        return []


def _serve(workload: Workload, threads: int, pipe: Any, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that drafts are removed
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            batch, done = pipe.recv(), []
            start = time.monotonic()
            for index in batch:
                done.append(workload.perform(index, threads))
                # If the runs have become long, send the finished ones and give the rest back.
                if time.monotonic() - start > 4 * _BATCH_SECONDS:
                    break
            pipe.send(done)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)
