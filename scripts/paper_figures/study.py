"""One file of configs/papers/, run, with ways to show its results."""

from dataclasses import replace

import numpy as np
import pandas as pd

import pedrun
from pages import DOCS, ROOT, table
from pedrun.analysis.jams import jammed
from pedrun.measurement.stream import open_stream
from pedrun.plots import style
from pedrun.plots.clips import cut
from pedrun.plots.curves import curves_of
from pedrun.replays.pictures import ClipFigure
from pedrun.replays.replay import MOST_POSITIONS
from pedrun.results.folder import Folder

WIDTH, DENSITY, OCCUPANCY = "scenario.width", "scenario.density", "scenario.occupancy"


class Study:
    def __init__(self, name, jobs=None):
        self.name, self.folder = name, Folder(ROOT / "results" / "papers" / name)
        file = ROOT / "configs" / "papers" / f"{name}.yaml"
        self.runs = pedrun.sweep(file, out=self.folder.path, jobs=jobs, progress=True)
        self.runs["jam"] = jammed(self.runs)

    def figure(self, *metrics):
        means = [metric for metric in metrics if metric != "jam_probability"]
        return curves_of(self.runs, self.folder.manifest(), means).figure(metrics)

    def save(self, figure, suffix=""):
        figure.set_dpi(90)
        style.save(figure, DOCS / "figures" / f"{self.name}{suffix}.png")

    def frames(self, run):
        return pd.read_parquet(self.folder.trajectory(run["run_id"]))

    def stills(self, moments, colour="speed", bounds=None, width=10):
        """The bodies to scale, a panel for each (run, time, title)."""
        people, clips = self.folder.table("people"), []
        for run, time, title in moments:
            recording = open_stream(self.folder.trajectory(run["run_id"]))
            clip = cut(recording, title, people[people["run_id"] == run["run_id"]], MOST_POSITIONS)
            floor = replace(clip.floor, bounds=bounds or clip.floor.bounds)
            still = clip.at(time).assign(tick=0)
            clips.append(replace(clip, table=still, times=np.zeros(1), floor=floor))
        drawing = ClipFigure(clips, colour, width)
        drawing.show(0, "")
        return drawing.figure

    def pivot(self, metric, rows, column, digits=2):
        """Means over replicates as a Markdown table."""
        means = self.runs.pivot_table(metric, rows, column, sort=False, dropna=False).dropna(
            how="all"
        )
        cells = means.map(lambda value: "-" if pd.isna(value) else f"{value:.{digits}f}")
        corner = f"{short(rows)} \\ {short(column)}"
        lines = [
            [", ".join(map(label, key if isinstance(key, tuple) else [key])), *row]
            for key, row in cells.iterrows()
        ]
        return table([corner, *(f"{value:g}" for value in means.columns)], lines)

    def profile(self, column, **digits):
        """Several metrics along one key."""
        means = self.runs.groupby(column)[list(digits)].mean()
        lines = [
            [name, *(f"{v:.{digits[name]}f}".replace("nan", "-") for v in means[name])]
            for name in digits
        ]
        return table(
            [short(column), *(f"{v:g}" if isinstance(v, float) else v for v in means.index)], lines
        )

    def snapshot(self, run, time, size):
        """Where everyone is at one time, coloured by the way they go."""
        frames = self.frames(run)
        manifest = self.folder.manifest()
        frame = frames[
            frames["frame"] == round(time / manifest.every / manifest.settings["time"]["dt"])
        ]
        people = self.folder.table("people").query("run_id == @run.run_id")
        figure, ((panel,),) = style.new_figure(size=size)
        for k, (name, own) in enumerate(frame.merge(people, on="id").groupby("group")):
            panel.plot(own["x"], own["y"], style.MARKERS[k], color=style.COLOURS[k], label=name)
        scenario = manifest.settings["scenario"]
        panel.set(xlim=(0, scenario["length"]), ylim=(0, scenario["width"]), aspect="equal")
        panel.set(xlabel="x (m)", ylabel="y (m)")
        figure.legend(loc="outside right upper", frameon=False)
        return figure


def label(value):
    return value if isinstance(value, str) else f"{value:g}"


def short(keys):
    return ", ".join(key.rpartition(".")[2] for key in np.atleast_1d(keys))


def rms(runs, measured):
    """Of the mean speeds, interpolated to the measured densities."""
    curve = runs.groupby("scenario.count" if "scenario.count" in runs else DENSITY)[
        ["density", "mean_speed"]
    ].mean()
    errors = np.interp(list(measured), curve["density"], curve["mean_speed"]) - list(
        measured.values()
    )
    return np.sqrt(np.mean(errors**2))
