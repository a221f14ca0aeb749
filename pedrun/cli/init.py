"""`init` and `schema`: help with writing a scenario file."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import PluginFiles


def init(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to copy.")] = None,
    plugin: Annotated[
        Path | None, typer.Option(metavar="NAME.py", help="Write a model to start from.")
    ] = None,
) -> None:
    """List the shipped scenarios, or copy one here."""
    from pedrun.authoring.shipped import copy_shipped, shipped_files, title_of

    if name:
        print(copy_shipped(name, Path()))
    if plugin:
        from pedrun.plugins.loading import write_template

        print(write_template(plugin))
    if name or plugin:
        return
    files = shipped_files()
    for known, path in files.items():
        print(f"{known.ljust(max(map(len, files)))}  {title_of(path)}")


def schema(plugins: PluginFiles = None) -> None:
    """Print the JSON Schema of scenario files, for editors."""
    import json

    from pedrun.authoring.schema import json_schema
    from pedrun.plugins.loading import installed, load_installed

    load_installed(installed())
    print(json.dumps(json_schema(), indent=1))


COMMANDS = [init, schema]
