"""The one definition of a jam. docs/results.md explains it to users."""

import pandas as pd

from pedrun.analysis.columns import FINISHED, STALLED, TIMEOUT

GRIDLOCK_SPEED = 0.02  # m/s


def jammed(summary: pd.DataFrame) -> "pd.Series[bool]":
    """For each run, whether it stalled or was gridlocked.

    A run is gridlocked if it reached its time limit with people inside, and their mean speed was
    below GRIDLOCK_SPEED. A run that reached its limit while people still moved is not a jam.
    """
    runs = summary.reindex(columns=["status", "agents_inside", "mean_speed"])
    at_limit = runs["status"].isin([FINISHED, TIMEOUT]) & (runs["agents_inside"].astype(float) > 0)
    gridlocked = at_limit & (runs["mean_speed"].astype(float) < GRIDLOCK_SPEED)
    return (runs["status"] == STALLED) | gridlocked


def jammed_or_unfinished(summary: pd.DataFrame) -> "pd.Series[bool]":
    """The runs that figures and reports mark."""
    return jammed(summary) | (summary["status"] != FINISHED)
