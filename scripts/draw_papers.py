"""Runs the files in configs/papers/, and redraws the pictures and figures of docs/papers.md.

Results are kept in results/papers/, so a second go is quick.
"""

import argparse

from pages import ROOT, fill
from paper_figures import chraibi, hoecker, tordeux, yu
from paper_figures.study import Study

PAPERS = {"chraibi": chraibi, "hoecker": hoecker, "tordeux": tordeux, "yu": yu}


def main():
    names = sorted(path.stem for path in ROOT.glob("configs/papers/*.yaml"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(names)}")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    if not set(names) >= set(options.names):
        parser.error(f"choose from {', '.join(names)}")
    for name in options.names or names:
        draw = getattr(PAPERS[name.partition("_")[0]], name)
        if text := draw(Study(name, options.jobs)):
            fill("papers.md", name, text)


if __name__ == "__main__":
    main()
