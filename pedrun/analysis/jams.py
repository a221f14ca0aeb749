"""The one definition of a jam. docs/results.md explains it to users."""

import pandas as pd

from pedrun.analysis.columns import FINISHED, STALLED, TIMEOUT

GRIDLOCK_SPEED = 0.02  # m/s


def jammed(summary: pd.DataFrame) -> "pd.Series[bool]":
    """For each run, whether it stalled or was gridlocked.

    A run is gridlocked if it reached its time limit with people inside, and their mean speed was
    below GRIDLOCK_SPEED. A run that reached its limit while people still moved is not a jam,
    and neither is one that left only people who never walk inside.
    """
    status = summary.reindex(columns=["status"])["status"]
    runs = summary.reindex(columns=["agents_inside", "agents_immobile", "mean_speed"]).astype(float)
    walkers_inside = runs["agents_inside"] > runs["agents_immobile"].fillna(0)
    at_limit = status.isin([FINISHED, TIMEOUT]) & walkers_inside
    return (status == STALLED) | (at_limit & (runs["mean_speed"] < GRIDLOCK_SPEED))


def jammed_or_unfinished(summary: pd.DataFrame) -> "pd.Series[bool]":
    """The runs that figures and reports mark."""
    return jammed(summary) | (summary["status"] != FINISHED)
