import pytest

import pedrun
from support.chromium import chromium_fixture, visit_fixture  # noqa: F401
from support.walkers import write_people, write_walkers

NAME = "</script><script>alert(1)</script>"
WHITE, BLUE, ORANGE = [255, 255, 255], [0, 114, 178], [213, 94, 0]


class Player:
    """A replay of the 10 m by 6 m room, handled as a user would."""

    def __init__(self, page):
        self.page = page
        page.wait_for_selector("#play:enabled")

    def text(self, selector):
        self.settle()
        return self.page.locator(selector).first.text_content()

    def settle(self):
        self.page.evaluate(
            "new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))"
        )

    @property
    def time(self):
        return float(self.text("#clock").split()[0])

    @property
    def scale(self):
        metres = float(self.text(".ruler").split()[0])
        return self.page.locator(".ruler").first.bounding_box()["width"] / metres

    def seek(self, time):
        self.page.fill("#scrub", str(time))

    def spot(self, x, y):
        """Where a place is on the screen, if the room's middle is in the middle."""
        scale, box = self.scale, self.page.locator("canvas").first.bounding_box()
        return (
            box["x"] + box["width"] / 2 + (x - 5) * scale,
            box["y"] + box["height"] / 2 - (y - 3) * scale,
        )

    def colour(self, x, y):
        return self.page.evaluate(
            """([x, y]) => {
                const canvas = document.querySelector("canvas");
                const box = canvas.getBoundingClientRect();
                return [...canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data];
            }""",
            self.spot(x, y),
        )[:3]


@pytest.fixture
def file(tmp_path):
    write_people(tmp_path, [NAME, "b"])
    return write_walkers(tmp_path / "trajectories" / "<i>.parquet", [(1, 1, 1, 0), (8, 1, 0, 0.5)])


@pytest.fixture
def player(file, tmp_path, visit):
    return Player(visit(pedrun.replay(file, out=tmp_path / "a.html", colour="group")))


def test_play_pause_scrub_and_speed(player):
    page = player.page
    assert player.text("#clock") == "0.00 / 8.00 s"
    page.select_option("#pace", "0.1")
    page.click("#play")
    page.wait_for_function("() => document.getElementById('scrub').value > 0.01")
    page.click("#play")
    paused = player.time
    assert 0 < paused == player.time < 8
    player.seek(3)
    page.keyboard.press("ArrowRight")
    assert player.time == 3.1

    # The page's own clock is replaced, so that a busy machine changes nothing.
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    page.select_option("#pace", "4")
    page.dispatch_event("#play", "click")
    page.clock.run_for(1000)
    assert float(page.input_value("#scrub")) == pytest.approx(7.1, abs=4 * 0.017)  # one picture
    page.clock.run_for(500)
    assert (page.text_content("#clock"), page.text_content("#play")) == ("8.00 / 8.00 s", "Play")


def test_bodies_colours_and_trails(player):
    player.seek(3.05)
    # At (4.05, 1) with semi-axes 0.6 and 0.2, and at (8, 2.525), along y, with 0.4 and 0.25.
    assert [player.colour(x, y) for x, y in [(3.52, 1), (8, 2.2), (7.8, 2.5)]] == [
        BLUE,
        *[ORANGE] * 2,
    ]
    assert [player.colour(x, y) for x, y in [(3.4, 1), (4.05, 1.25), (7.7, 2.5)]] == [WHITE] * 3
    assert player.colour(-0.2, 3) == [221] * 3
    player.page.select_option("#colour", "speed")
    assert "m/s" in player.text("#legend")
    assert player.colour(3.52, 1)[1] > player.colour(8, 2.2)[1] > ORANGE[1]  # greener when faster
    assert player.colour(2, 1) == WHITE
    player.page.check("#trails")
    assert player.colour(2, 1) != WHITE


def test_zoom_pan_and_fit(player):
    mouse, fitted = player.page.mouse, player.scale
    player.page.click("#zoom-in")
    assert player.scale == pytest.approx(1.5 * fitted, rel=1e-3)
    player.page.click("#fit")
    assert player.colour(0.7, 1) == BLUE
    mouse.move(*player.spot(3, 3))
    mouse.down()
    mouse.move(*player.spot(5, 4), steps=2)
    mouse.up()
    assert (player.colour(0.7, 1), player.colour(2.7, 2)) == ([221] * 3, BLUE)
    pointer = player.spot(3, 2)
    mouse.move(*pointer)
    mouse.wheel(0, -400)
    assert player.scale > 2 * fitted
    mouse.click(*pointer)  # what was under the pointer still is
    assert player.text(".followed").startswith("Person 0")


