"""The figures of a check, as text, Markdown and JUnit XML."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd

from pedrun.baseline.reports import as_junit, as_markdown, as_text, conclusion

NAN = np.nan
TABLE = pd.DataFrame(
    [
        ("a", "unsure", "few", 2.0, 2.2, 0.1, -0.05, 0.25, False),
        ("b", "changed", "", 0.0, 0.5, 0.5, 0.25, 0.75, False),
        ("c", "changed", "", 1.23456, 2.46912, 1.0, 0.9, 1.1, False),
        ("d", "new", "extra", NAN, NAN, NAN, NAN, NAN, True),
    ],
    columns=[
        "point",
        "verdict",
        "reason",
        "baseline",
        "current",
        "change",
        "low",
        "high",
        "passed",
    ],
).assign(metric="flow", explanation=["Few.", "Moved.", "Doubled.", "Extra."])


def test_text():
    assert [" ".join(line.split()) for line in as_text(TABLE).splitlines()] == [
        "Point Baseline Current Change Interval Verdict",
        "a 2 2.2 +10.0 % -5.0 % to +25.0 % unsure",
        "b 0 0.5 +0.5 +0.25 to +0.75 changed",
        "c 1.235 2.469 +100.0 % +90.0 % to +110.0 % changed",
        "d - - - - new",
        "",
        "a: unsure. Few.",
        "b: changed. Moved.",
        "c: changed. Doubled.",
        "d: new. Extra.",
        "flow: failed (1 unsure, 2 changed)",
    ]
    assert conclusion(TABLE[3:]) == "flow: passed"


def test_markdown():
    assert as_markdown(TABLE.iloc[[0, 3]], "door", ["seed is 2"]) == (
        "### door, flow: failed (1 unsure)\n\n"
        "| Point | Baseline | Current | Change | Interval | Verdict | Reason |\n"
        "|---|--:|--:|--:|--:|---|---|\n"
        "| a | 2 | 2.2 | +10.0 % | -5.0 % to +25.0 % | **unsure** | Few. |\n"
        "| d | - | - | - | - | new | Extra. |\n\n"
        "- seed is 2\n"
    )
    assert as_markdown(TABLE, "door", []).endswith("| Extra. |\n")


def test_junit():
    root = ElementTree.fromstring(as_junit(TABLE, "door", ["one", "two"]))
    (suite,) = root
    counts = {"tests": "4", "failures": "3", "errors": "0", "skipped": "1"}
    assert (root.tag, suite.attrib) == ("testsuites", {"name": "door"} | counts)
    assert suite.findtext("system-out") == "one\ntwo"
    first, second, _, last = suite.findall("testcase")
    figures = "baseline 0, current 0.5, change +0.5, interval +0.25 to +0.75"
    assert first.attrib == {"classname": "door.flow", "name": "a"}
    assert first.find("failure").attrib == {"type": "unsure", "message": "unsure: Few."}
    assert second.find("failure").get("message") == "changed: Moved."
    assert second.findtext("system-out") == f"{figures}\nchanged. Moved."
    assert last.find("skipped").attrib == {"message": "extra"}
