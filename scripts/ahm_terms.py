"""Writes what removing each term of `ahm` costs into docs/ahm.md."""

import tempfile

import numpy as np
import yaml

import pedrun
from pages import ROOT, fill, table
from pedrun.calibration.scorecards import amount

TERMS = {
    "Nothing": {},
    "The turn from people who go my way, k": {"strength": 0},
    "The turn from oncoming people, k'": {"oncoming_strength": 0},
    "Keeping right, b": {"keep_right": 0},
    "The pressure, P": {"pressure": 0},
    "The margin, m": {"margin": 0},
    "The distance from walls": {"wall_distance": 0},
    "The random turn of those who are stuck": {"stuck_noise": 0},
    "The time to turn": {"turn_time": 0.01},
    "The leader's speed, alpha": {"following": 0},
    "The weight of those who cross, chi": {"crossing": 0},
    "Slowing in a bend, beta": {"bend": 0},
    "The time to gain speed": {"acceleration_time": 0},
}


def main():
    fit = yaml.safe_load((ROOT / "configs" / "calibration" / "ahm.yaml").read_text())
    own = [t for t in fit["targets"] if t.get("weight", 1) and "name" not in t]
    allowed = {t["experiment"]: t["tolerance"] for t in own}
    rows, whole = [], None
    for name, change in TERMS.items():
        with tempfile.TemporaryDirectory() as out:
            model = {"type": "ahm"} | change
            card = pedrun.validate(model, experiments=list(allowed), replicates=2, out=out)
        card = card.set_index("target")
        squares = (card["error"] / card.index.map(allowed)) ** 2
        whole = card.assign(squares=squares) if whole is None else whole
        worst = (squares - whole["squares"]).idxmax()
        errors = (amount(c.loc[worst, "error"], card.loc[worst, "relative"]) for c in (whole, card))
        harm = "`{}`: {} becomes {}".format(worst, *errors) if change else ""
        lost = int((card["jams"] + card["unfinished"]).sum())
        rows.append([name, f"{np.nanmean(squares):.2f}", harm, str(lost)])
    head = ["Removed", "Score", "Harmed most", "Runs that jam or do not finish"]
    fill("ahm.md", "terms", table(head, rows))


if __name__ == "__main__":
    main()
