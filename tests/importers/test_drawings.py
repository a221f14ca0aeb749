"""DXF drawings of many kinds, whose floors are known in closed form."""

import json
import math
import random
import sys

import pytest
import shapely.affinity

from pedrun.errors import InputError
from pedrun.io.yaml_file import Document
from pedrun.studies.expansion import make_design
from support.cases import DATA, box, design_of, needs_data
from support.imports import FLOOR, WALLS, corners, imported, rectangle
from support.sweeps import command

ezdxf = pytest.importorskip("ezdxf")
ROOM = shapely.box(0, 0, 20, 10)


@pytest.fixture
def drawing():
    document = ezdxf.new(units=6)
    rectangle(document.modelspace(), ROOM.bounds, "jps-walkablearea")
    return document


def floor(document, folder, **options):
    return shapely.from_wkt(imported(document, folder, **options)[0]["scenario"]["walkable"])


@pytest.mark.parametrize(("code", "metres"), [(4, 0.001), (5, 0.01), (1, 0.0254), (2, 0.3048)])
def test_units(tmp_path, code, metres):
    document = ezdxf.new(units=code)
    rectangle(document.modelspace(), (0, 0, 20 / metres, 10 / metres), "WalkableArea")
    assert floor(document, tmp_path).equals(ROOM)


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_a_drawing_without_a_unit_needs_one(tmp_path, version):
    document = ezdxf.new(version, units=0)
    document.modelspace().add_polyline2d(corners(0, 0, 2e4, 1e4), close=True, dxfattribs=FLOOR)
    with pytest.raises(InputError, match=r"in\.dxf: states no unit.*--unit"):
        floor(document, tmp_path)
    with pytest.raises(InputError, match="measures 20,000 by 10,000 m"):
        floor(document, tmp_path, unit="m")
    assert not (tmp_path / "out.yaml").exists()
    assert floor(document, tmp_path, unit="mm").equals(ROOM)


def half_disc(space):
    space.add_arc((5, 5), 2, 0, 180, dxfattribs=WALLS)
    space.add_line((3, 5), (7, 5), dxfattribs=WALLS)


def parabola(space):
    space.add_open_spline([(2, 2), (5, 8), (8, 2)], degree=2, dxfattribs=WALLS)
    space.add_line((8, 2), (2, 2), dxfattribs=WALLS)


def closed_spline(space):
    """A uniform cubic B-spline covers 61/90 of the square of its control points."""
    space.add_spline(dxfattribs=WALLS).set_closed([(x, y, 0) for x, y in corners(3, 3, 7, 7)])


def closed_through_points(space):
    """It is the spline above, for a square of control points that is 1.5 times as large."""
    space.add_spline(corners(3, 3, 7, 7), dxfattribs=WALLS).closed = True


def rational_circle(space):
    circle = ezdxf.math.rational_bspline_from_arc((5, 5), 2)
    space.add_spline(dxfattribs=WALLS).apply_construction_tool(circle)


def straight_spline(space):
    space.add_open_spline([*corners(3, 3, 7, 7), (3, 3)], degree=1, dxfattribs=WALLS)


def hatched_circle(space):
    space.add_circle((5, 5), 2, dxfattribs=WALLS)
    space.add_hatch(dxfattribs=WALLS).paths.add_edge_path().add_arc((5, 5), 2)


def crossing_boxes(space):
    for bounds in [(1, 1, 5, 5), (3, 3, 7, 7), (1.5, 1.5, 2, 2), (1, 1, 5, 5)]:
        rectangle(space, bounds, "jps-obstacles-2")


def double_outer_wall(space):
    for bounds in [(0, 0, 20, 10), (0.5, 0.5, 19.5, 9.5)]:
        rectangle(space, bounds, "obstacles")


