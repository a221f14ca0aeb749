"""All that pedrun knows of earlier formats. Each reader passes what it has read through here.

Nothing on disk is changed. The first two releases both call themselves 0.1.0, so what a file holds
tells them apart, and not its `pedrun_version`.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import PEOPLE, SERIES, SUMMARY
from pedrun.analysis.jams import GRIDLOCK_SPEED

_COLUMNS = {"summary": SUMMARY, "people": PEOPLE, "series": SERIES}
_EARLIER_AHM = {
    "margin": 0.08, "strength": 0.52, "oncoming_strength": 2.85, "range": 0.097, "pressure": 0.46,
    "jam_density": 5.9, "wall_distance": 0.108, "stuck_noise": 2.5, "turn_time": 0.125,
    "time_gap": 1.1, "pace_share": 0.7, "following": 0.725, "width": 0.305, "oncoming_width": 0.2,
    "creep": 0.05, "oncoming_creep": 0.4, "right_of_way": 0.19, "bend": 1.05, "bend_speed": 0.94,
    "acceleration_time": 0.18,
}  # fmt: skip
_FEWEST_VALUES = 3  # for which a baseline of format 1 holds a mean


def manifest(data: dict[str, Any]) -> dict[str, Any]:
    """The content of manifest.json. The first release had no plug-ins.

    The second had other defaults for `ahm`. They are put into its scenario, which then gives the
    stored run ids again.
    """
    data, model = {"plugins": {}} | data, data.get("source", {}).get("model")
    uses_ahm = (
        isinstance(model, dict) and "ahm" in repr([model, data["source"].get("sweep")]).lower()
    )
    if uses_ahm and data.get("pedrun_version") == "0.1.0":
        model = model | {"ahm": _EARLIER_AHM | (model.get("ahm") or {})}
        data["source"] = data["source"] | {"model": model}
    return data


def run_list(
    source: dict[str, Any], files: dict[str, str], base_only: bool
) -> dict[str, Sequence[Any]]:
    """The swept values by each point's digest, which the first release did not store.

    The arguments are the manifest's. Raises ValueError for the settings of a later release.
    """
    from pedrun.old_formats.first_release import points_of  # slow to import, and rarely needed

    return points_of(source, files, base_only)


def sample_seeds(seed: int) -> list[int]:
    """Those with which a stored sweep of this seed may have drawn its points.

    The first release drew with 1 if the seed was written as 5.0 or 1e3.
    """
    return list(dict.fromkeys([seed, 1]))


def table(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of the summary, people or series table. Columns that were added since are empty."""
    return rows.assign(**{column: np.nan for column in _COLUMNS[name] if column not in rows})


def run_description(run: Any) -> Any:
    """The metadata `run` of a trajectory file. The first release stored no exits, and the
    second no doors or stairs.
    """
    return {"exits": [], "connections": []} | run if isinstance(run, dict) else run


def points_without_jam_count(baseline: Mapping[str, Any]) -> list[int]:
    """The positions of a baseline's points whose `jams` counts stalls and timeouts instead.

    Format 1 counted these and left out gridlocks. Its count is still that of jams where it is 0
    and no run can have been slow enough for a gridlock: no value lies further from the mean than
    sd (n - 1) / sqrt(n) (Samuelson's inequality).
    """

    def is_right(point: Mapping[str, Any]) -> bool:
        if point["jams"] or point["n"] < _FEWEST_VALUES or baseline["metric"] != "mean_speed":
            return False
        slowest = point["mean"] - point["sd"] * (point["n"] - 1) / math.sqrt(point["n"])
        return bool(slowest > GRIDLOCK_SPEED)

    if baseline["format_version"] > 1:
        return []
    return [k for k, point in enumerate(baseline["points"]) if not is_right(point)]
