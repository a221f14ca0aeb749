"""Which shards to send, and their sending."""

from dataclasses import dataclass, replace

from pedrun.cluster import scripts, slurm
from pedrun.design.runs import Design
from pedrun.errors import InputError, RunError
from pedrun.io.atomic import write_text
from pedrun.results.folder import Folder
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
    design = folder.claim(design, write=False)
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
    script = scripts.array_script(folder, sent, count, resources) if sent else ""
    submission = Submission(str(folder.path), count, sent, queued, script)
    if dry_run:
        return submission
    folder.claim(design)
    if not sent:
        return submission

    earlier = folder.shard_count()
    write_text(folder.slurm / "array.sbatch", script)
    write_text(folder.slurm / "merge.sbatch", scripts.merge_script(folder, resources))
    folder.note_shard_count(count)
    try:
        array = slurm.send(folder.slurm / "array.sbatch")
    except RunError:
        folder.note_shard_count(earlier)
        raise
    # After any end: if a task is lost, the merge's log names it, where afterok would wait for ever.
    after = ":".join(sorted({array, *active.values()}))
    try:
        merge = slurm.send(folder.slurm / "merge.sbatch", f"--dependency=afterany:{after}")
    except RunError as error:
        raise RunError(
            f"the array is submitted as job {array}, but its merge is not; run `pedrun merge` "
            f"when it has ended. {error}"
        ) from None
    return replace(submission, array_job=array, merge_job=merge)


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
