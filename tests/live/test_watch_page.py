import json
import signal
import subprocess
from contextlib import contextmanager

import numpy as np

import pedrun
from support.cases import box
from support.chromium import chromium_fixture  # noqa: F401
from support.sweeps import PATIENCE, PEDRUN, written
from towers import tower

NAME = "<b>west</b>"
THOUSAND = {
    "model": {"type": "csm"},
    "scenario": {
        "type": "plan",
        "walkable": box(0, 0, 50, 30),
        "exits": {"street": "LINESTRING (50 13, 50 17)", "yard": "LINESTRING (0 13, 0 17)"},
        "groups": [
            {"name": NAME, "count": 400, "area": box(8, 1, 24, 29)},
            {"name": "east", "count": 600, "area": box(25, 1, 44, 29)},
        ],
    },
}


@contextmanager
def watching(file, chromium):
    """The page of a real `pedrun watch`. It must make no error, and ask no other server."""
    words = [*PEDRUN, "watch", file, "--no-browser"]
    with (
        subprocess.Popen(words, stdout=subprocess.PIPE, text=True, cwd=file.parent) as process,
        chromium.new_context(viewport={"width": 1280, "height": 720}) as context,
    ):
        try:
            address, page, faults = process.stdout.readline().strip(), context.new_page(), []
            page.set_default_timeout(1000 * PATIENCE / 5)
            page.on("pageerror", faults.append)
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
            page.on("request", lambda it: it.url.startswith(address) or faults.append(it.url))
            page.goto(address)
            page.click("#play", timeout=1000 * PATIENCE)
            shows(page, "#status", "paused")
            yield page
            assert faults == []
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE) == 0
            shows(page, "#status", "no connection")
        finally:
            process.kill()


def shows(page, selector, text):
    page.locator(selector, has_text=text).wait_for()


def passes(page, selector, value):
    while float(page.text_content(selector).split()[0]) <= value:
        assert "running" in page.text_content("#status")
        page.wait_for_timeout(100)


def enter(page, key, value):
    page.fill(f"[name='{key}']", str(value))
    page.press(f"[name='{key}']", "Enter")


def test_a_thousand_people_and_every_control(tmp_path, chromium):
    file = written(tmp_path, THOUSAND)
    with watching(file, chromium) as page:
        page.click("#restart")
        shows(page, "#clock", "0.000 s")
        shows(page, ".count", "1000 people")
        assert page.text_content("#density output") == "0.66 1/m²"  # with the doors' passages
        page.click("#step")
        page.click("#step")
        shows(page, "#clock", "0.020 s")

        # Whoever is under the pointer is where a Simulation has them.
        simulation = pedrun.Simulation(file)
        simulation.advance(0.02)
        _, x, y, _, _ = simulation.people.iloc[500]
        area = page.locator("canvas").bounding_box()
        scale = page.locator(".ruler").bounding_box()["width"]
        scale /= float(page.text_content(".ruler").split()[0])
        page.mouse.click(
            area["x"] + area["width"] / 2 + (x - 25) * scale,
            area["y"] + area["height"] / 2 - (y - 15) * scale,
        )
        shows(page, ".followed", f"Person 500 (east): x {x:.2f} m, y {y:.2f} m")
        page.click("#fit")
        page.get_by_label(NAME).uncheck()
        shows(page, ".count", "600 of 1000 people")
        page.get_by_label(NAME).check()

        # Pictures show ever later moments, also between two frames.
        page.click("#play")
        shows(page, "#status", "running")
        passes(page, "#clock", 0.5)
        times = page.evaluate(
            """async () => {
                const times = [];
                while (times.length < 30) {
                    await new Promise(requestAnimationFrame);
                    times.push(parseFloat(document.getElementById("clock").textContent));
                }
                return times;
            }"""
        )
        assert min(np.diff(times)) >= 0 and len(set(times)) > 20
        page.select_option("#pace", "32")
        passes(page, "#flow output", 2)
        page.click("#play")
        shows(page, "#status", "paused")

        enter(page, "scenario.groups.1.count", 100)
        shows(page, ".count", "500 people")
        shows(page, "#changed", "--set scenario.groups.1.count=100")
        assert page.get_attribute("#flow .before", "points")
        enter(page, "model.time_gap", -1)
        shows(page, "#error", "time_gap")
        assert page.input_value("[name='model.time_gap']") == "1"
        page.click("#reset")
        shows(page, ".count", "1000 people")
        assert page.is_hidden("#error")

        file.write_text(json.dumps(THOUSAND | {NAME: 1}))
        shows(page, "#error", NAME)
        written(tmp_path, THOUSAND | {"scenario": {"type": "plan"} | tower(3, 7)})
        shows(page, ".count", "14 people")
        assert page.is_hidden("#error")
        page.get_by_label("f2", exact=True).uncheck()
        shows(page, ".count", "7 of 14 people")
        page.click("#play")
        shows(page, "#status", "finished")

        other = page.context.new_page()
        assert other.goto(page.url.rsplit("/", 2)[0]).status == 403
    assert list(tmp_path.iterdir()) == [file]
