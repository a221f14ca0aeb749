"""Writes every model's score cards into docs/validation.md, with ahm's figure.

Their failures also go into the package, for the notes that a sweep gives.
The same runs give the headline figures of the README, and the table of limits in docs/ahm.md.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

import pedrun
from pages import DOCS, ROOT, fill, table
from pedrun.calibration.scorecards import amount
from pedrun.config.models import MODELS
from pedrun.wording.notes import FAILURES

REPLICATES = {"ahm": 10}  # and 2 for the others, which take far longer
README = "../README.md"
WEAK_POINTS = [  # the experiment, its points, and what to call each
    ("corridor_time", (2.92, 2.4), "Time through a jammed corridor at {:g} people per m², s"),
    ("seyfried_flow", (0.8, 1.2), "Flow through a door of {:g} m, 1/s"),
    ("liddle_flow", (2.5,), "Flow through a passage of {:g} m, 1/s"),
    ("wide_door_flow", (2.5, 5), "Specific flow through a door of {:g} m in a thin wall, 1/(m s)"),
    ("corner_speed_after", (1.34, 3.69), "Speed after a corner with {:g} people per second, m/s"),
]


def cell(line):
    left_out = line.jams + line.unfinished
    notes = [f"{left_out}/{line.runs} left out"] * bool(left_out)
    notes += [f"{line.diverged} diverged"] * bool(line.diverged)
    notes += ["overlap"] * ("overlap" in line.verdict) + ["density"] * ("wrong" in line.verdict)
    notes += ["no room"] * ("no room" in line.verdict)
    text = amount(line.error, line.relative) + (f" ({', '.join(notes)})" if notes else "")
    return f"**{text}**" if line.verdict == "match" else text


def write_failures(preset, head, rows):
    """From a table's cells: the experiment, what is allowed, and each model's error."""
    stored = json.loads(FAILURES.read_text(encoding="utf-8")) if FAILURES.exists() else {}
    stored[preset] = {
        model: {
            row[0].strip("`"): {"error": row[k], "allowed": row[1]}
            for row in rows
            if not row[k].startswith("**")
        }
        for k, model in enumerate(head[2:], 2)
    }
    FAILURES.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")


def write(preset):
    cards = {
        name: pedrun.validate(
            {"type": name, "preset": preset}, replicates=REPLICATES.get(name, 2), progress=True
        )
        for name in reversed(MODELS)
        if (name, preset) != ("ahm", "paper")
    }
    first = next(iter(cards.values()))
    rows = [
        [f"`{line.target}`", amount(line.tolerance, line.relative)]
        + [cell(card.iloc[k]) for card in cards.values()]
        for k, line in enumerate(first.itertuples())
    ]
    head = ["", "Allowed", *cards]
    write_failures(preset, head, rows)
    for artefact in ("overlap", "oscillation"):
        values = [card.set_index("target").loc["liddle_flow", artefact] for card in cards.values()]
        rows.append([f"{artefact} in `liddle_flow`", "", *(amount(v, False) for v in values)])
    fill("validation.md", preset, table(head, rows))
    if preset == "calibrated":
        about_ahm(cards["ahm"])


def about_ahm(card):
    folder = Path(card.attrs["folder"])
    shutil.copy(folder / "scorecard.png", DOCS / "figures" / "scorecard.png")
    fill(README, "accuracy", headline(card))
    points = pd.read_parquet(folder / "points.parquet").set_index(["target", "point"]).sort_index()
    rows = []
    for target, xs, name in WEAK_POINTS:
        for x in xs:
            real, ours = points.loc[(target, x), ["measured", "simulated"]]
            off = f"{100 * (ours / real - 1):+.0f} %"
            rows.append([name.format(x), f"`{target}`", f"{real:.2f}", f"{ours:.2f}", off])
    fill("ahm.md", "points", table(["Measure", "Experiment", "Reference", "ahm", "Error"], rows))


def headline(card):
    error = card.set_index("target")["error"]
    doors = [amount(error[f"{name}_flow"], True) for name in ("seyfried", "liddle", "gate")]
    speed = error[["single_file", "weidmann", "zhang_one_way"]].max()
    return (
        "With one parameter set, pedrun's own model `ahm` is within the allowed error in "
        f"{(card['verdict'] == 'match').sum()} of {len(card)} comparisons.\n"
        f"The mean error of its flow is {doors[0]} and {doors[1]} in two bottleneck experiments, "
        f"and {doors[2]} at a gate of 0.5 m.\nIn single file and in one-way corridors, its speed "
        f"has an RMS error of up to {speed:.2f} m/s."
    )


def main_job():
    rows = []
    for name, model in (("As shipped", {}), ("`paper` preset", {"model": {"type": "gcfm"}})):
        with tempfile.TemporaryDirectory() as out:
            overrides = model | {"output.every": 0}
            runs = pedrun.sweep(ROOT / "configs" / "bottleneck.yaml", out=out, overrides=overrides)
        error = (runs.groupby("scenario.width")["specific_flow"].mean() / 1.9 - 1).abs().mean()
        artefacts = runs[["overlap", "overlap_max", "overlap_share"]].mean()
        finished = f"{(runs['status'] == 'finished').sum()} of {len(runs)}"
        rows.append([name, finished, amount(error, True), *(f"{x:.3f}" for x in artefacts)])
        if not model:
            text = (
                f"The sweep above has {len(runs)} runs of the model `gcfm`. Its flows differ by "
                f"{amount(error, True)} on average from the measured\n1.9 people per second and "
                "metre of width, to which its parameters are fitted."
            )
            fill(README, "bottleneck", text)
    head = ["", "Finished", "Flow error", "`overlap`", "`overlap_max`", "`overlap_share`"]
    fill("validation.md", "main", table(head, rows))


if __name__ == "__main__":
    for name in sys.argv[1:] or ("main", "calibrated", "paper"):
        main_job() if name == "main" else write(name)
