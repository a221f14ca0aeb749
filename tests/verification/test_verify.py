import re

import pandas as pd
import pytest

import pedrun
from pedrun.authoring.shipped import shipped_files
from pedrun.verification.rimea import SINGLE_FILE_BAND
from pedrun.verification.suite import CASES
from support.cases import DATA, design_of, needs_data
from support.sweeps import command

MODEL = "ahm"
QUICK = [f"rimea{number}" for number in (1, 2, 3, 5, 6, 7, 10, "12c", 13, 14, 15)]
QUICK += [f"imo{number}" for number in (1, 2, 3, 4, 7, 10, 11)]


def test_every_test_has_a_case_and_every_case_a_sound_file():
    numbers = {(standard, int(number.rstrip("abcd"))) for standard, number in CASES}
    assert numbers == {("RiMEA", k + 1) for k in range(16)} | {("IMO", k + 1) for k in range(12)}
    files = {n: path for n, path in shipped_files().items() if n.startswith(("rimea/", "imo/"))}
    assert len(files) == len(CASES)
    for (standard, number), case in CASES.items():
        path = files[f"{standard.lower()}/{case.file}"]
        assert path.read_text().startswith(f"# After {standard} {number}:")
        assert design_of(path, {"model.type": MODEL})


@pytest.mark.parametrize("case", QUICK)
def test_the_quick_cases_are_met(case, tmp_path):
    (row,) = pedrun.verify(MODEL, cases=case, out=tmp_path, jobs=1).to_dict("records")
    assert row["verdict"] == ("reported" if case == "rimea14" else "passed"), row["result"]


def test_a_model_that_is_too_slow_fails_with_status_one(tmp_path):
    """With a time gap of 5 s, people 2 m apart walk below 0.4 m/s. One alone is not hindered."""
    cases = "--case", "imo1", "--case", "RiMEA 16"
    done = command("verify", "csm", "--set", "model.time_gap=5", *cases, "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 1, done.stderr
    assert re.search(r"RiMEA 16 +FAILED", done.stdout) and re.search(r"IMO 1 +passed", done.stdout)
    assert "csm (calibrated, time_gap 5)" in done.stdout
    (page,) = tmp_path.glob("results/verify-csm-*/verification.html")
    text = page.read_text()
    assert "1 passed, 0 reported, 1 failed. The other 29 were not run." in text
    assert "no certification" in text
    assert pd.read_parquet(page.with_suffix(".parquet"))["verdict"].tolist() == ["failed", "passed"]


def test_bodies_that_do_not_fit_fail_their_case(tmp_path):
    table = pedrun.verify({"type": "csm", "diameter": 0.9}, cases="imo4", out=tmp_path)
    assert table["verdict"][0] == "failed" and "cannot be set up" in table["result"][0]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("cms", {}, "csm"),
        ("csm", {"cases": "imo13"}, "imo1 to imo12"),
        ("csm", {"overrides": {"scenario.width": 2}}, "only model"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, model, options, message):
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.verify(model, out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


@needs_data
def test_the_single_file_band_is_the_published_one():
    published = pd.read_csv(DATA / "rimea16_percentiles.csv").round({"density_per_m": 1})
    published = published.set_index("density_per_m")[["v10", "v90"]]
    for density, band in SINGLE_FILE_BAND.items():
        assert band == pytest.approx(tuple(published.loc[density]), abs=0.005)
