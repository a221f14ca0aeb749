"""Which figures a results folder has, and which runs they show."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import pandas as pd

from pedrun.analysis.columns import STALLED, TIMEOUT
from pedrun.analysis.jams import jammed, jammed_or_unfinished
from pedrun.errors import InputError
from pedrun.plots.congestion import congested_runs, congestion_figure, queue_figures
from pedrun.plots.curves import curves_of, state_parameters
from pedrun.plots.fundamental_diagrams import fundamental_diagrams
from pedrun.plots.maps import run_figures
from pedrun.plots.series import time_figures
from pedrun.plots.stalls import stall_figures
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, SummaryRow, run_choices, spread
from pedrun.wording.labels import is_evacuation, label, metrics_for, presentation_of
from pedrun.wording.parameter_sets import COLUMN

CURVES, SERIES, SINGLE_RUNS = "Curves", "Second by second", "Single runs"
_MOST_RUNS = 6


class Contents:
    """The figures of a folder. `run` holds the choices of --run. Each is drawn when it is taken."""

    def __init__(self, results: Results, run: str | Sequence[str]) -> None:
        self.results, self.wanted = results, run_choices(run)
        if len(self.wanted) > _MOST_RUNS:
            raise InputError(
                f"--run is given {len(self.wanted)} times; a figure holds {_MOST_RUNS} at most"
            )

    @cached_property
    def runs(self) -> list[SummaryRow]:
        """Those whose trajectories are drawn."""
        chosen = [self.results.choose(choice) for choice in self.wanted]
        return chosen or self._typical(self.results.recorded())

    def sections(self) -> dict[str, Iterator[ReportFigure]]:
        """The figures under each heading of a report."""
        return {
            "Who is stuck": self._stalls(),
            "Congestion": self._congestion(),
            "Time in queues": self._queues(),
            CURVES: self._curves(),
            SERIES: self._series(),
            SINGLE_RUNS: self._single_runs(),
        }

    def curve(self, metric: str) -> ReportFigure:
        """A column of the summary, or the jamming probability, against the swept keys."""
        manifest = self.results.manifest
        means = [metric] * (metric != "jam_probability")
        curves = curves_of(self.results.summary, manifest, means)
        how = "means of the finished runs, with Student's 95 % intervals"
        if not means:
            how = (
                "the share of jams among runs that jammed or finished, with Wilson's 95 % intervals"
            )
        elif manifest.replicates == 1:
            how = "one run a point, so without intervals"
        caption = f"{label(metric, manifest)}: {how}."
        figure = curves.figure([metric])
        return ReportFigure(curves.file_name(metric), caption, figure, shows_all_runs=True)

    def _curves(self) -> Iterator[ReportFigure]:
        manifest, summary = self.results.manifest, self.results.summary
        if not manifest.keys:
            return
        metrics, extra = metrics_for(manifest, summary), presentation_of(manifest).report_curves
        metrics[1:1] = [name for name in extra if summary[name].notna().any()]
        curves = curves_of(summary, manifest, metrics)
        if manifest.replicates > 1 and jammed(summary).any():
            metrics.insert(1, "jam_probability")
        for k, metric in enumerate(metrics):
            # A metric that is 0 everywhere needs no figure.
            if metric != curves.x and (not k or curves.points[metric].fillna(0).any()):
                yield self.curve(metric)

    def _series(self) -> Iterator[ReportFigure]:
        yield from time_figures(self.results, self.wanted)
        yield from fundamental_diagrams(self.results)

    def _single_runs(self) -> Iterator[ReportFigure]:
        if self.runs:
            yield from self._stated(run_figures(self.results, self.runs), self.runs)

    def _stalls(self) -> Iterator[ReportFigure]:
        summary = self.results.summary
        stalled = summary[summary["status"] == STALLED].drop_duplicates(COLUMN)
        yield from self._stated(stall_figures(self.results, self.runs), stalled.to_dict("records"))

    def _congestion(self) -> Iterator[ReportFigure]:
        runs = self.runs if is_evacuation(self.results.manifest) else []
        if runs and (congested := list(congested_runs(self.results, runs))):
            yield from self._stated([congestion_figure(congested)], runs)

    def _queues(self) -> Iterator[ReportFigure]:
        if is_evacuation(self.results.manifest):
            runs = self.runs or self._typical(self.results.summary)
            yield from self._stated(queue_figures(self.results, runs), runs)

    def _stated(
        self, items: Iterable[ReportFigure], runs: Sequence[SummaryRow]
    ) -> Iterator[ReportFigure]:
        """The figures of these runs, with their parameters."""
        for item in items:
            state_parameters(item.figure, (run[COLUMN] for run in runs), self.results.manifest)
            yield item

    def _typical(self, runs: pd.DataFrame) -> list[SummaryRow]:
        """One from each end of the sweep, and one that jammed."""
        runs = runs[runs["agent_steps"] != 0]
        finished = runs[~jammed_or_unfinished(runs)]
        firsts = finished[~self.results.points[finished.index].duplicated()]
        stuck = runs[jammed(runs) | (runs["status"] == TIMEOUT)]
        rows = [*spread(list(firsts.index), 2), *stuck.index[:1]] or list(runs.index[:1])
        return list(runs.loc[rows].to_dict("records"))
