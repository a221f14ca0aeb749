"""Time `pedrun measure` on a large file in each format, with its peak memory (Linux).

Usage: python scripts/benchmark_measure.py [--rows N] [--formats parquet txt csv sqlite]
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PEOPLE = 1000
FORMATS = ["parquet", "txt", "csv", "sqlite"]
PLACES = ["--line", "50,0,50,10", "--area", "45,0,55,10", "--json"]


def write_sources(folder: Path, rows: int, with_csv: bool) -> None:
    """A corridor run, and the same rows shuffled, with semicolons and decimal commas."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv

    from pedrun.io.trajectory_writer import trajectory_writer

    random = np.random.default_rng(0)
    frame, person = np.divmod(np.arange(rows), PEOPLE)
    speed = random.uniform(0.8, 1.6, PEOPLE)[person]
    x = random.uniform(-300, 40, PEOPLE)[person] + speed * frame / 25
    y = random.uniform(1, 9, PEOPLE)[person] + 0.05 * np.sin(frame / 4 + person)
    table = {"id": person, "frame": frame, "x": x.round(4), "y": y.round(4)}
    walls = f"POLYGON ((-300 0, {x.max() + 1} 0, {x.max() + 1} 10, -300 10, -300 0))"
    with trajectory_writer(
        folder / "run.parquet", frame_rate=25.0, walkable_area=walls, periodic_length=0.0, run={}
    ) as write:
        write(table | {"vx": speed.astype("f4"), "vy": np.zeros(rows, "f4")})
    if with_csv:
        text = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=";")
        pyarrow.csv.write_csv(pa.table(table).take(random.permutation(rows)), text, options)
        body = text.getvalue().to_pybytes().replace(b".", b",").replace(b"\n", b"\r\n")
        (folder / "run.csv").write_bytes(b"fps;25\r\nID;Frame;X [m];Y [m]\r\n" + body)


def timed(*arguments: object) -> tuple[str, str]:
    """Run pedrun; return its time and peak memory, and what it printed."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "pedrun", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as printed:
        child = subprocess.Popen(command, stdout=printed)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, command)
        seconds = time.perf_counter() - start
        printed.seek(0)
        return f"{seconds:5.1f} s {usage.ru_maxrss * 1024 / 1e9:5.2f} GB", printed.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory starts at its parent's, so the parent stays small.
        with multiprocessing.Pool(1) as pool:
            pool.apply(write_sources, (folder, options.rows, "csv" in options.formats))
        source = folder / "run.parquet"
        cost, printed = timed("measure", source, *PLACES)
        expected = json.loads(printed)
        print(f"{options.rows:,} rows, {expected['crossings']} crossings")
        print(f"first call, with any compiling: {cost}")
        for kind in options.formats:
            file = source.with_suffix(f".{kind}")
            if not file.exists():
                print(f"export  {kind:8}{timed('export', source, '--out', file)[0]}")
            cost, printed = timed("measure", file, *PLACES)
            print(f"measure {kind:8}{cost}, file {file.stat().st_size / 1e6:.0f} MB", flush=True)
            if json.loads(printed) != expected:
                sys.exit(f"The {kind} file gives other figures than the Parquet file.")


if __name__ == "__main__":
    main()
