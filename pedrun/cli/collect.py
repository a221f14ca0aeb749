"""`status` and `merge`."""

from pedrun.cli.options import ResultsFolder


def status(folder: ResultsFolder) -> None:
    """Show which runs are done, failed and missing."""
    from pedrun.drawing.tables import status_counts
    from pedrun.measuring.columns import FAILED
    from pedrun.running.collecting import status_table, what_to_run_again
    from pedrun.storing.folder import MISSING, Folder

    table = status_table(Folder(folder))
    failed, missing = (int((table["status"] == status).sum()) for status in (FAILED, MISSING))
    print(f"{len(table) - failed - missing} done, {failed} failed, {missing} missing")
    print(status_counts(table["status"]))
    if failed or missing:
        print(what_to_run_again(Folder(folder), table))


def merge(folder: ResultsFolder) -> None:
    """Build the summary from what shards have stored."""
    from pedrun.cli.printing import print_results
    from pedrun.cli.standby import Standby
    from pedrun.running.collecting import merge_folder
    from pedrun.storing.folder import Folder

    results = Folder(folder)
    print_results(merge_folder(results), results.manifest().keys, results, Standby(), whole=True)


COMMANDS = [status, merge]
