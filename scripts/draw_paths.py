"""Draws real paths beside those of `ahm` in the same experiments, for docs/ahm.md and the README.

It needs the archive's trajectories in ../shared/data/trajectories.
"""

import tempfile
from pathlib import Path

import pandas as pd
import shapely
from matplotlib.figure import Figure

import pedrun
from pages import DOCS, ROOT
from pedrun.analysis.experiments import ZHANG_FREE_SPEED
from pedrun.trajectories.reading import read_trajectories

DATA = ROOT.parent / "shared" / "data" / "trajectories"
FAST = {"desired_speed": ZHANG_FREE_SPEED}
RUNS = {
    "b140.txt": ("Bottleneck, 1.4 m (Liddle 2009)", {}),
    "040_c_56_h-.txt": ("Gate, 0.5 m (CrowdQueue 2018)", {}),
    "eo-240-240-240.txt": ("Corner (Hermes 2009)", FAST),
    "bot-360-160-160.txt": ("Counterflow (Zhang 2012)", FAST),
}


def draw(panel, table, floor, title, bounds):
    for _, own in table.groupby("id"):
        forward = own["y"].iloc[-1] > own["y"].iloc[0]
        colour = "#0072b2" if forward else "#d55e00"
        panel.plot(own["x"], own["y"], color=colour, linewidth=0.35, alpha=0.6)
    for ring in shapely.get_rings(floor):
        panel.plot(*shapely.get_coordinates(ring).T, color="black", linewidth=1)
    panel.set(xlim=bounds[::2], ylim=bounds[1::2], aspect=1)
    panel.set_title(title, fontsize=9)
    panel.tick_params(labelsize=7)


def main():
    index = pd.read_csv(DATA / "index.csv").set_index("file")
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    for panels, (name, (title, agents)) in zip(figure.subplots(2, 4).T, RUNS.items(), strict=True):
        about = index.loc[name]
        how = {"fps": float(about["frame_rate_per_s"]), "unit": about["length_unit"]}
        floor = about["geometry_wkt_m"]
        scenario = {"type": "recording", "file": str(DATA / name), "walkable": floor, **how}
        with tempfile.TemporaryDirectory() as out:
            pedrun.run({"model": {"type": "ahm"}, "scenario": scenario, "agents": agents}, out=out)
            simulated = pd.read_parquet(next(Path(out).glob("trajectories/*.parquet")))
        real, floor = read_trajectories(DATA / name, **how).table, shapely.from_wkt(floor)
        bounds = floor.buffer(0.1).bounds
        draw(panels[0], real, floor, title, bounds)
        draw(panels[1], simulated, floor, "Re-enacted with ahm", bounds)
    figure.supxlabel(
        "Metres. Real paths: Pedestrian Dynamics Data Archive, doi:10.34735/ped.da", size=8
    )
    figure.savefig(DOCS / "figures" / "paths.png", dpi=100)


if __name__ == "__main__":
    main()
