"""`pedrun verify`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import Assignments, Jobs, ModelInput, PluginFiles, overrides_of


def verify(
    model: ModelInput,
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
    from pedrun.verification.page import FAILED, verification_text

    overrides = overrides_of(assignments, preset)
    table = pedrun.verify(
        model, overrides=overrides, cases=case or (), out=out, jobs=jobs, progress=True
    )
    print(verification_text(table))
    print(f"Page: {table.attrs['page']}")
    if (table["verdict"] == FAILED).any():
        raise typer.Exit(1)


COMMANDS = [verify]
