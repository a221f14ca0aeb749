"""A design's runs dealt out to shards."""

import re

from pedrun.errors import InputError


def parse_shard(text: str) -> tuple[int, int]:
    """`I/N` as (index, count)."""
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
    if not found:
        raise InputError(f"--shard {text}: write I/N, as in 0/4 for the first of four")
    return int(found[1]), int(found[2])


def check_shard(index: int, count: int) -> None:
    if not 0 <= index < count:
        raise InputError(f"--shard {index}/{count}: I counts from 0, and must be below N")


def shard_of(position: int, count: int) -> int:
    """The shard of the run at this position in design order.

    Each round of `count` runs starts one shard further on. Otherwise an axis as long as the
    number of shards would give all its costly points to one of them.
    """
    return (position + position // count) % count
