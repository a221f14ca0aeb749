"""`pedrun watch`."""

from typing import Annotated

import typer

from pedrun.cli.options import (
    Assignments,
    PluginFiles,
    ScenarioFile,
    overrides_of,
)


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


COMMANDS = [watch]
