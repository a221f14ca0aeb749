"""Fixtures for pages in headless Chromium. Import both into a test module."""

import shutil

import pytest

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module", name="chromium")
def chromium_fixture():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


@pytest.fixture(name="visit")
def visit_fixture(chromium):
    """Opens a file. The test fails on a console error, a dialog, or a request for anything else."""
    context = chromium.new_context(viewport={"width": 1000, "height": 640}, offline=True)
    faults = []

    def visit(path):
        page, address = context.new_page(), path.resolve().as_uri()

        def on_request(request):
            if request.url != address and not request.url.startswith("data:"):
                faults.append(request.url)

        page.on("request", on_request)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        return page

    yield visit
    context.close()
    assert faults == []
