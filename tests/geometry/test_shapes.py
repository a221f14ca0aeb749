"""GeoJSON as GIS programs write it: with labels, empty features and map coordinates."""

import json
import math
import sys

import numpy as np
import pytest
import shapely

from pedrun.errors import InputError
from pedrun.geometry import map_grids
from pedrun.geometry.shapes import ShapeReader
from support.cases import DATA, design_of, needs_data, run_one

pyproj = pytest.importorskip("pyproj")
ROOM = shapely.box(0, 0, 8, 4)
WGS84 = pyproj.Geod(ellps="WGS84")


def geojson(*shapes, crs=None, label=""):
    features = [
        {
            "type": "Feature",
            "properties": {"name": label},
            "geometry": shape and shapely.geometry.mapping(shape),
        }
        for shape in shapes
    ]
    declared = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **declared, "features": features})


def on_map(shape, crs="OGC:CRS84", corner=(6.4, 50.9)):
    """A shape in metres, laid out from a corner along geodesics."""
    to_map = pyproj.Transformer.from_crs("OGC:CRS84", crs, always_xy=True)

    def place(x, y):
        degrees = WGS84.fwd(*corner, math.degrees(math.atan2(x, y)), math.hypot(x, y))[:2]
        return to_map.transform(*degrees)

    return shapely.transform(shape, lambda points: np.array([place(*point) for point in points]))


@pytest.mark.parametrize("label", ["cost ${price}", "${price}", "(north [" * 30, 'a \\" ${'])
def test_labels_and_null_geometries_are_ignored(label):
    reader = ShapeReader({"price": 1})
    assert reader.read(geojson(None, ROOM, label=label)).geoms[0].equals(ROOM)
    assert (reader.used, reader.notes) == (set(), [])


def test_formulas_in_coordinates():
    reader = ShapeReader({"a": 2, "b": 3})
    point = reader.read('{"type": "Point", "coordinates": [-${a}, "${b / 2}"]}')
    assert (point.x, point.y, reader.used) == (-2, 1.5, {"a", "b"})


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        (None, (6.4, 50.9)),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", (151.2, -33.9)),
        ("EPSG:4326", (-2.9, 56.4)),
        ("urn:ogc:def:crs:EPSG::3857", (6.4, 50.9)),
        ("EPSG:25832", (25.0, 50.9)),  # far outside its zone
        ("EPSG:3857", (103.8, 1.3)),  # 0.7 % too long from south to north
        ("EPSG:2263", (-74.0, 40.7)),  # in feet
    ],
)
def test_map_coordinates_become_true_metres(crs, corner):
    reader = ShapeReader({})
    floor = reader.read(geojson(on_map(ROOM, crs or "OGC:CRS84", corner), crs=crs))
    assert shapely.get_coordinates(floor).tolist() == shapely.get_coordinates(ROOM).tolist()
    assert "to local metres" in reader.notes[0]


def test_all_shapes_of_a_plan_land_in_one_frame_and_give_the_same_bits():
    door, line = shapely.box(7, 1, 8, 3), shapely.LineString([(5, 0), (5, 4)])
    start = shapely.box(0, 0, 2, 4)
    plain = {
        "walkable": geojson(ROOM),
        "exits": {"door": door.wkt},
        "lines": {"middle": line.wkt},
        "groups": [{"area": start.wkt, "count": 3}, {"positions": [[3, 2]]}],
    }
    position = list(on_map(shapely.Point(3, 2), "EPSG:3857").coords[0])
    mapped = {
        "walkable": geojson(on_map(ROOM, "EPSG:3857"), crs="EPSG:3857"),
        "exits": {"door": on_map(door, "EPSG:3857").wkt},
        "lines": {"middle": geojson(on_map(line), crs="EPSG:4326")},
        "groups": [plain["groups"][0], {"positions": [position]}],
    }
    expected, found = run_one("csm", plain), run_one("csm", mapped)
    assert found.row["status"] == expected.row["status"]
    assert len(found.frames) > 100
    assert found.frames.equals(expected.frames)
    design = design_of({"model": {"type": "csm"}, "scenario": {"type": "plan"} | mapped})
    assert "projected from WGS 84 / Pseudo-Mercator" in " ".join(design.warnings)


