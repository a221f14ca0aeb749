"""Runs the commands of the manual's guides, as they stand on their pages, in a temporary folder.

It tests the pedrun that is installed for the Python which runs it. `sh` and `python` blocks are
run, except those that install. A `yaml` block is saved under the name in its first line.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from pages import DOCS, fill

# For each guide, its pictures in docs/figures, and the files that its commands write them to.
GUIDES = {
    "tutorial": {"tutorial_flow.svg": "flow.svg"},
    "evacuation": {
        "evacuation_preview.png": "results/venue/preview.png",
        "evacuation_time.png": "time.png",
        "evacuation_congestion.png": "results/study/report/congestion_map.png",
    },
    "from-jupedsim": {},
}
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n<!-- (\w+) -->)?", re.DOTALL | re.MULTILINE)
_PROGRAMS = {"sh": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}


def follow(guide, folder):
    """Returns what each block printed that has a marker directly below it, by that marker."""
    shutil.copytree(DOCS / "examples", folder / "docs" / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    printed = {}
    for language, code, marker in _BLOCK.findall((DOCS / f"{guide}.md").read_text("utf-8")):
        if language == "yaml":
            (folder / re.match(r"# (\S+)\n", code)[1]).write_text(code, encoding="utf-8")
        elif language in _PROGRAMS and "pip install" not in code:
            done = subprocess.run(
                [*_PROGRAMS[language], code],
                cwd=folder,
                env=os.environ | {"PATH": path},
                capture_output=True,
                text=True,
                check=False,
            )
            if done.returncode:
                raise RuntimeError(f"{guide}.md: this failed:\n{code}\n{done.stderr}")
            if marker:
                printed[marker] = done.stdout
    return printed


def write(guide, folder, printed):
    """Only a command's first table is shown, so that the page stays short."""
    for marker, text in printed.items():
        first = text.strip("\n").partition("\n\n")[0]
        fill(f"{guide}.md", marker, f"```text\n{first}\n```")
    for name, made in GUIDES[guide].items():
        shutil.copy(folder / made, DOCS / "figures" / name)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("guides", nargs="*", metavar="GUIDE", help=f"of {', '.join(GUIDES)}")
    parser.add_argument("--write", action="store_true", help="renew the pages' tables and pictures")
    options = parser.parse_args()
    if not GUIDES.keys() >= set(options.guides):
        parser.error(f"choose from {', '.join(GUIDES)}")
    for guide in options.guides or GUIDES:
        with tempfile.TemporaryDirectory() as folder:
            printed = follow(guide, Path(folder))
            if options.write:
                write(guide, Path(folder), printed)
        print(f"{guide}.md works.")


if __name__ == "__main__":
    main()
