"""JuPedSim's scenarios, and the command itself."""

import json
import random
from contextlib import suppress

import pytest
import shapely
from scipy import stats

from pedrun.errors import InputError
from pedrun.importers import jupedsim_files
from pedrun.importers.conversion import check_written, import_file
from pedrun.io import yaml_file
from support.buildings import union
from support.cases import DATA, design_of, needs_data, result_of
from support.imports import GEOMETRY, archive, config, imported, polygon
from support.sweeps import command


def with_people(folder, **parameters):
    settings = config()
    settings["distributions"]["hall"] = polygon(0, 0, 4, 10, parameters=parameters)
    data, notes = imported(archive(folder, settings), folder)
    design_of(folder / "out.yaml")
    return data["scenario"], notes


def test_what_is_carried_over(tmp_path):
    data, notes = imported(archive(tmp_path, config() | {"smoke": [1]}), tmp_path)
    plan = data.pop("scenario")
    model = {"type": "csm", "preset": "calibrated"}
    assert data == {"model": model, "time": {"limit": 200}, "seed": 7, "replicates": 3}
    assert shapely.from_wkt(plan["walkable"]).equals(shapely.from_wkt(GEOMETRY))
    assert shapely.from_wkt(plan["exits"]["north"]).equals(shapely.box(14, 9, 16, 10))
    assert [(g["count"], g.get("journey"), g["exit"]) for g in plan["groups"]] == [
        (3, [{"to": "desk", "wait": 2}], "north"),
        (7, None, "east"),
    ]
    assert plan["groups"][0]["desired_speed"] == {"mean": 1.1, "sd": 0.1}
    assert plan["zones"]["ramp"]["speed_factor"] == 0.5
    assert "radii are left out" in notes and notes.count("Not read") == 1
    assert "# - Not read: smoke." in (tmp_path / "out.yaml").read_text()


def test_zips_folders_and_single_files_give_the_same(tmp_path):
    expected = imported(archive(tmp_path, config()), tmp_path)
    assert imported(archive(tmp_path, config(), inside="../a/"), tmp_path) == expected
    (tmp_path / "a.json").write_text(json.dumps(config() | {"walkable_area_wkt": GEOMETRY}))
    assert imported(tmp_path / "a.json", tmp_path) == expected
    (tmp_path / "config.json").write_text(json.dumps(config()), encoding="utf-16")
    (tmp_path / "geometry.wkt").write_text(GEOMETRY)
    assert imported(tmp_path, tmp_path) == expected


@pytest.mark.parametrize(
    ("kind", "a", "b", "expected"),
    [
        ("gamma", 2, 15, stats.gamma(2, scale=15)),
        ("gamma", None, None, stats.gamma(1.291, scale=103.901)),
        ("weibull", 40, 1.5, stats.weibull_min(1.5, scale=40)),
        ("lognormal", 0, 0.5, stats.lognorm(0.5)),
    ],
)
def test_times_before_movement_keep_their_mean_and_spread(tmp_path, kind, a, b, expected):
    keys = {"premovement_distribution": kind, "premovement_param_a": a, "premovement_param_b": b}
    plan, notes = with_people(tmp_path, number=5, use_premovement=True, **keys)
    delay = plan["groups"][0]["delay"]
    assert (delay["mean"], delay["sd"]) == pytest.approx((expected.mean(), expected.std()))
    assert ("lognormal in place of" in notes) == (kind != "lognormal")


def test_flows_schedules_and_filled_areas(tmp_path):
    window = {"number": 30, "flow_start_time": 5, "flow_end_time": 25}
    for keys in (window | {"use_flow_spawning": True}, {"flow_schedule": [window]}):
        (source,) = with_people(tmp_path, **keys)[0]["sources"]
        assert (source["count"], source["start"], source["rate"]) == (30, 5, 1.5)
    plan, _ = with_people(tmp_path, distribution_mode="by_percentage", percentage=25, radius=0.25)
    assert plan["groups"][0]["count"] == 25  # a quarter of 20 m2, at 0.196 m2 each


