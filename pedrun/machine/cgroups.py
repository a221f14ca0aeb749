"""The CPU and memory limits of Linux control groups, versions 1 and 2.

A limit holds for a group and all groups below it. Schedulers and systemd set theirs on the
process's own group or on one above it, and only a container sees its limit at the root.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

PROC = Path("/proc")


def cpu_quotas() -> Iterator[float]:
    """The number of cores that each group with a quota allows."""
    for group in _groups("cpu"):
        words = _words(group / "cpu.max")
        words = words or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdecimal() for word in words):  # not "max" or -1
            yield int(words[0]) / int(words[1])


def memory_limits() -> Iterator[tuple[int, int]]:
    """The bytes that each group with a limit allows and has left. Cached files count as free."""
    for group in _groups("memory"):
        limit = _words(group / "memory.max") or _words(group / "memory.limit_in_bytes")
        used = _words(group / "memory.current") or _words(group / "memory.usage_in_bytes")
        if limit and limit[0].isdecimal():
            words = _words(group / "memory.stat")
            stat = dict(zip(words[::2], words[1::2], strict=False))
            names = ("active_file", "inactive_file")
            cached = sum(int(stat.get(f"total_{name}", stat.get(name, 0))) for name in names)
            yield int(limit[0]), int(limit[0]) - max(int(used[0]) - cached if used else 0, 0)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they are mounted."""
    own = {}
    for line in _text(PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(PROC / "self/mountinfo").splitlines():
        mount, _, system = (part.split() for part in line.partition(" - "))
        kind = system[0] if system else ""
        if kind in own and (kind == "cgroup2" or controller in system[-1].split(",")):
            root, top = _unescaped(mount[3]), Path(_unescaped(mount[4]))
            below = own[kind].relative_to(root).parts if own[kind].is_relative_to(root) else ()
            yield from (top.joinpath(*below[:depth]) for depth in range(len(below) + 1))


def _unescaped(path: str) -> str:
    """mountinfo writes spaces and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda found: chr(int(found[1], 8)), path)


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="surrogateescape")
    return ""


def _words(path: Path) -> list[str]:
    return _text(path).split()
