"""Levels whose floors come from files."""

import json

import pytest
import shapely
import yaml

from pedrun.errors import InputError
from pedrun.scenarios.base import layout_of
from support.buildings import CSM, one_flight
from support.cases import design_of
from support.imports import rectangle


def written(folder, sweep=None, **files):
    scenario = {"type": "plan"} | one_flight({"count": 3})
    for name, file in files.items():
        elevation = scenario["levels"][name]["elevation"]
        scenario["levels"][name] = {"elevation": elevation, "walkable_file": file}
    text = yaml.safe_dump({"model": CSM, "scenario": scenario, "sweep": sweep}, sort_keys=False)
    (folder / "a.yaml").write_text(text)
    return folder / "a.yaml"


def test_wkt_files_give_the_same_run_as_shapes_in_the_scenario(tmp_path):
    inline = design_of(written(tmp_path))[0].id
    (tmp_path / "0.wkt").write_text(shapely.box(15, 0, 25, 10).wkt)
    (tmp_path / "1.wkt").write_text(shapely.box(0, 0, 10, 10).wkt)
    design = design_of(written(tmp_path, lower="0.wkt", upper="1.wkt"))
    assert design[0].id == inline
    assert design.document.files.keys() == {"0.wkt", "1.wkt"}


def test_a_drawing_and_geojson(tmp_path):
    drawing = pytest.importorskip("ezdxf").new(units=4)
    rectangle(drawing.modelspace(), (15_000, 0, 25_000, 10_000), "jps-walkablearea")
    drawing.saveas(tmp_path / "0.dxf")
    (tmp_path / "1.json").write_text(json.dumps(shapely.box(0, 0, 10, 10).__geo_interface__))
    design = design_of(written(tmp_path, lower="0.dxf", upper="1.json"))
    lower, upper = layout_of(design.points[0].settings).building.levels
    assert lower.floor.equals(shapely.box(15, 0, 25, 10))
    assert upper.floor.equals(shapely.box(0, 0, 10, 10))


def test_a_sweep_over_the_files_of_a_level(tmp_path):
    for depth in (10, 12):
        (tmp_path / f"{depth}.wkt").write_text(shapely.box(0, 0, 10, depth).wkt)
    sweep = {"scenario.levels.upper.walkable_file": ["10.wkt", "12.wkt"]}
    points = design_of(written(tmp_path, sweep, upper="10.wkt")).points
    found = [(*p.values, layout_of(p.settings).building.levels[1].floor.area) for p in points]
    assert found == [("10.wkt", 100), ("12.wkt", 120)]


def test_mistakes_name_the_level(tmp_path):
    place = r"a\.yaml:\d+: scenario\.levels\.upper\.walkable_file: "
    with pytest.raises(InputError, match=place + r".*1\.wkt"):
        design_of(file := written(tmp_path, upper="1.wkt"))
    (tmp_path / "1.wkt").write_text("POLYGON ((0 0")
    with pytest.raises(InputError, match=place + "is not valid WKT"):
        design_of(file)
    with pytest.raises(InputError, match=r"levels\.upper\.walkable: give exactly one"):
        design_of(file, {"scenario.levels.upper.walkable": "POLYGON ((0 0, 1 0, 1 1, 0 0))"})