def older(settings):
    del settings["journeys_v2"], settings["distributions"]["hall"]["journey_weights"]
    steps = [("hall", "desk"), ("desk", "east"), ("desk", "north")]
    targets = [{"target": "east", "percentage": 20}, {"target": "north", "percentage": 80}]
    return settings | {
        "journeys": [{"id": "j", "transitions": [{"from": a, "to": b} for a, b in steps]}],
        "waypoint_routing": {"desk": {"j": {"destinations": targets}}},
    }


def test_older_journeys_split_by_their_percentages(tmp_path):
    data, notes = imported(archive(tmp_path, older(config())), tmp_path)
    (group,) = data["scenario"]["groups"]
    assert (group["count"], group["exit"]) == (10, {"east": 0.2, "north": 0.8})
    assert "older form" in notes


def test_a_limit_on_the_throughput(tmp_path):
    settings = config()
    settings["exits"]["east"] |= {"enable_throughput_throttling": True, "max_throughput": 0.4}
    imported(archive(tmp_path, settings), tmp_path)
    exits = design_of(tmp_path / "out.yaml").points[0].settings.scenario.exits
    assert {name: e.max_flow for name, e in exits.items()} == {"east": 0.4, "north": None}


def with_gates(folder, floor, gates, **more):
    """Six people for each gate, who walk from the west through it to the east."""
    settings = {"exits": {"east": polygon(19, 0, 20, 2)}, "checkpoints": {}, "journeys_v2": []}
    for name, (bounds, limit) in gates.items():
        limited = {"enable_throughput_throttling": True, "max_throughput": limit}
        settings["checkpoints"][name] = polygon(*bounds, **limited)
        settings["journeys_v2"].append({"id": name, "sequence": [name, "east"]})
    weights = [{"journey_id": name, "weight": 1} for name in gates]
    people = polygon(4, 0, 7, 10, parameters={"number": 6 * len(gates)}, journey_weights=weights)
    settings["distributions"] = {"hall": people} | more
    return imported(archive(folder, settings, floor), folder)


TWO_GATES = union((0, 0, 9, 10), (9, 3, 11, 4), (9, 5, 11, 6), (11, 0, 20, 10))


@pytest.mark.parametrize(
    ("floor", "gates"),
    [
        (TWO_GATES, {"a": ((7.5, 3, 12, 4), 0.2), "b": ((7.5, 5, 12, 6), 0.4)}),
        (union((0, 0, 20, 10)), {"a": ((9, 4, 11, 6), 0.3)}),
    ],
    ids=["side by side", "in an open hall"],
)
def test_a_checkpoint_keeps_its_limit_on_the_throughput(tmp_path, floor, gates):
    with_gates(tmp_path, floor, gates)
    row = result_of(design_of(tmp_path / "out.yaml")[0], every=0).row
    assert row["status"] == "finished"
    for name, (_, limit) in gates.items():
        assert row[f"door.{name}.count"] == 6
        assert row[f"door.{name}.flow"] == pytest.approx(limit, rel=0.02)


@pytest.mark.parametrize(
    ("floor", "more"),
    [
        (TWO_GATES, {}),
        (union((0, 0, 20, 10)), {"others": polygon(4, 0, 7, 10, parameters={"number": 3})}),
    ],
    ids=["people could go round a door", "a door would hold up others"],
)
def test_a_limit_that_no_door_can_keep_is_listed(tmp_path, floor, more):
    data, notes = with_gates(tmp_path, floor, {"a": ((9, 3, 11, 4), 0.2)}, **more)
    assert "doors" not in data["scenario"]
    assert "'a' is not limited to 0.2 people a second" in notes


@pytest.mark.parametrize("name", ["${1 + 1}", "a\nseed: 3", "<<", "", "\ud800", "x" * 300])
def test_odd_names_stay_names(tmp_path, name):
    settings = json.loads(json.dumps(config()).replace('"north"', json.dumps(name)))
    imported(archive(tmp_path, settings | {name: 1}), tmp_path)
    found = design_of(tmp_path / "out.yaml").points[0].settings
    assert (found.seed, len(found.scenario.exits)) == (7, 2)
    assert found.scenario.groups[0].exit == {list(found.scenario.exits)[1]: 1}


