"""The outcome of a verification, as text and as a page."""

import textwrap

import pandas as pd

from pedrun.config.models import Model
from pedrun.pages.markup import document, element, table
from pedrun.version import __version__
from pedrun.wording.parameter_sets import parameter_set

PASSED, REPORTED, FAILED = VERDICTS = "passed", "reported", "failed"
_CAVEAT = (
    "These cases follow the tests of RiMEA 4.1.1 and IMO MSC.1/Circ.1533, with some set-ups and "
    "margins of our own. They are no certification."
)


def verdict_counts(cases: pd.DataFrame) -> str:
    counts = ", ".join(f"{(cases['verdict'] == verdict).sum()} {verdict}" for verdict in VERDICTS)
    return f"{len(cases)} case{'s' * (len(cases) > 1)}: {counts}."


def verification_text(cases: pd.DataFrame) -> str:
    lines = [f"{'Case':11}{'Verdict':10}Criterion, and result"]
    for case in cases.to_dict("records"):
        verdict = FAILED.upper() if case["verdict"] == FAILED else case["verdict"]
        lines += [f"{case['case']:11}{verdict:10}{case['criterion']}", f"{'':23}{case['result']}"]
    lines += ["", f"{cases.attrs['model']}. {verdict_counts(cases)}", textwrap.fill(_CAVEAT, 100)]
    return "\n".join(lines).replace("²", "2")


def verification_page(cases: pd.DataFrame, model: Model, known: int) -> str:
    """`known` is the number of all cases, of which `cases` may be a part."""
    failed = cases["verdict"] == FAILED
    shown = cases[["case", "verdict", "criterion", "result", "file"]]
    left_out = f" The other {known - len(cases)} were not run." * (len(cases) < known)
    parts = [
        f'<div id="outcome" class="{"trouble" if failed.any() else "sound"}">',
        element("strong", verdict_counts(cases) + left_out),
        element("p", _CAVEAT),
        "</div>",
        element("h2", "Cases"),
        table([shown.columns.str.title(), *shown.to_numpy().tolist()], "words", failed.tolist()),
        element(
            "p",
            "A case is reported where the standard sets no criterion. `pedrun init FILE` copies "
            "its set-up, and its results are in the folder of that name beside this page.",
        ),
        element("h2", "Model"),
        table([["Key", "Value"], *model.model_dump().items()], "words"),
    ]
    about = f"{parameter_set(model.model_dump()).description}; pedrun {__version__}"
    return document(f"Verification of {model.type}", about, parts)
