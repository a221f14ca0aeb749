"""Draw the README's figure and animation from configs/bottleneck.yaml."""

import itertools
import tempfile
from pathlib import Path

import pedrun
from pedrun.measurement.stream import open_stream
from pedrun.plots.clips import cut
from pedrun.plots.curves import main_figure
from pedrun.plots.style import save
from pedrun.replays.films import Film, write_gif
from pedrun.replays.replay import MOST_POSITIONS
from pedrun.results.manifest import read_manifest

ROOT = Path(__file__).parents[1]
FIGURES = ROOT / "docs" / "figures"
SCENARIO = ROOT / "configs" / "bottleneck.yaml"
MOST_BYTES = 700_000


def main():
    with tempfile.TemporaryDirectory() as temporary:
        sweep, run = Path(temporary, "sweep"), Path(temporary, "run")
        summary = pedrun.sweep(SCENARIO, out=sweep, overrides={"output.every": 0}, progress=True)
        _, figure = main_figure(summary, read_manifest(sweep))
        print(save(figure, FIGURES / "flow_vs_width.png"))

        pedrun.run(SCENARIO, out=run, overrides={"output.every": 1})
        (file,) = run.glob("trajectories/*.parquet")
        clip = cut(open_stream(file), "", pedrun.load(run, table="people"), MOST_POSITIONS)
        gif = FIGURES / "bottleneck.gif"
        for pace in itertools.count(1):  # the whole run, as slowly as its size allows
            write_gif(Film([clip], "speed", 0, clip.times[-1], pace), gif)
            if gif.stat().st_size < MOST_BYTES:
                break
        print(f"{gif}: {gif.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
