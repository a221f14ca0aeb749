"""Notes on runs that a reader of a sweep's table should know about."""

import pandas as pd

from pedrun.analysis.columns import DIVERGED, FAILED, FINISHED, STALLED, TIMEOUT
from pedrun.analysis.jams import jammed

_MOST_STALLS = 3


def cautions(summary: pd.DataFrame) -> list[str]:
    """What a reader of the table should know before trusting it."""
    broken = summary[summary["status"].isin([DIVERGED, FAILED])]
    lines = [f"Run {r.run_id} {r.status}: {r.reason}" for r in broken.head(5).itertuples()]
    lines += _stalls(summary) + _immobile(summary)
    counted = {
        "reached time.limit before everyone was out": summary["status"] == TIMEOUT,
        "jammed in a gridlock; they count as finished, and the means include them": jammed(summary)
        & (summary["status"] == FINISHED),
        "had a backlog of people who found no room to enter": summary["backlog"] > 2,
        "had bodies that overlapped by more than half": summary["overlap_max"] > 0.5,
        "needed the wall constraint to keep people inside": summary["wall_contacts"] > 0,
    }
    return lines + [
        f"Note: {hits.sum():,} of {len(summary):,} runs {text}."
        for text, hits in counted.items()
        if hits.any()
    ]


def _stalls(summary: pd.DataFrame) -> list[str]:
    """Who is stuck in the first stalled runs. Older versions did not store it."""
    stalled = summary[(summary["status"] == STALLED) & summary["reason"].notna()]
    lines = [f"Run {r.run_id} stalled: {r.reason}." for r in stalled[:_MOST_STALLS].itertuples()]
    if len(stalled) > _MOST_STALLS:
        lines.append(
            f"The summary's `reason` says who is stuck in all {len(stalled):,} stalled runs."
        )
    return lines


def _immobile(summary: pd.DataFrame) -> list[str]:
    counts = summary.reindex(columns=["agents_immobile"])["agents_immobile"].astype(float)
    counts = counts[counts > 0]
    if counts.empty:
        return []
    least, most = int(counts.min()), int(counts.max())
    people = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    who = "1 person never walks" if most == 1 else f"{people} people never walk"
    return [
        f"Note: in {len(counts):,} of {len(summary):,} runs, {who} (desired speed 0). "
        "Evacuation times count only those who can walk."
    ]
