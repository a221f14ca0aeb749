"""`replay` and `watch`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import (
    Assignments,
    Columns,
    Fps,
    Overwrite,
    PluginFiles,
    Runs,
    ScenarioFile,
    Unit,
    Walkable,
    overrides_of,
)


def replay(
    source: Annotated[Path, typer.Argument(help="A results folder or a trajectory file.")],
    other: Annotated[Path | None, typer.Argument(help="Another, to show beside it.")] = None,
    run: Runs = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Ending in .html, .gif or .mp4; with --time, .png, .pdf or .svg."
        ),
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="S", help="Draw a still picture of this moment.")
    ] = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Begin at this time.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="End at this time.")] = None,
    colour: Annotated[
        str, typer.Option("--colour", "--color", metavar="speed|group", help="What colours show.")
    ] = "speed",
    size: Annotated[
        str | None, typer.Option(metavar="WxH", help="Pixels of an MP4 or GIF, such as 1280x720.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Play an MP4 or GIF at X times real speed.")
    ] = None,
    fps: Fps = None,
    unit: Unit = None,
    columns: Columns = None,
    walkable: Walkable = None,
    overwrite: Overwrite = False,
) -> None:
    """Watch one or two runs: a page, an MP4 video, a GIF or a still picture."""
    import pedrun

    written = pedrun.replay(
        source,
        other,
        run=run or (),
        out=out,
        time=time,
        start=start,
        end=end,
        colour=colour,
        size=size,
        speed=speed,
        fps=fps,
        unit=unit,
        columns=columns,
        walkable=walkable,
        overwrite=overwrite,
    )
    print(written)


def watch(
    file: ScenarioFile,
    port: Annotated[int, typer.Option(metavar="N", help="Default: any free port.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    assignments: Assignments = None,
    plugins: PluginFiles = None,
) -> None:
    """Run a file's base settings live in the browser, until Ctrl-C. Nothing is stored."""
    import threading
    import webbrowser
    from contextlib import suppress

    from pedrun.live.server import Server
    from pedrun.live.watching import Watch

    watched = Watch(file, overrides_of(assignments), plugins or [])
    with Server(watched.exchange, file.name, port) as server, suppress(KeyboardInterrupt):
        print(server.address, flush=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        watched.run_for_ever()


COMMANDS = [replay, watch]