BULGE = [(3, 5, 1), (7, 5, 0)]
FLIPPED = WALLS | {"extrusion": (0, 0, -1)}
OBSTACLES = {
    "arc": (half_disc, 2 * math.pi),
    "spline": (parabola, 2 / 3 * 6 * 3),
    "closed spline": (closed_spline, 61 / 90 * 4**2),
    "closed spline through points": (closed_through_points, 61 / 90 * 6**2),
    "rational spline": (rational_circle, 4 * math.pi),
    "spline of degree 1": (straight_spline, 16),
    "hatch": (hatched_circle, 4 * math.pi),
    "overlaps": (crossing_boxes, 28),
    "outer wall": (double_outer_wall, 200 - 19 * 9),
    "bulge": (lambda s: s.add_lwpolyline(BULGE, "xyb", close=True, dxfattribs=WALLS), 2 * math.pi),
    "ellipse": (lambda s: s.add_ellipse((5, 5), (3, 0), 0.5, dxfattribs=WALLS), 4.5 * math.pi),
    "from below": (lambda s: s.add_circle((-5, 5), 1, dxfattribs=FLIPPED), math.pi),
    "solid": (lambda s: s.add_solid([(1, 1), (3, 1), (1, 2), (3, 2)], dxfattribs=WALLS), 2),
    "face": (lambda s: s.add_3dface(corners(1, 1, 3, 2), dxfattribs=WALLS), 2),
    "wide line": (
        lambda s: s.add_lwpolyline([(1, 1), (9, 1)], dxfattribs=WALLS | {"const_width": 0.25}),
        2,
    ),
    "hole": (lambda s: rectangle(s, (0, 2, 3, 4), "jps-walkablearea"), 6),
    "annex": (lambda s: rectangle(s, (20, 2, 23, 4), "jps-walkablearea"), -6),
}


@pytest.mark.parametrize("kind", OBSTACLES)
def test_each_kind_of_entity_takes_its_area(drawing, tmp_path, kind):
    draw, area = OBSTACLES[kind]
    draw(drawing.modelspace())
    found = floor(drawing, tmp_path)
    assert 200 - found.area == pytest.approx(area, abs=0.002 * (found ^ ROOM).length)


@pytest.mark.parametrize("seed", range(5))
def test_loose_lines_in_any_order_with_small_gaps(tmp_path, seed):
    rng, document = random.Random(seed), ezdxf.new(units=6)
    expected = shapely.affinity.rotate(ROOM - shapely.box(4, 4, 6, 6), rng.uniform(0, 90))
    expected = shapely.affinity.translate(expected, 3e5 * seed, 1e6 * seed)
    rings = [list(ring.coords) for ring in (expected.exterior, *expected.interiors)]
    edges = [rng.sample(ring[k : k + 2], 2) for ring in rings for k in range(4)]
    for edge in rng.sample(edges, len(edges)) + edges[:1]:
        ends = [[x + rng.uniform(-0.001, 0.001) for x in end] for end in edge]
        document.modelspace().add_line(*ends, dxfattribs=FLOOR)
    assert floor(document, tmp_path).hausdorff_distance(expected) < 0.003


def test_a_line_that_stops_just_short_of_another(tmp_path):
    space = (document := ezdxf.new(units=6)).modelspace()
    space.add_lwpolyline([(0, 0.002), (0, 10), (20, 10), (20, 0.002)], dxfattribs=FLOOR)
    space.add_line((-0.008, 0), (20.008, 0), dxfattribs=FLOOR)
    assert floor(document, tmp_path).equals(ROOM)


def test_nested_turned_mirrored_and_repeated_blocks(drawing, tmp_path):
    rectangle(drawing.blocks.new("desk", base_point=(1, 1)), (1, 1, 3, 2))
    drawing.blocks.new("turned").add_blockref("desk", (0, 0), {"rotation": 90})
    space = drawing.modelspace()
    space.add_blockref("turned", (2, 1), WALLS | {"xscale": -2, "yscale": 3})
    space.add_blockref("desk", (10, 1), WALLS).grid((2, 2), (3, 4))
    space.add_blockref("desk", (6, 8), {"layer": "furniture"})
    desks = [shapely.box(x, y, x + 2, y + 1) for x in (10, 14) for y in (1, 4)]
    expected = ROOM - shapely.union_all([shapely.box(2, 1, 4, 7), *desks])
    assert floor(drawing, tmp_path).equals(expected)


def test_other_and_hidden_layers_are_listed_and_can_be_named(drawing, tmp_path):
    for layer, x in (("A-WALL ${1}", 2), ("jps-obstacles", 6)):
        drawing.layers.add(layer).off()
        rectangle(drawing.modelspace(), (x, 2, x + 1, 3), layer)
    data, notes = imported(drawing, tmp_path)
    assert shapely.from_wkt(data["scenario"]["walkable"]).equals(ROOM)
    assert "'A-WALL ${1}': not read" in notes and "'jps-obstacles': not read: hidden" in notes
    assert floor(drawing, tmp_path, obstacles=["a-wall*", "jps-obstacles"]).area == 198
    with pytest.raises(InputError, match=r"no layer 'wals' for --obstacles; it has .*A-WALL"):
        floor(drawing, tmp_path, obstacles=["wals"])


