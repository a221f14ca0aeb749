"""Score cards as text and as a figure."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pedrun.calibration.targets import Target
from pedrun.plots import style
from pedrun.results.own_files import write_own, write_own_table
from pedrun.studies.sections import scenario_class
from pedrun.wording.labels import LABELS
from pedrun.wording.text_tables import aligned

_PATH_LABELS = {
    "approach": "Approach beyond the jambs (m)",
    "wall_distance": "Wall distance (m)",
    "neighbour_distance": "Neighbour distance (m)",
    "percentile": "Percentile",
    "inflow": "Inflow (1/s)",
    "speed_before": "Speed before the bend (m/s)",
    "speed_after": "Speed after the bend (m/s)",
    "corner_distance_50": "Distance from the corner (m)",
    "real_density": "Real crowd's density (1/m²)",
    "steady_flow": "Flow (1/s)",
    "gate_flow": "Flow (1/s)",
    "steady_specific_flow": "Specific flow (1/(m s))",
    "steady_density": "Density (1/m²)",
    "crossing_time": "Time to cross (s)",
    "middle_share": "Share in the middle half",
}


def amount(value: float, relative: bool, sign: str = "") -> str:
    if pd.isna(value):
        return "-"
    return f"{100 * value:{sign}.1f} %" if relative else f"{value:{sign}.3f}"


def card_text(card: pd.DataFrame) -> str:
    rows = [
        [
            "Target",
            "Metric",
            "Error",
            "Bias",
            "Allowed",
            "Overlap",
            "Oscillation",
            "Jams",
            "Unfinished",
            "Verdict",
        ]
    ]
    for line in card.to_dict("records"):
        relative = line["relative"]
        errors = [amount(line["error"], relative), amount(line["bias"], relative, "+")]
        artefacts = [amount(line[name], False) for name in ("overlap", "oscillation")]
        counts = [f"{line[name]}/{line['runs']}" for name in ("jams", "unfinished")]
        allowed = amount(line["tolerance"], relative)
        rows.append(
            [line["target"], line["metric"], *errors, allowed, *artefacts, *counts, line["verdict"]]
        )
    notes = [f"\nDoors were run with direction: {d}." for d in card["direction"].dropna().unique()]
    notes += [
        f"\n{line.target}: {line.diverged} of {line.unfinished} unfinished runs diverged."
        for line in card[card["diverged"] > 0].itertuples()
    ]
    return aligned(rows) + "".join(notes)


def save_scores(
    folder: Path, card: pd.DataFrame, points: pd.DataFrame, targets: Sequence[Target]
) -> None:
    """Write scorecard.parquet, points.parquet and scorecard.png."""
    for name, table in (("scorecard", card), ("points", points)):
        write_own_table(folder / f"{name}.parquet", table)
    columns = min(len(targets), 4 if len(targets) > 6 else 3)
    figure, axes = style.new_figure(-(-len(targets) // columns), columns, size=(3.7, 3.0))
    for panel, target in zip(axes.flat, targets, strict=False):
        _draw(panel, target, points[points["target"] == target.name])
    for panel in axes.flat[len(targets) :]:
        panel.set_visible(False)
    write_own(folder / "scorecard.png", style.rendered(figure, "png"))


def _draw(panel: Any, target: Target, points: pd.DataFrame) -> None:
    xs, ys = zip(*sorted(target.values.items()), strict=True)
    look = ":" if len(xs) > 30 else "o"
    panel.plot(xs, ys, look, color=style.GREY, fillstyle="none", label=style.plain(target.credit))
    for k, (name, own) in enumerate(
        points.groupby(points["held_out"].map({False: "pedrun", True: "held out"}), sort=False)
    ):
        marks = {"fmt": style.MARKERS[k], "color": style.COLOURS[k], "markersize": 4, "capsize": 2}
        panel.errorbar(
            own["x"], own["simulated"], own["sd"].fillna(0), label=f"{name}, ± sd", **marks
        )
    marked = points[points["jams"] + points["unfinished"] > 0]
    if len(marked):
        panel.plot(
            marked["point"],
            [0] * len(marked),
            "x",
            color="black",
            label=style.UNFINISHED,
            clip_on=False,
        )
    presentation = scenario_class(target.scenario.data["scenario"]).presentation
    labels = {**_PATH_LABELS, **LABELS, **presentation.labels}
    panel.set_xlabel(style.plain(labels.get(target.x, target.x)))
    panel.set_ylabel(style.plain(labels.get(target.metric, target.metric)))
    panel.set_ylim(min(0, panel.get_ylim()[0]), 1.1 * panel.get_ylim()[1])
    if not target.x:  # a recording has one point
        panel.set_xticks([])
    panel.set_title(style.plain(target.name), fontsize=10)
    panel.legend(frameon=False, fontsize=7)
