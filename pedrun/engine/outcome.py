"""One run, from settings to its outcome and its trajectory file."""

import dataclasses
import errno
import traceback
from collections.abc import Callable
from pathlib import Path

from pedrun.analysis.columns import FAILED
from pedrun.analysis.metrics import FinalState, Outcome, evaluate
from pedrun.config.models import Model
from pedrun.config.people import Agents
from pedrun.config.settings import Settings, Time
from pedrun.engine.run import Engine
from pedrun.io.trajectory_writer import Rows, frame_rate, trajectory_writer
from pedrun.plugins.records import stored_bodies
from pedrun.scenarios.base import scenario_of
from pedrun.scenarios.ring import Ring
from pedrun.studies.runs import Run


@dataclasses.dataclass(frozen=True)
class Failure(Outcome):
    """The outcome of a run that ended with an error."""

    traceback: str = ""
    disk_full: int | None = None  # the errno, if the cause was a full disk or quota


def compile_model(model: Model, with_loop: bool = True) -> None:
    """Compile a model and the loop, or load them from the cache, by way of a tiny run."""
    engine = Engine(Settings(model, Ring(type="ring", count=1), Agents(), Time(), 0), 0)
    if with_loop:
        engine.compile()
    else:
        engine.compile_phases()


def perform(
    run: Run,
    trajectory: Path | None = None,
    every: int = 1,
    threads: int = 1,
    tick: Callable[[float], None] | None = None,
    keep: Callable[[Rows], None] | None = None,
) -> Outcome:
    """Never raises an ordinary error: a run that fails gets an outcome that says why.

    Without a trajectory file, frames go to `keep`, which must copy them.
    """
    try:
        outcome = _simulate(run, trajectory, every, threads, tick, keep)
    except Exception as error:
        kind = MemoryError if isinstance(error, MemoryError) else type(error)
        reason = f"{kind.__name__}: {error}".removesuffix(": ")
        return dataclasses.replace(
            failure(run, reason), traceback=traceback.format_exc(), disk_full=_disk_full(error)
        )
    return dataclasses.replace(outcome, row=_names(run) | outcome.row)


def failure(run: Run, reason: str) -> Failure:
    return Failure(_names(run) | {"status": FAILED, "reason": reason})


def _disk_full(error: BaseException | None) -> int | None:
    """Closing a file after a failed write may raise a second error, so look at the earlier ones."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return error.errno
        error = error.__context__
    return None


def _names(run: Run) -> dict[str, str | int]:
    return {"run_id": run.id, "replicate": run.replicate}


def _simulate(
    run: Run,
    path: Path | None,
    every: int,
    threads: int,
    tick: Callable[[float], None] | None,
    keep: Callable[[Rows], None] | None,
) -> Outcome:
    settings = run.point.settings
    engine = Engine(settings, run.replicate, every if path or keep else 0, threads)
    layout = engine.layout
    if path:
        described = settings.to_dict()
        about = {"run_id": run.id, "replicate": run.replicate, "model": described["model"]}
        about["scenario_type"], about["exits"] = settings.scenario.type, layout.described_exits()
        about["connections"] = layout.described_connections()
        about["group_parameters"] = {c.name: c.parameters for c in layout.groups if c.parameters}
        about |= stored_bodies(settings.model, about["group_parameters"])
        with trajectory_writer(
            path,
            frame_rate=frame_rate(settings.dt, every),
            walkable_area=layout.walkable.wkt,
            periodic_length=float(layout.period),
            run=about,
            building=layout.building.described(),
            filled_at=engine.filled_at,
        ) as write:
            engine.finish(write, tick)
    else:
        engine.finish(keep, tick)
    return outcome_of(engine)


def outcome_of(engine: Engine) -> Outcome:
    """Of a run that has stopped."""
    settings, layout = engine.settings, engine.layout
    final = FinalState(
        settings,
        layout,
        engine.run,
        engine.crowd.people,
        engine.population.delays,
        engine.lists.chunks,
        engine.accumulators,
        int(engine.reports["wall_contacts"].sum()),
        engine.layout_arrays.region_names,
        engine.ways.connections.times,
        engine.waits_for_opening(),
    )
    outcome = evaluate(final, scenario_of(settings).metrics)
    outcome.row["compute_seconds"] = engine.compute_seconds
    return outcome
