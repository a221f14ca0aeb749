"""The time that people spent in queues."""

from collections.abc import Iterator, Sequence

import numpy as np

from pedrun.plots import style
from pedrun.plots.style import ReportFigure
from pedrun.results.selection import Results, SummaryRow, rows_of


def queue_figures(results: Results, runs: Sequence[SummaryRow]) -> Iterator[ReportFigure]:
    people = rows_of(results.folder.path / "people.parquet", [run["run_id"] for run in runs])
    if people is None or "queue_time" not in people:  # an older version did not store it
        return
    people = people[(people["desired_speed"] > 0) & people["queue_time"].notna()]
    if people.empty:
        return
    figure, (panel,) = style.panel_grid(1)
    for k, run in enumerate(runs):
        times = np.sort(people.loc[people["run_id"] == run["run_id"], "queue_time"])
        shares = np.linspace(100, 0, len(times) + 1)
        name = style.plain(results.title(run))
        panel.step([0, *times], shares, where="post", color=style.colour(k), label=name)
    panel.set(xlabel="Time in queues (s)", ylabel="People who queued for longer (%)")
    panel.set(xlim=(0, None), ylim=(0, 101))
    style.legend_below(figure, panel.get_legend_handles_labels()[0])
    caption = (
        "Each person's time in queues: that in which they advanced at less than half of the speed "
        "they wanted. It is the column queue_time of people.parquet."
    )
    yield ReportFigure("queue_times", caption, figure)
