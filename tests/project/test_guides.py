"""The commands of the guides work, as they stand on their pages."""

import pytest

import pedrun
from run_guides import GUIDES, follow


@pytest.mark.parametrize(
    ("guide", "results", "runs", "files"),
    [
        ("tutorial", "door", 40, ["flow.pdf", "results/door/replay.html"]),
        ("evacuation", "study", 30, ["venue.yaml", "results/study/report/report.html"]),
        ("from-jupedsim", "room", 1, ["room.sqlite"]),
    ],
)
def test_a_guide_leads_to_its_results(tmp_path, guide, results, runs, files):
    follow(guide, tmp_path)
    assert list(pedrun.load(tmp_path / "results" / results)["status"]) == ["finished"] * runs
    assert [f for f in [*files, *GUIDES[guide].values()] if not (tmp_path / f).is_file()] == []
