"""`status` and `merge`."""

from pedrun.cli.options import ResultsFolder


def status(folder: ResultsFolder) -> None:
    """Show which runs are done, failed and missing."""
    from pedrun.analysis.columns import FAILED
    from pedrun.results.folder import MISSING, Folder
    from pedrun.results.text_tables import status_counts
    from pedrun.sweeps.status import status_table, what_to_run_again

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


COMMANDS = [status, merge]
