"""`measure` and `export` on a large file in each format."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.timing import program
from pedrun.io.trajectory_writer import trajectory_writer

ROWS = 10_000_000
PEOPLE = 1000
FORMATS = ["parquet", "txt", "csv", "sqlite"]
PLACES = ["--line", "50,0,50,10", "--area", "45,0,55,10", "--json"]


def write_sources(folder, rows):
    """A corridor run, and the same rows shuffled, with semicolons and decimal commas."""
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
    text = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=";")
    pyarrow.csv.write_csv(pa.table(table).take(random.permutation(rows)), text, options)
    body = text.getvalue().to_pybytes().replace(b".", b",").replace(b"\n", b"\r\n")
    (folder / "run.csv").write_bytes(b"fps;25\r\nID;Frame;X [m];Y [m]\r\n" + body)


def _cost(*words):
    seconds, memory = program(*words)
    return f"{seconds:.1f} s and {memory:,.0f} MB"


def rows():
    with tempfile.TemporaryDirectory() as folder:
        write_sources(Path(folder), ROWS)
        source = Path(folder, "run.parquet")
        program("measure", source, *PLACES)  # compiles what it needs
        for kind in FORMATS:
            file = source.with_suffix(f".{kind}")
            if not file.exists():
                yield f"`export` to `.{kind}`", _cost("export", source, "--out", file)
            yield f"`measure` on `.{kind}`", _cost("measure", file, *PLACES)
