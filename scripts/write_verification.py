"""Runs `pedrun verify` with the recommended model, and writes the table in docs/verification.md."""

import pedrun
from pages import fill, table
from pedrun.verification.page import FAILED, verdict_counts


def as_markdown(cases):
    rows = [
        [
            c.case,
            f"`{c.file}`",
            c.criterion,
            c.result,
            f"**{c.verdict}**" if c.verdict == FAILED else c.verdict,
        ]
        for c in cases.itertuples()
    ]
    head = ["Case", "File", "Criterion", "Result", "Verdict"]
    return f"{verdict_counts(cases)}\n\n{table(head, rows)}"


if __name__ == "__main__":
    fill("verification.md", "cases", as_markdown(pedrun.verify("ahm", progress=True)))
