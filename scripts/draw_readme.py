"""Draw the README's figure and animation from configs/bottleneck.yaml."""

import tempfile
from pathlib import Path

import pedrun
from pedrun.drawing.curves import main_figure
from pedrun.drawing.style import save
from pedrun.storing.manifest import read_manifest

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

        # The whole run if it fits, and otherwise as much of its start as does.
        end = pedrun.run(SCENARIO, out=run, overrides={"output.every": 1})["simulated_time"][0]
        gif = FIGURES / "bottleneck.gif"
        while pedrun.replay(run, out=gif, end=end, overwrite=True).stat().st_size >= MOST_BYTES:
            end *= 0.9
        print(f"{gif}: {end:.1f} s of the run, {gif.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
