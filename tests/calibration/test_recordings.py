"""Recordings as targets of `validate` and `calibrate`."""

import json

import pytest
from shapely import box

import pedrun
from pedrun.calibration.problem import read_problem
from pedrun.errors import InputError
from support.tracks import MODEL, re_enactment, track, write_tracks

PLACES = {"lines": {"door": "LINESTRING (6 0, 6 6)"}, "areas": {"middle": box(4, 0, 8, 6).wkt}}


@pytest.fixture
def file(tmp_path):
    """Eleven people, 2 s apart, walk 10 m at 1 m/s."""
    return write_tracks(
        tmp_path / "file.csv", *(track(k, 2 * k, (1, 1), (11, 1)) for k in range(11))
    )


def test_a_card_has_a_row_for_each_figure_of_a_recording(file, tmp_path):
    (tmp_path / "fast.yaml").write_text(json.dumps(re_enactment(file, speed=2, **PLACES)))
    both = [re_enactment(file, **PLACES), tmp_path / "fast.yaml"]
    card = pedrun.validate(MODEL, recordings=both, replicates=1, out=tmp_path / "out", jobs=1)
    biases = {
        "travel_time": -0.5,
        "line.door.steady_flow": 0,
        "area.middle.steady_density": -0.5,
        "area.middle.steady_speed": 1,
        "wall_distance_10": 0,
        "neighbour_distance_50": 2,
    }
    assert card["target"].tolist() == [f"{n} {key}" for n in ("file", "fast") for key in biases]
    assert card["verdict"][:6].tolist() == ["match"] * 6
    assert card["bias"][6:].tolist() == pytest.approx(list(biases.values()), abs=0.05)


def test_a_parameter_is_found_again_from_a_recording(tmp_path):
    """The recording is a run with a time gap of 1.5 s."""
    pytest.importorskip("cma")
    door = {"type": "bottleneck", "count": 20, "width": 0.8, "direction": "field"}
    agents = {"desired_speed": 1.3}
    made = {"model": MODEL | {"time_gap": 1.5}, "scenario": door, "agents": agents}
    pedrun.run(made, out=tmp_path / "run", jobs=1)
    scenario = {"type": "recording", "file": next(tmp_path.glob("run/trajectories/*"))}
    target = {"recording": {"scenario": scenario, "agents": agents}, "metric": "travel_time"}
    keys = {"model": MODEL, "parameters": {"time_gap": [0.3, 2]}, "targets": [target]}
    card = pedrun.calibrate(keys | {"budget": 48}, out=tmp_path / "fit", jobs=1)
    assert card.attrs["model"]["time_gap"] == pytest.approx(1.5, rel=0.1)


def problem_of(target):
    return read_problem(
        {"model": MODEL, "parameters": {"time_gap": [1, 2]}, "targets": [target]}, None
    )


def test_the_figures_of_a_recording_share_its_weight(file):
    targets = problem_of({"recording": re_enactment(file, **PLACES), "weight": 3}).targets
    assert [target.weight for target in targets] == [0.5] * 6


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"metric": "flow"}, "unknown metric 'flow'. Choose from: travel_time"),
        ({"tolerance": 0.2}, "needs a metric"),
        ({"hold_out": [1]}, "has no effect beside recording"),
        ({"recording": {"type": "ring"}}, "type: recording"),
    ],
)
def test_mistakes(file, keys, message):
    with pytest.raises(InputError, match=message):
        problem_of({"recording": re_enactment(file)} | keys)


def test_a_line_that_nobody_crossed_is_refused(file):
    with pytest.raises(InputError, match=r"gives no line\.side\.steady_flow"):
        problem_of({"recording": re_enactment(file, lines={"side": "LINESTRING (6 4, 6 6)"})})