def test_following_someone_whose_group_has_a_tag_for_a_name(player):
    player.page.mouse.click(*player.spot(1, 1))
    player.seek(4.25)
    assert player.text(".followed") == f"Person 0 ({NAME}): x 5.25 m, y 1.00 m, 1.00 m/s"
    assert player.colour(4.8, 3) == BLUE  # kept in the middle
    assert (player.text("h1"), player.page.title()) == ("<i>.parquet",) * 2
    assert NAME in player.text("#legend")
    player.page.mouse.click(*player.spot(5, 5))
    assert player.text(".followed") == ""


def test_two_runs_share_a_clock_and_map_coordinates_stay_exact(file, tmp_path, visit):
    x, y = 512_000, 5_600_000
    floor = f"POLYGON (({x} {y}, {x + 10} {y}, {x + 10} {y + 6}, {x} {y + 6}, {x} {y}))"
    far = write_walkers(
        tmp_path / "far.parquet", [(x + 5.01, y + 3, 0, 0.1)], seconds=2, floor=floor
    )
    player = Player(visit(pedrun.replay(far, file, out=tmp_path / "two.html")))
    player.page.mouse.click(*player.spot(5, 3))
    player.seek(5)
    assert "x 512005.01 m, y 5600003.20 m" in player.text(".followed")
    counts = player.page.locator(".count").all_text_contents()
    assert counts == ["1 person when it ended at 2.0 s", "2 people"]
    left, right = (canvas.bounding_box() for canvas in player.page.locator("canvas").all())
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]


def test_a_thousand_msfm_bodies_cross_a_seam(tmp_path, visit):
    crowd = [(9.95, 1, 1, 0)] + [(k / 100, 3 + k % 25 / 10, 1, 0) for k in range(999)]
    model = {
        "type": "msfm",
        "step_length": 1.6,
        "step_growth": 0,
        "sway_width": 0.4,
        "sway_growth": 0,
    }
    file = write_walkers(tmp_path / "a.parquet", crowd, period=10.0, seconds=2, model=model)
    player = Player(visit(pedrun.replay(file, out=tmp_path / "a.html", colour="group")))
    player.seek(0.05)
    assert player.text(".count") == "1000 people"
    # 0.5 m from the centre, at 45 degrees: inside this outline, far outside an ellipse.
    assert [player.colour(x, 1.35) for x in (0.35, 5, 9.65)] == [BLUE, WHITE, BLUE]


def test_walls_exits_and_groups_can_be_hidden(tmp_path, visit):
    write_people(tmp_path, [NAME, "b"])
    exits = [{"name": NAME, "area": "POLYGON ((4 3, 6 3, 6 6, 4 6, 4 3))"}]
    starts = [(1, 1, 1, 0), (8, 1, 0, 0.5)]
    file = write_walkers(tmp_path / "trajectories" / "a.parquet", starts, exits=exits)
    player = Player(visit(pedrun.replay(file, out=tmp_path / "a.html", colour="group")))
    page, grey, green = player.page, [221] * 3, [143, 216, 191]

    def colours():
        return [player.colour(x, y) for x, y in [(-0.2, 3), (5, 3.3), (0.7, 1), (8, 0.8)]]

    assert colours() == [grey, green, BLUE, ORANGE]
    assert any(player.colour(x / 50, 4.5)[0] < 100 for x in range(240, 260))  # the exit's name
    page.uncheck("#walls")
    assert colours() == [WHITE, green, BLUE, ORANGE]
    page.uncheck("#exits")
    assert colours() == [WHITE, WHITE, BLUE, ORANGE]
    page.get_by_label(NAME).uncheck()
    assert colours() == [WHITE, WHITE, WHITE, ORANGE]
    assert player.text(".count") == "1 of 2 people"
    assert page.is_hidden("#levels")


def test_a_blocked_exit_is_dark_grey(tmp_path, visit):
    exits = [{"name": "main", "area": "POLYGON ((4 3, 6 3, 6 6, 4 6, 4 3))", "close": 0}]
    file = write_walkers(tmp_path / "a.parquet", [(1, 1, 1, 0)], exits=exits)
    assert Player(visit(pedrun.replay(file, out=tmp_path / "a.html"))).colour(5, 3.3) == [153] * 3


def test_a_file_without_exits_has_no_switch_for_them(player):
    assert player.page.is_hidden("#exits") and player.page.is_visible("#walls")
