"""The shipped station."""

from support.cases import CONFIGS, design_of, result_of


def test_the_station_takes_five_thousand_people_in_fifteen_minutes():
    result = result_of(design_of(CONFIGS / "station.yaml")[0], every=0)
    assert result.row["status"] == "finished"
    assert (result.people["start_time"] <= 900).sum() >= 5000
    assert result.people["exit"].nunique() == 9