def furnish(space):
    rectangle(space, (0, 0, 4, 10), "jps-distributions")
    space.add_mtext("number=9\nv0=0.9\nage=70", {"layer": "jps-parameters", "insert": (2, 5)})
    rectangle(space, (19, 0, 20, 2), "jps-exits")
    space.add_line((20, 7), (20, 9), {"layer": "jps-exits"})
    space.add_circle((10, 8), 1.5, {"layer": "jps-waypoints"})
    for line in ([(2, 2), (10, 8)], [(20, 8), (10, 8)], [(19.5, 1), (2, 1)]):
        space.add_lwpolyline(line, dxfattribs={"layer": "jps-journeys"})


def test_people_exits_and_journeys(drawing, tmp_path):
    furnish(drawing.modelspace())
    data, notes = imported(drawing, tmp_path)
    plan = data["scenario"]
    assert plan["exits"]["jps-exits_1"] == "LINESTRING (20 7, 20 9)"
    assert plan["waypoints"] == {"jps-waypoints_0": {"at": "POINT (10 8)", "radius": 1.5}}
    assert [
        (g["count"], g["desired_speed"], g.get("journey"), g["exit"]) for g in plan["groups"]
    ] == [
        (5, 0.9, None, "jps-exits_0"),
        (4, 0.9, ["jps-waypoints_0"], "jps-exits_1"),
    ]
    assert "parameters.age" in notes
    assert design_of(tmp_path / "out.yaml").warnings == []


@pytest.mark.parametrize("name", ["${door}", "1e3", "null", "a: [b] #c", "Tür 'Süd\"", "*x", "007"])
def test_names_stay_text(drawing, tmp_path, name):
    furnish(space := drawing.modelspace())
    space.add_text(name, dxfattribs={"layer": "jps-exits", "insert": (19.5, 1)})
    space.add_text(name, dxfattribs={"layer": "jps-distributions", "insert": (1, 1)})
    imported(drawing, tmp_path)
    plan = design_of(tmp_path / "out.yaml").points[0].settings.scenario
    assert plan.groups[0].name == f"{name}_0 route 1"
    assert plan.groups[0].exit == {name: 1}


def nest(document, depth, copies):
    rectangle(document.blocks.new("b0"), (1, 1, 2, 2))
    for k in range(1, depth):
        block = document.blocks.new(f"b{k}")
        for _ in range(copies):
            block.add_blockref(f"b{k - 1}", (0, 0))
    document.modelspace().add_blockref(f"b{depth - 1}", (0, 0), WALLS)


def loop(document):
    nest(document, 2, 1)
    document.blocks["b0"].add_blockref("b1", (0, 0))


def line(points, layer, close=False):
    return lambda d: d.modelspace().add_lwpolyline(points, close=close, dxfattribs={"layer": layer})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            line(corners(1, 1, 3, 3), "obstacles"),
            r"'obstacles'.*\(1.000, 1.000\).*\(1.000, 3.000\)",
        ),
        (line(corners(1, 1, 3, 3), "jps-exits"), "'jps-exits'.* is open"),
        (line([(1, 1), (3, 3), (3, 1), (1, 3)], "obstacles", True), r"crosses.*\(2.000, 2.000\)"),
        (line([(1, 1), (math.nan, 3), (3, 1)], "obstacles"), "LWPOLYLINE with handle .* no number"),
        (line(corners(30, 1, 33, 3), "distributions", True), r"\(31.50, 2.00\) lies outside"),
        (lambda d: nest(d, 21, 1), "nested more than 20 deep at 'b0'"),
        (lambda d: nest(d, 12, 10), "block 'b5', there are more than 500,000 entities"),
        (loop, "'b1' contains itself"),
        (lambda d: d.modelspace().delete_all_entities(), "no outline .* --walkable"),
    ],
)
def test_bad_drawings_are_refused_with_the_place(drawing, tmp_path, damage, message):
    damage(drawing)
    with pytest.raises(InputError, match=message):
        imported(drawing, tmp_path)


