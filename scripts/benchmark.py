"""Measures speed and memory, and prints the figures.

Usage: benchmark.py [--write] [SECTION]...   --write puts the tables into docs/performance.md.
It needs the `benchmark` extra, Linux, two cores and an otherwise idle machine.
"""

import compileall
import importlib
import logging
import os
import platform
import re
import sys
from pathlib import Path

from llvmlite.binding import get_host_cpu_name

from compile_models import compile_all
from pages import ROOT, fill, table

SECTIONS = ["peers", "crowds", "plans", "commands", "many_runs", "large_files"]


def hardware():
    about = Path("/proc/cpuinfo").read_text()
    cpu = re.search(r"model name\s*: (.*)", about)[1]
    return (
        f"Hardware: {cpu} ({get_host_cpu_name()}, {'with' if 'avx512f' in about else 'without'} "
        f"AVX-512), {os.cpu_count()} virtual cores, Python {platform.python_version()}."
    )


def headline(rows):
    """The README's sentence, from the rows of `peers`."""
    ratios = [re.search(r"([\d.]+) times", figures) for _, figures in rows]
    *jupedsim, _, rvo2 = [float(found[1]) for found in ratios if found]
    return (
        f"On one core, pedrun does {min(jupedsim):.0f} to {max(jupedsim):.0f} times as many "
        "agent-steps per second as JuPedSim 1.4.2,\ndepending on the model. With 10,000 people, "
        f"`ahm` simulates {rvo2:.1f} times as many seconds as RVO2."
    )


def main(words):
    names = [word for word in words if word != "--write"] or SECTIONS
    if unknown := set(names) - set(SECTIONS):
        raise SystemExit(f"No section {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    logging.getLogger("pedrun").setLevel(logging.ERROR)  # each sweep would repeat its notes
    compile_all()
    for package in ("pedrun", "kernels"):  # to bytecode, as an install does
        compileall.compile_dir(ROOT / package, quiet=1)
    for name in names:
        rows = []
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            rows.append(row)
            print(*row, sep=" | ", flush=True)
        if "--write" in words:
            fill("performance.md", name, table(["Case", "Measured"], rows))
            fill("performance.md", "hardware", hardware())
            if name == "peers":
                fill("../README.md", "speed", headline(rows))


if __name__ == "__main__":
    main(sys.argv[1:])
