"""Writes every model's score cards into docs/validation.md, with the speed model's figure."""

import shutil
import sys
from pathlib import Path

from pages import DOCS, fill, table

import pedrun
from pedrun.fitting.scorecards import amount
from pedrun.settings.models import MODELS

REPLICATES = 5


def cell(line):
    notes = [f"{line.jams}/{line.runs} jam"] * bool(line.jams)
    notes += ["overlap"] * ("overlap" in line.verdict) + ["density"] * ("wrong" in line.verdict)
    text = amount(line.error, line.relative) + (f" ({', '.join(notes)})" if notes else "")
    return f"**{text}**" if line.verdict == "match" else text


def write(preset):
    cards = {
        name: pedrun.validate(
            {"type": name, "preset": preset}, replicates=REPLICATES, progress=True
        )
        for name in MODELS
    }
    first = cards["csm"]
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


if __name__ == "__main__":
    for preset in sys.argv[1:] or ("calibrated", "paper"):
        write(preset)