def test_a_large_floor_goes_into_its_own_file(tmp_path, monkeypatch):
    monkeypatch.setattr(yaml_file, "MAX_BYTES", 6000)
    disc = shapely.Point(10, 5).buffer(15, quad_segs=60)
    data, _ = imported(archive(tmp_path, config(), disc.wkt), tmp_path)
    assert data["scenario"]["walkable_file"] == "out.floor.wkt"
    floor = design_of(tmp_path / "out.yaml").points[0].settings.scenario.walkable
    assert shapely.from_wkt(floor).hausdorff_distance(disc) < 1e-4


def test_refusals_name_the_place(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"in\.zip: distributions.hall.parameters.number: must"):
        with_people(tmp_path, number="many")
    wrong = older(config()) | {"distributions": 5, "journeys": [{"stages": ["hall", "east"]}]}
    with pytest.raises(InputError, match="distributions: must be an object, not 5"):
        imported(archive(tmp_path, wrong), tmp_path)
    circle = older(config())
    circle["waypoint_routing"]["desk"]["j"]["destinations"][0]["target"] = "desk"
    with pytest.raises(InputError, match=r"journeys\.0: goes round in a circle.* at 'desk'"):
        imported(archive(tmp_path, circle), tmp_path)
    with pytest.raises(InputError, match="the geometry is not valid WKT"):
        imported(archive(tmp_path, config(), "POLYGON ((0 0"), tmp_path)
    monkeypatch.setattr(jupedsim_files, "MAX_BYTES", 10_000)
    with pytest.raises(
        InputError, match=r"'geometry\.wkt' unpacks to more than the limit of 0\.01"
    ):
        imported(archive(tmp_path, config(), GEOMETRY + " " * 10**5), tmp_path)


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def test_damaged_settings_get_a_message(tmp_path):
    rng, refused = random.Random(1), 0
    values = [
        None,
        True,
        -1,
        0,
        1e-320,
        1e308,
        10**400,
        float("nan"),
        "",
        "desk",
        [],
        [[]],
        {"a": 1},
    ]
    for trial in range(150):
        settings = json.loads(json.dumps(older(config()) if trial % 2 else config()))
        holder, key = rng.choice(list(slots(settings)))
        holder[key] = rng.choice(values)
        try:
            done = import_file(archive(tmp_path, settings), tmp_path / f"{trial}.yaml")
            if trial % 10 == 0:
                check_written(done)
        except InputError as error:
            assert str(error).startswith(str(tmp_path))
            refused += 1
    assert 0 < refused < 150


def test_a_damaged_archive_gets_a_message_or_the_same_result(tmp_path):
    rng, path = random.Random(1), archive(tmp_path, config())
    whole, expected = path.read_bytes(), imported(path, tmp_path)
    for _ in range(150):
        k = rng.randrange(len(whole))
        path.write_bytes(whole[:k] + rng.randbytes(1) + whole[k + rng.choice([1, 1, 5, 10**4]) :])
        with suppress(InputError):
            assert imported(path, tmp_path) == expected


def test_the_command_overwrites_only_when_told(tmp_path):
    path = archive(tmp_path, config())
    (out := tmp_path / "in.yaml").write_text("mine")
    done = command("import", path, cwd=tmp_path)
    assert (done.returncode, out.read_text()) == (2, "mine") and "--overwrite" in done.stderr
    done = command("import", path, "--overwrite", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "in.yaml\n")
    assert done.stderr.startswith("Left out or changed:\n- CollisionFreeSpeedModel is run as csm")


def test_a_scenario_that_cannot_run_is_written_and_reported(tmp_path):
    settings = config()
    settings["exits"]["east"] = polygon(30, 0, 31, 2)
    done = import_file(archive(tmp_path, settings), tmp_path / "a.yaml")
    with pytest.raises(InputError, match=r"cannot run yet: .*a\.yaml:\d+: scenario\.exits\.east"):
        check_written(done)


@needs_data
@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("bottleneck.zip", 50),
        ("journeys.zip", 10),
        ("quickstart.zip", 104),
        ("Rimea-14.zip", 100),
        ("ISO-Office.dxf", 13),
    ],
)
def test_real_files_import_and_empty(tmp_path, name, people):
    if name.endswith(".dxf"):
        pytest.importorskip("ezdxf")
    imported(DATA / "formats" / name, tmp_path)
    result = result_of(design_of(tmp_path / "out.yaml")[0], every=0)
    assert (result.row["status"], len(result.people)) == ("finished", people)
