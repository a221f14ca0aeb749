"""One figure with the user's own labels, size and format."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import pedrun
from pedrun.plots.curves import main_figure
from pedrun.results.manifest import read_manifest
from support.buildings import line
from support.cases import box
from support.sweeps import command

WIDTHS = [1.0, 1.2, 1.4, 1.6, 1.8]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("gaps")
    scenario = {
        "model": {"type": "csm"},
        "scenario": {"type": "bottleneck", "count": 6, "start_distance": 1, "length": 0.5},
        "sweep": {"model.time_gap": [0.5, 1], "scenario.width": WIDTHS},
        "replicates": 2,
        "output": {"every": 50},
    }
    pedrun.sweep(scenario, out=out, jobs=1)
    return out


def entries(figure):
    return [text.get_text() for text in figure.legends[0].texts]


@pytest.mark.parametrize(
    ("name", "column"), [(None, "flow"), ("flow_vs_width", "flow"), ("leaving_time",) * 2]
)
def test_it_is_a_matplotlib_figure_of_the_means_and_nothing_is_written(folder, name, column):
    before = set(folder.rglob("*"))
    figure = pedrun.figure(folder, name)
    means = pedrun.load(folder).groupby(["model.time_gap", "scenario.width"])[column].mean()
    drawn = [bars.lines[0].get_ydata() for bars in figure.axes[0].containers]
    np.testing.assert_allclose(np.concatenate(drawn).astype(float), means)
    assert isinstance(figure, Figure) and "95 % intervals" in figure.caption
    assert figure._repr_png_().startswith(b"\x89PNG") and set(folder.rglob("*")) == before


def test_an_svg_has_the_users_size_and_words_as_text(folder, tmp_path):
    out = tmp_path / "flow.svg"
    words = ["--xlabel", "Breite <b>", "--ylabel", "Fluss", "--title", "Tür", "--size", "9x7cm"]
    words += ["--legend", "0.5=kurz", "--legend", "Seyfried=", "--font-size", "8"]
    done = command("figure", folder, "--out", out, *words)
    assert (done.returncode, done.stdout) == (0, f"{out}\n")
    root = ElementTree.parse(out).getroot()
    centimetres = [float(root.get(side)[:-2]) / 72 * 2.54 for side in ("width", "height")]
    assert centimetres == pytest.approx([9, 7])
    styles = {text.text: text.get("style") for text in root.iterfind(".//{*}text")}
    assert {"Breite <b>", "Fluss", "Tür", "kurz"} <= styles.keys() and " 8px" in styles["Fluss"]
    assert not any("Seyfried" in str(text) for text in styles)


def test_a_small_png_and_pdf_hold_the_whole_legend(folder, tmp_path):
    figure = pedrun.figure(folder, out=tmp_path / "a.png", size="3x4in", dpi=100)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (300, 400)
    figure.draw_without_rendering()
    legend = figure.legends[0].get_window_extent()
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1
    assert legend.y1 <= figure.axes[0].get_tightbbox().y0
    pedrun.figure(folder, "density_map", out=tmp_path / "a.pdf", size="8x4in", dpi=30)
    assert re.search(rb"/MediaBox \[ 0 0 576 288 \]", (tmp_path / "a.pdf").read_bytes())


def test_n_t_shows_every_curve_at_the_same_widths(folder):
    def points(**options):
        names = entries(pedrun.figure(folder, "n_t", **options))
        return {tuple(map(float, re.findall(r"\d[\d.]*", name))) for name in names}

    assert points() == {(gap, width) for gap in (0.5, 1) for width in (1.0, 1.4, 1.8)}
    assert points(run="width=1.2") == {(0.5, 1.2), (1, 1.2)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "flwo"}, "no figure 'flwo'. It has flow_vs_width, .*n_t.*density_map"),
        ({"size": (9, 7)}, "such as 9x7cm"),
        ({"size": "9x7mm"}, "from 2.54 to 127 cm"),
        ({"font_size": 0}, "3 to 72"),
        ({"out": "a.doc"}, r"\.svg, \.pdf or \.png"),
        ({"out": "mine.svg"}, "--overwrite"),
        ({"out": "a.png", "size": "3x3cm", "font_size": 30}, "no room for the axes"),
        ({"out": "a.png", "size": "50x50in"}, "million pixels"),
        ({"dpi": 100}, "no effect"),
        ({"run": "width=1.2"}, "--run has no effect on flow_vs_width"),
        ({"xlabel": r"$\nothing$"}, "--xlabel .* cannot be drawn"),
        ({"legend": {"gap": "x"}}, "fits 2"),
        ({"legend": {"gap 0.5": "x", "gap 1": "x"}}, "same name"),
        ({"name": "fundamental_diagram", "ylabel": "v"}, "different axes"),
    ],
)
def test_bad_input_writes_nothing(folder, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.svg").write_text("mine")
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.figure(folder, **options)
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "mine"


def small_sweep(out, sweep):
    door = {"type": "bottleneck", "count": 3, "start_distance": 1, "length": 0.5}
    scenario = {"model": {"type": "csm"}, "scenario": door, "output": {"every": 0}}
    return pedrun.sweep(scenario | {"sweep": sweep}, out=out, jobs=1)


def test_points_without_a_value_of_the_key_are_drawn_too(tmp_path):
    runs = small_sweep(tmp_path, {"model.type": ["csm", "gcfm"], "model.csm.time_gap": [0.5, 1]})
    (panel,) = pedrun.figure(tmp_path).axes
    assert list(panel.containers[0].lines[0].get_ydata()) == runs["flow"].tolist()
    assert [text.get_text().split()[0] for text in panel.get_xticklabels()] == ["csm"] * 2 + [
        "gcfm"
    ]


def test_a_sample_tells_models_apart(tmp_path):
    sample = {"count": 2, "ranges": {"scenario.width": [1, 2]}}
    small_sweep(tmp_path, {"model.type": ["csm", "gcfm"], "sample": sample})
    assert entries(pedrun.figure(tmp_path))[:2] == ["pedrun, csm (paper)", "pedrun, gcfm (paper)"]


def test_an_unset_value_is_named_by_its_key(tmp_path):
    small_sweep(tmp_path, {"scenario.width": [1, 2], "time.dt": [None, 0.02]})
    assert entries(pedrun.figure(tmp_path))[:2] == ["dt not set", "dt 0.02"]
    assert entries(pedrun.figure(tmp_path, "n_t"))[0] == "width 1, dt not set"


def test_another_models_parameter_is_not_called_unset(tmp_path):
    sweep = {"model.type": ["csm", "gcfm"], "model.csm.noise": [0], "scenario.width": [1, 2]}
    small_sweep(tmp_path, sweep)
    assert "gcfm (paper), width 1" in entries(pedrun.figure(tmp_path, "n_t"))


@pytest.mark.parametrize(
    ("sweep", "axis"),
    [
        ({"together": {"time.dt": [None, 0.02, 0.05], "time.limit": [50, None, None]}}, "Case"),
        ({"time.dt": [None, 0.02, 0.04, 0.05], "scenario.count": [2, 3]}, "People"),
    ],
)
def test_unset_values_change_the_axis_but_not_the_first_releases_file_name(tmp_path, sweep, axis):
    name, figure = main_figure(small_sweep(tmp_path, sweep), read_manifest(tmp_path))
    assert (name, figure.axes[0].get_xlabel()) == ("flow_vs_dt", axis)


@pytest.mark.parametrize(
    ("closing", "names"),
    [
        (
            {"a": [None, 0, 1.5]},
            ["exit a never closes", "exit a blocked", "exit a closes at 1.5 s"],
        ),
        (
            {"a": [None, 0, None], "b": [None, None, 0]},
            ["none closes", "exit a blocked", "exit b blocked"],
        ),
    ],
)
def test_cases_are_named_by_the_exits_that_close(tmp_path, closing, names):
    exits = {"a": line(0, 1, 0, 2), "b": line(4, 1, 4, 2)}
    plan = {"type": "plan", "walkable": box(0, 0, 4, 3), "exits": exits, "groups": [{"count": 2}]}
    sweep = {"together": {f"scenario.exits.{name}.close": times for name, times in closing.items()}}
    pedrun.sweep({"model": {"type": "csm"}, "scenario": plan, "sweep": sweep}, out=tmp_path, jobs=1)
    ticks = pedrun.figure(tmp_path).axes[0].get_xticklabels()
    assert [" ".join(tick.get_text().split()) for tick in ticks] == names