def test_rooms_that_share_a_part_of_an_edge_stay_joined():
    rooms = [shapely.box(0, 0, 90, 7)] + [shapely.box(k, 7, k + 3, 12) for k in range(1, 80, 7)]
    moved = [
        shapely.transform(room, lambda points: points + np.array([3e5, 56e5])) for room in rooms
    ]
    floor = shapely.union_all(ShapeReader({}).read(geojson(*moved, crs="EPSG:3857")).geoms)
    assert (floor.geom_type, len(floor.interiors)) == ("Polygon", 0)


def test_metres_that_are_declared_as_degrees_stay_metres():
    reader = ShapeReader({})
    assert reader.read(geojson(ROOM, crs="EPSG:4326")).geoms[0].equals(ROOM)
    assert "declaration is ignored" in reader.notes[0]


def test_a_system_that_only_an_exit_declares_gets_a_note():
    reader = ShapeReader({})
    reader.read(ROOM.wkt)
    assert reader.read(geojson(ROOM, crs="EPSG:3857")).geoms[0].equals(ROOM)
    assert "declare the system for the floor too" in reader.notes[0]


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        ("EPSG:25832", (6.4, 50.9)),
        ("urn:ogc:def:crs:EPSG::32756", (151.2, -33.9)),
        ("http://www.opengis.net/def/crs/EPSG/0/27700", (-0.1, 51.5)),
        ("urn:ogc:def:crs:EPSG:6.6:2056", (8.5, 47.4)),
    ],
)
def test_a_common_grid_keeps_its_coordinates_without_pyproj(crs, corner, monkeypatch):
    floor, door = on_map(ROOM, crs, corner), on_map(shapely.box(7, 1, 8, 3), crs, corner)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    reader = ShapeReader({})
    assert reader.read(geojson(floor, crs=crs)).geoms[0] == floor
    assert reader.read(geojson(door, crs=crs)).geoms[0] == reader.read(door.wkt) == door
    assert (reader.points([(1, 2)]), reader.notes) == ([(1, 2)], [])


def test_the_known_grids_are_true_to_scale():
    for code in sorted(map_grids.NATIONAL_GRIDS | map_grids._UTM):
        system = pyproj.CRS.from_epsg(code)
        west, south, east, north = system.area_of_use.bounds
        factors = pyproj.Proj(system).get_factors((west + east) / 2, (south + north) / 2)
        assert system.axis_info[0].unit_name == "metre", code
        assert factors.meridional_scale == pytest.approx(1, abs=0.003), code


def test_a_rare_grid_is_kept_too_but_needs_pyproj(monkeypatch):
    floor = on_map(ROOM, "EPSG:3301", (24.7, 59.4))
    reader = ShapeReader({})
    assert reader.read(geojson(floor, crs="EPSG:3301")).geoms[0] == floor
    in_degrees = geojson(on_map(ROOM, corner=(24.7, 59.4)), crs="EPSG:4326")
    assert reader.read(in_degrees).geoms[0].equals_exact(floor, 1e-4)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match=r"'EPSG:3301'.* needs pyproj.*remove \"crs\""):
        ShapeReader({}).read(geojson(floor, crs="EPSG:3301"))


@pytest.mark.parametrize("crs", [None, "urn:ogc:def:crs:OGC:1.3:CRS84"])
@pytest.mark.parametrize("bounds", [(0, 0, 0.5, 0.5), (6, 50, 7, 51), (0, 0, 5, 0.05)])
def test_the_smallest_floors_in_metres_are_not_taken_for_degrees(bounds, crs, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    reader = ShapeReader({})
    for shape in (shapely.box(*bounds), shapely.Point(bounds[:2])):
        assert reader.read(geojson(shape, crs=crs)).geoms[0] == shape


def test_an_unknown_system_is_refused():
    with pytest.raises(InputError, match="'EPSG:0', which is no known map system"):
        ShapeReader({}).read(geojson(ROOM, crs="EPSG:0"))
    with pytest.raises(InputError, match="without a name"):
        ShapeReader({}).read(geojson(ROOM, crs="?").replace("?", ""))


@needs_data
def test_a_real_building_has_its_area_on_the_ellipsoid():
    text = (DATA / "formats" / "westport-house-floor-gf.geojson").read_text(encoding="utf-8")
    drawn = [shapely.geometry.shape(f["geometry"]) for f in json.loads(text)["features"]]
    expected = [abs(WGS84.geometry_area_perimeter(shape)[0]) for shape in drawn]
    found = ShapeReader({}).read(text).geoms
    for shape, area in zip(found, expected, strict=True):
        assert shape.area == pytest.approx(area, abs=1e-4 * shape.length)  # rounded to 0.1 mm
