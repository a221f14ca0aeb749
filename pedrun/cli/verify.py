"""`pedrun verify`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import Assignments, Jobs, PluginFiles


def verify(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A model's name, or a file with a model section.")
    ],
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="paper, or calibrated (the default).")
    ] = None,
    assignments: Assignments = None,
    case: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this, such as imo or rimea12b; can be repeated."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: results/verify-MODEL-<digest>.")
    ] = None,
    jobs: Jobs = None,
    plugins: PluginFiles = None,
) -> None:
    """Run a model through cases after the RiMEA and IMO tests."""
    import pedrun
    from pedrun.design.scenario_file import parse_assignments
    from pedrun.verification.page import FAILED, verification_text

    overrides = ({"model.preset": preset} if preset else {}) | parse_assignments(assignments or [])
    table = pedrun.verify(
        model, overrides=overrides, cases=case or (), out=out, jobs=jobs, progress=True
    )
    print(verification_text(table))
    print(f"Page: {table.attrs['page']}")
    if (table["verdict"] == FAILED).any():
        raise typer.Exit(1)


COMMANDS = [verify]
