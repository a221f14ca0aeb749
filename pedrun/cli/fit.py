"""`validate`, `calibrate` and `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import (
    Assignments,
    Jobs,
    ModelInput,
    Out,
    PluginFiles,
    overrides_of,
)


def validate(
    model: ModelInput,
    preset: Annotated[str | None, typer.Option(metavar="NAME", help="paper or calibrated.")] = None,
    assignments: Assignments = None,
    experiment: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this one; can be repeated.")
    ] = None,
    recording: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A scenario file of type recording; can be repeated."),
    ] = None,
    replicates: Annotated[int, typer.Option(metavar="N", help="Runs a point.")] = 3,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the runs.")] = 1,
    out: Out = None,
    jobs: Jobs = None,
    plugins: PluginFiles = None,
) -> None:
    """Score a model against experiments with real crowds."""
    import pedrun
    from pedrun.calibration.scorecards import card_text

    overrides = overrides_of(assignments, preset)
    card = pedrun.validate(
        model,
        overrides=overrides,
        experiments=experiment,
        recordings=recording or (),
        replicates=replicates,
        seed=seed,
        out=out,
        jobs=jobs,
        progress=True,
    )
    print(card_text(card))
    print(f"\nFigure: {Path(card.attrs['folder'], 'scorecard.png')}")


def calibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A calibration file.")],
    out: Out = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
    plugins: PluginFiles = None,
) -> None:
    """Fit a model's parameters to experiments, or to your own measurements."""
    import pedrun
    from pedrun.calibration.scorecards import card_text

    overrides = overrides_of(assignments)
    card = pedrun.calibrate(file, out=out, overrides=overrides, jobs=jobs, progress=True)
    folder = Path(card.attrs["folder"])
    print((folder / "model.yaml").read_text(encoding="utf-8"))
    for held_out, part in card.groupby("held_out"):
        print("Points held out:" if held_out else "Fitted points, on fresh seeds:")
        print(card_text(part), end="\n\n")
    print(f"Results: {folder}")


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


COMMANDS = [validate, calibrate, verify]
