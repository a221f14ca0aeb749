"""`sensitivity`."""

from typing import Annotated

import typer

from pedrun.cli import sweep
from pedrun.cli.options import (
    Assignments,
    Jobs,
    Out,
    PluginFiles,
    ScenarioFile,
    Shard,
    overrides_of,
)


def sensitivity(
    file: ScenarioFile,
    metric: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Default: the scenario's main one.")
    ] = None,
    unfinished: Annotated[
        float | None, typer.Option(metavar="VALUE", help="What an unfinished run counts as.")
    ] = None,
    out: Out = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
    shard: Shard = None,
    plugins: PluginFiles = None,
) -> None:
    """Rank settings by their effect on a metric."""
    import pedrun
    from pedrun.wording.text_tables import aligned

    if shard:
        sweep.sweep(file, out, jobs, assignments, shard)
        print("Then this command without --shard gives the indices.")
        return
    overrides = overrides_of(assignments)
    table = pedrun.sensitivity(
        file,
        metric=metric,
        unfinished=unfinished,
        out=out,
        overrides=overrides,
        jobs=jobs,
        progress=True,
    )
    rows = [[key, *(f"{x:.3f}" for x in rest)] for key, *rest in table.itertuples(index=False)]
    print(aligned([list(table.columns), *rows]))
    print(f"\nOf {table.attrs['metric']}; _ci is half a 95 % interval.")
    print(*table.attrs["parameters"], sep="\n")
    print(f"Figure: {table.attrs['figure']}")


COMMANDS = [sensitivity]
