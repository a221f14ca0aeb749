"""Chooses the shards that a folder lacks, and submits them."""

from dataclasses import dataclass, replace

from pedrun.cluster import frozen, scripts, slurm
from pedrun.errors import InputError, RunError
from pedrun.results.claims import claim
from pedrun.results.folder import ELSEWHERE, Folder
from pedrun.results.own_files import write_own
from pedrun.studies.runs import Design
from pedrun.sweeps.status import lacking_shards, statuses_of


@dataclass(frozen=True)
class Submission:
    """What was sent. The script is empty, and the ids are None, if there was nothing to send."""

    folder: str
    shards: int
    sent: list[int]
    queued: list[int]  # lacking too, but waiting or running from an earlier submission
    script: str
    array_job: str | None = None
    merge_job: str | None = None


def submit_design(
    design: Design, folder: Folder, shards: int | None, resources: scripts.Resources, dry_run: bool
) -> Submission:
    count = _shard_count(shards, folder)
    design = claim(folder, design, write=False)
    _check_logs(folder)
    if not dry_run:
        slurm.require()
    # The queue comes before the folder, so that a task which ends in between is not sent again.
    active = {} if dry_run else slurm.active_tasks(scripts.job_name(folder))
    if active and folder.shard_count() and not _is_unchanged(design, folder, count):
        raise InputError(
            f"{folder.path} has tasks in the queue, for another sweep or shard count. Wait for "
            f"them, or run: scancel {' '.join(sorted(set(active.values())))}"
        )
    lacking = lacking_shards(statuses_of(design, folder, count))
    sent = [index for index in lacking if index not in active]
    queued = [index for index in lacking if index in active]
    plugins = frozen.frozen_plugins(design, folder)
    script = scripts.array_script(folder, sent, count, resources, plugins) if sent else None
    submission = Submission(str(folder.path), count, sent, queued, script.text if script else "")
    if dry_run:
        return submission
    claim(folder, design)
    if script is None:
        return submission

    frozen.freeze(plugins, folder)
    earlier = folder.shard_count()
    merge_script = scripts.merge_script(folder, resources)
    array_file = write_own(folder.slurm / "array.sbatch", script.text.encode(), folder.path)
    merge_file = write_own(folder.slurm / "merge.sbatch", merge_script.text.encode(), folder.path)
    folder.note_shard_count(count)
    try:
        array = slurm.send(array_file, script.options)
    except RunError:
        folder.note_shard_count(earlier)
        raise
    # With afterok, the merge would wait for ever for a lost task. With afterany, its log names it.
    after = ":".join(sorted({array, *active.values()}))
    try:
        merge = slurm.send(merge_file, {"dependency": f"afterany:{after}"} | merge_script.options)
    except RunError as error:
        raise RunError(
            f"the array is submitted as job {array}, but its merge is not; run `pedrun merge` "
            f"when it has ended. {error}"
        ) from None
    return replace(submission, array_job=array, merge_job=merge)


def _check_logs(folder: Folder) -> None:
    """Slurm appends to the logs, so files with their names must come from an earlier submission."""
    logs = [*folder.slurm.glob("merge.log"), *folder.slurm.glob("shard-*.log")]
    if logs and not any(map(scripts.is_ours, folder.slurm.glob("*.sbatch"))):
        raise InputError(f"{logs[0]} is not pedrun's, and Slurm would write to it. {ELSEWHERE}")


def _is_unchanged(design: Design, folder: Folder, count: int) -> bool:
    return count == folder.shard_count() and folder.stands_for(design)


def _shard_count(given: int | None, folder: Folder) -> int:
    count = folder.shard_count() if given is None else given
    if count is None:
        raise InputError("give --shards N, the number of tasks to spread the runs over")
    if not 1 <= count <= slurm.HIGHEST_INDEX + 1:
        raise InputError(
            f"--shards {count}: must be from 1 to {slurm.HIGHEST_INDEX + 1}, as Slurm's indices "
            f"end at {slurm.HIGHEST_INDEX} by default. For more cores, raise --cpus"
        )
    return count