def test_damaged_drawings_get_a_message(drawing, tmp_path):
    for draw in (half_disc, parabola, hatched_circle, furnish, OBSTACLES["wide line"][0]):
        draw(drawing.modelspace())
    nest(drawing, 3, 2)
    drawing.saveas(path := tmp_path / "in.dxf")
    lines, rng, refused = path.read_text().split("\n"), random.Random(1), 0
    first, last = lines.index("BLOCKS"), lines.index("OBJECTS")
    for _ in range(100):
        damaged, k = list(lines), rng.randrange(first, last) | 1
        value = rng.choice(["nan", "inf", "1e300", "-1", "0", "7", "99999", "x", "", "b1"])
        damaged[k : k + rng.choice([1, 1, 1, 2, 9, len(lines)])] = [value]
        path.write_text("\n".join(damaged))
        try:
            imported(path, tmp_path)
        except InputError as error:
            assert str(error).startswith(f"{path}: ")
            refused += 1
    assert 0 < refused < 100


def test_a_drawing_as_walkable_file_is_stored_as_its_floor(drawing, tmp_path, monkeypatch, caplog):
    rectangle(drawing.modelspace(), (5, 5, 6, 6), "columns")
    drawing.saveas(path := tmp_path / "plan.DXF", fmt="bin")
    plan = {"walkable_file": str(path), "exits": {"a": box(19, 0, 20, 2)}, "groups": [{"count": 2}]}
    source = {"model": {"type": "csm"}, "scenario": {"type": "plan"} | plan}
    design = design_of(source)
    assert shapely.from_wkt(design.points[0].settings.scenario.walkable).equals(ROOM)
    assert "'columns': not read" in caplog.text
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(InputError, match=r"walkable_file: .*'dxf' extra"):
        design_of(source)
    path.unlink()
    stored = Document(source, "stored", files=json.loads(json.dumps(design.document.files)))
    assert make_design(stored).points[0].settings == design.points[0].settings


@needs_data
def test_the_festival_gives_the_floor_of_its_twin(tmp_path):
    path = DATA / "formats" / "SiB2023_entrance_jupedsim.dxf"
    twin = shapely.from_wkt((DATA / "plans" / f"{path.stem}.wkt").read_text()).geoms[0]
    found = floor(path, tmp_path, obstacles=["entranceGates"])
    assert len(found.interiors) == len(twin.interiors)
    assert (found ^ twin).area < 1e-4 * twin.length  # rounded to 0.1 mm
    assert "'entranceGates': not read: lines and outlines (80)" in imported(path, tmp_path)[1]


def test_names_outside_the_code_page_of_an_older_drawing(tmp_path):
    document = ezdxf.new("R2000", units=6)
    space = document.modelspace()
    rectangle(space, ROOM.bounds, "Этаж")
    space.add_line((20, 4), (20, 5), dxfattribs={"layer": "jps-exits"})
    for text, at in (("出口", (20, 4.5)), ("far away", (25, 4.5))):
        space.add_text(text, dxfattribs={"layer": "jps-exits", "insert": at})
    data, notes = imported(document, tmp_path, walkable=["этаж"])
    assert list(data["scenario"]["exits"]) == ["出口"]
    assert "'far away' at (25.000, 4.500) m names nothing" in notes


def test_the_command_reads_a_byte_order_mark_and_states_the_size(drawing, tmp_path):
    drawing.saveas(path := tmp_path / "in.dxf")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())
    done = command("import", path, "--unit", "ft", cwd=tmp_path)
    assert done.returncode == 0 and "The floor measures 6.096 by 3.048 m." in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [("number=20", " says number=20, but .* has number=9"), ("radius=0,2", ": radius: must be")],
)
def test_a_text_that_cannot_be_followed_is_refused_with_its_place(drawing, tmp_path, text, message):
    furnish(space := drawing.modelspace())
    space.add_text(text, dxfattribs={"layer": "jps-parameters", "insert": (2, 7)})
    with pytest.raises(InputError, match=rf"\(2.000, 7.000\) m on layer 'jps-parameters'{message}"):
        imported(drawing, tmp_path)


@pytest.mark.parametrize("kind", ["", "v0_distribution=gaussian"])
def test_a_spread_of_speeds_is_read_or_listed(drawing, tmp_path, kind):
    furnish(space := drawing.modelspace())
    space.add_text(f"v0_std=0.2 {kind}", dxfattribs={"layer": "jps-parameters", "insert": (2, 7)})
    data, notes = imported(drawing, tmp_path)
    speed = data["scenario"]["groups"][0]["desired_speed"]
    assert (speed, "v0_std" in notes) == (
        ({"mean": 0.9, "sd": 0.2}, False) if kind else (0.9, True)
    )
