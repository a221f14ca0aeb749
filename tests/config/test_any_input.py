"""Seeded properties: valid settings end with a status, and damaged files with a message."""

import random

import pytest
import shapely

from pedrun import InputError
from pedrun.config.models import MODELS
from pedrun.config.section import bounds_of
from support.cases import CONFIGS, box, design_of, result_of


def random_model(draw):
    """Two parameters anywhere in their allowed range, however absurd."""
    name = draw.choice(list(MODELS))
    fields = {key: f for key, f in MODELS[name].model_fields.items() if f.annotation is float}
    model = {"type": name, "preset": draw.choice(["paper", "calibrated"])}
    for key in draw.sample(list(fields), 2):
        low, high = bounds_of(fields[key].metadata).values()
        model[key] = draw.choice([low, high, low + (high - low) * draw.random() ** 4])
    return model


def random_plan(draw):
    floor = shapely.box(0, 0, 12, 8)
    for _ in range(draw.randrange(6)):
        ends = [(draw.uniform(1, 10), draw.uniform(0, 8)) for _ in range(2)]
        floor -= shapely.LineString(ends).buffer(draw.choice([0.005, 0.3]), cap_style="flat")
    main = max(shapely.get_parts(floor), key=lambda part: part.area)
    return {
        "type": "plan",
        "walkable": main.wkt,
        "exits": {"east": box(11.5, 0, 12, 8), "west": box(0, 0, 0.1, 8)},
        "groups": [{"count": draw.randint(0, 40), "delay": draw.choice([0, 2])}],
        "sources": [{"area": box(0, 0, 2, 8), "rate": draw.uniform(0.1, 20), "count": 20}],
    }


def random_scenario(draw):
    door = {
        "width": draw.uniform(0.3, 3),
        "direction": draw.choice(["parallel", "centre", "field"]),
    }
    corridor = {"density": draw.uniform(0.1, 3), "counterflow": draw.random()}
    return draw.choice(
        [
            {"type": "bottleneck", "count": draw.randint(1, 40), "start_distance": 0, **door},
            {"type": "hall", "length": draw.uniform(1, 6), "room_width": 4, "count": 8, **door},
            {"type": "ring", "length": 40, "count": draw.randint(1, 80)},
            {"type": "corridor", "boundary": draw.choice(["open", "periodic"]), **corridor},
            random_plan(draw),
            random_plan(draw),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_valid_settings_end_with_everyone_accounted_for_and_inside(seed):
    draw, done = random.Random(seed), 0
    while done < 20:
        source = {"model": random_model(draw), "scenario": random_scenario(draw)}
        source["agents"] = {"desired_speed": draw.choice([0, 5, {"mean": 1.3, "sd": 0.5}])}
        source["time"] = {"dt": draw.choice([0.01, 0.1, 0.4]), "limit": 6}
        try:
            run = design_of(source)[0]
        except InputError:
            continue
        result, done = result_of(run), done + 1
        row, frames = result.row, result.frames
        assert frames["id"].nunique() == row["agents"] - row["agents_waiting"], source
        assert shapely.intersects_xy(result.walkable, frames["x"], frames["y"]).all(), source
        assert run.point.settings.scenario.period or result.stays_inside(), source


SCRAPS = [
    *"[]{}:,-&*!|>'\"#%\t\n\0 ",
    "1e999",
    ".nan",
    "-1",
    "0",
    "null",
    "[]",
    "{}",
    "<<: ",
    "true",
]


def damage(text, draw):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(text))
        rest = text[at:]
        if draw.random() < 0.5 and ": " in rest:  # a value of the wrong kind
            at += rest.index(": ") + 2
            text = text[:at] + draw.choice(SCRAPS) + "\n" + text[at:].partition("\n")[2]
        else:
            text = text[:at] + draw.choice([*SCRAPS, ""]) + rest[draw.choice([0, 1, 9]) :]
    return text


@pytest.mark.parametrize(
    "name", ["bottleneck", "ring", "papers/tordeux_fig3", "rimea/necks", "rimea/delays"]
)
def test_a_damaged_file_is_read_or_refused_with_a_message(tmp_path, name):
    draw, text, path = (
        random.Random(name),
        (CONFIGS / f"{name}.yaml").read_text(),
        tmp_path / "f.yaml",
    )
    refused = 0
    for _ in range(150):
        path.write_text(damage(text, draw))
        try:
            design_of(path)
        except InputError as error:
            refused += 1
            assert "f.yaml" in str(error)
    assert refused > 50
