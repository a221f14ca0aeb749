"""Runs the files in configs/papers/, and redraws the pictures and figures of docs/papers.md.

Usage: draw_papers.py [NAME]...   Results are kept in results/papers/, so a second go is quick.
"""

import sys

import numpy as np
import pandas as pd
from scipy.stats import linregress

import pedrun
from pages import DOCS, ROOT, fill, table
from pedrun.analysis import experiments
from pedrun.analysis.jams import jammed
from pedrun.plots import style
from pedrun.plots.curves import curves_of
from pedrun.results.folder import Folder

WIDTH, DENSITY, OCCUPANCY = "scenario.width", "scenario.density", "scenario.occupancy"


class Study:
    def __init__(self, name):
        self.name, self.folder = name, Folder(ROOT / "results" / "papers" / name)
        file = ROOT / "configs" / "papers" / f"{name}.yaml"
        self.runs = pedrun.sweep(file, out=self.folder.path, progress=True)
        self.runs["jam"] = jammed(self.runs)

    def figure(self, *metrics):
        means = [metric for metric in metrics if metric != "jam_probability"]
        return curves_of(self.runs, self.folder.manifest(), means).figure(metrics)

    def save(self, figure):
        figure.set_dpi(90)
        style.save(figure, DOCS / "figures" / f"{self.name}.png")

    def pivot(self, metric, rows, column, digits=2):
        """Means over replicates as a Markdown table."""
        means = self.runs.pivot_table(metric, rows, column, sort=False, dropna=False).dropna(
            how="all"
        )
        cells = means.map(lambda value: "-" if pd.isna(value) else f"{value:.{digits}f}")
        corner = f"{short(rows)} \\ {short(column)}"
        lines = [[", ".join(map(str, np.atleast_1d(key))), *row] for key, row in cells.iterrows()]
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
        frames = pd.read_parquet(self.folder.trajectory(run["run_id"]))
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


def chraibi_fig7(s):
    s.save(s.figure("flow"))
    return "Flow in 1/s:\n\n" + s.pivot("flow", "scenario.direction", WIDTH)


def chraibi_fig8(s):
    s.save(s.figure("overlap", "oscillation"))
    return s.profile("model.eta", overlap=3, oscillation=3, oscillation_share=3, flow=2, jam=1)


def chraibi_single_file(s):
    s.save(s.figure("mean_speed"))
    error = rms(s.runs, experiments.GERMAN_SINGLE_FILE.points)
    return f"Single file: {error:.3f} m/s RMS from the German means."


def chraibi_corridor(s):
    s.save(s.figure("mean_speed"))
    error = rms(s.runs, {k / 2: experiments.weidmann_speed(k / 2) for k in range(1, 9)})
    return f"Corridor: {error:.3f} m/s RMS from Weidmann's curve between 0.5 and 4 /m2."


def chraibi_remark3(s):
    s.save(s.figure("overlap", "oscillation"))
    return s.profile("model.type", overlap=3, overlap_share=3, oscillation=3, oscillation_share=3)


def yu_fig5(s):
    s.save(s.figure("jam_probability"))
    return "Share of runs that jam; 5 D is 2 m:\n\n" + s.pivot("jam", OCCUPANCY, WIDTH, 1)


def yu_fig7(s):
    figure = s.figure("leaving_time")
    figure.axes[0].set_ylim(20, 700)
    figure.axes[0].set(xscale="log", yscale="log")
    for axis, ticks in (("x", [2, 2.5, 3, 4]), ("y", [30, 50, 100, 200, 500])):
        getattr(figure.axes[0], f"set_{axis}ticks")(ticks, map(str, ticks))
    figure.axes[0].minorticks_off()
    s.save(figure)
    lines = []
    for occupancy, own in s.runs.dropna(subset="leaving_time").groupby(OCCUPANCY):
        fit = linregress(np.log(own[WIDTH]), np.log(own["leaving_time"]))
        lines.append([occupancy, f"{fit.slope:.2f} ± {fit.stderr:.2f}"])
    return table(["Occupancy", "Exponent ± standard error"], lines)


def yu_fig8(s):
    s.save(s.snapshot(s.runs[s.runs["scenario.inflow"] == 2].iloc[0], 170, (9, 2.4)))
    return s.profile("scenario.inflow", density=2, lanes=1, lane_order=2, jam=1)


def hoecker_fig4(s):
    s.save(s.figure("mean_speed"))
    both = (experiments.GERMAN_SINGLE_FILE, experiments.INDIAN_SINGLE_FILE)
    lines = [
        [gamma, *(f"{rms(own, measured.points):.3f}" for measured in both)]
        for gamma, own in s.runs.groupby("model.gamma", sort=False)
    ]
    return table(["gamma", "RMS from the German means, m/s", "From the Indian means"], lines)


def tordeux_fig3(s):
    s.save(s.figure("specific_flow"))
    cases = ["scenario.counterflow", "model.noise"]
    quiet = s.runs.loc[s.runs["model.noise"] == 0, "overlap_max"].max()
    return (
        f"Specific flow in 1/(m s):\n\n{s.pivot('specific_flow', cases, DENSITY)}\n\n"
        f"Lane order:\n\n{s.pivot('lane_order', cases, DENSITY)}\n\n"
        f"Without noise, the largest overlap at any density was {quiet:.1e} of a body's area."
    )


def tordeux_fig4(s):
    run = s.runs[(s.runs[DENSITY] == 1.4) & (s.runs["scenario.counterflow"] > 0)].iloc[0]
    series = s.folder.table("series").query("place == 'line.narrowing'")
    series = series[series["run_id"] == run["run_id"]]
    figure, ((panel,),) = style.new_figure(size=(7, 3.2))
    for k, direction in enumerate(("forward", "backward")):
        own = series[series["direction"] == direction]
        panel.plot(
            own["time"], own["count"], style.LINES[k], color=style.COLOURS[k], label=direction
        )
    panel.set(xlabel="Time (s)", ylabel="People through the narrowing")
    panel.legend(frameon=False)
    s.save(figure)
    s.runs["rate"] = s.runs["narrowing_crossings"] / 270
    flows = s.pivot("rate", "scenario.counterflow", DENSITY)
    changes = s.pivot("direction_changes", "scenario.counterflow", DENSITY, 0)
    return (
        f"Flow at the narrowing in 1/s:\n\n{flows}\n\nChanges of direction in 270 s:\n\n{changes}"
    )


def tordeux_bottleneck(s):
    s.save(s.figure("flow"))
    means = s.runs.groupby(WIDTH)["flow"].mean()
    fit = linregress(means.index, means)
    return (
        f"The means follow {fit.slope:.2f} w {fit.intercept:+.2f} per s, "
        f"with r2 = {fit.rvalue**2:.3f}. "
        f"The largest overlap was {s.runs['overlap_max'].max():.1e} of a body's area."
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(path.stem for path in ROOT.glob("configs/papers/*.yaml")):
        fill("papers.md", name, globals()[name](Study(name)))
