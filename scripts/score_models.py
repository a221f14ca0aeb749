"""Writes every model's score cards into docs/validation.md, with ahm's figure."""

import shutil
import sys
import tempfile
from pathlib import Path

import pedrun
from pages import DOCS, ROOT, fill, table
from pedrun.calibration.scorecards import amount
from pedrun.config.models import MODELS

REPLICATES = {"ahm": 10}  # and 2 for the others, which take far longer


def cell(line):
    left_out = line.jams + line.unfinished
    notes = [f"{left_out}/{line.runs} left out"] * bool(left_out)
    notes += ["overlap"] * ("overlap" in line.verdict) + ["density"] * ("wrong" in line.verdict)
    notes += ["no room"] * ("no room" in line.verdict)
    text = amount(line.error, line.relative) + (f" ({', '.join(notes)})" if notes else "")
    return f"**{text}**" if line.verdict == "match" else text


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
    for artefact in ("overlap", "oscillation"):
        values = [card.set_index("target").loc["liddle_flow", artefact] for card in cards.values()]
        rows.append([f"{artefact} in `liddle_flow`", "", *(amount(v, False) for v in values)])
    fill("validation.md", preset, table(["", "Allowed", *cards], rows))
    if preset == "calibrated":
        shutil.copy(
            Path(first.attrs["folder"], "scorecard.png"), DOCS / "figures" / "scorecard.png"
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
    head = ["", "Finished", "Flow error", "`overlap`", "`overlap_max`", "`overlap_share`"]
    fill("validation.md", "main", table(head, rows))


if __name__ == "__main__":
    for name in sys.argv[1:] or ("main", "calibrated", "paper"):
        main_job() if name == "main" else write(name)
