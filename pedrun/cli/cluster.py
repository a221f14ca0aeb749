"""`submit`, `status` and `merge`."""

import logging
from shlex import quote
from typing import Annotated

import typer

from pedrun.cli.options import (
    Assignments,
    Out,
    PluginFiles,
    ResultsFolder,
    ScenarioFile,
    overrides_of,
)

log = logging.getLogger(__name__)


def submit(
    file: ScenarioFile,
    shards: Annotated[
        int | None, typer.Option(metavar="N", help="Tasks in the array; default: as before.")
    ] = None,
    out: Out = None,
    assignments: Assignments = None,
    time: Annotated[
        str | None, typer.Option(metavar="LIMIT", help="For a task: minutes, or H:MM:SS.")
    ] = None,
    memory: Annotated[
        str | None, typer.Option(metavar="SIZE", help="For a task, as in 2G.")
    ] = None,
    cpus: Annotated[int, typer.Option(metavar="N", help="For a task.")] = 1,
    partition: Annotated[str | None, typer.Option(metavar="NAME", help="Where to run.")] = None,
    account: Annotated[str | None, typer.Option(metavar="NAME", help="Whom to charge.")] = None,
    max_running: Annotated[
        int | None, typer.Option(metavar="N", help="The most tasks that run at once.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the script; write and send nothing.")
    ] = False,
    plugins: PluginFiles = None,
) -> None:
    """Send what a sweep lacks to Slurm as a job array, and a merge after it.

    In place of the file, a results folder goes on with the settings that it was begun with.
    """
    from pedrun import api
    from pedrun.cluster.scripts import ranges

    done = api.submit(
        file,
        shards=shards,
        out=out,
        overrides=overrides_of(assignments),
        time=time,
        memory=memory,
        cpus=cpus,
        partition=partition,
        account=account,
        max_running=max_running,
        dry_run=dry_run,
    )
    if done.queued:
        print(f"Already in the queue: shards {ranges(done.queued)} of {done.shards}")
    if dry_run and done.sent:
        print(done.script, end="")
        log.info("Nothing was written. The script needs the folder that submitting makes.")
    elif done.sent:
        print(f"Submitted shards {ranges(done.sent)} of {done.shards} as job {done.array_job}")
        print(f"Submitted the merge as job {done.merge_job}")
        print(f"To follow them: pedrun status {quote(done.folder)}")
    elif not done.queued:
        print(f"All runs are done. For the summary: pedrun merge {quote(done.folder)}")


def status(folder: ResultsFolder) -> None:
    """Show which runs are done, failed and missing."""
    from pedrun.analysis.columns import FAILED
    from pedrun.results.folder import MISSING, Folder
    from pedrun.sweeps.status import status_table, what_to_run_again
    from pedrun.wording.text_tables import status_counts

    table = status_table(Folder(folder))
    failed, missing = (int((table["status"] == status).sum()) for status in (FAILED, MISSING))
    print(f"{len(table) - failed - missing} done, {failed} failed, {missing} missing")
    print(status_counts(table["status"]))
    if failed or missing:
        print(what_to_run_again(Folder(folder), table))


def merge(folder: ResultsFolder) -> None:
    """Build the summary from what shards have stored."""
    from pedrun.cli.printing import print_results
    from pedrun.results.folder import Folder
    from pedrun.sweeps.status import merge_folder

    results = Folder(folder)
    print_results(merge_folder(results), results.manifest().keys, results, whole=True)


COMMANDS = [submit, status, merge]
