"""Höcker et al. 2009."""

import shapely
from matplotlib.collections import LineCollection

from pages import table
from paper_figures.study import rms
from pedrun.analysis import experiments
from pedrun.plots import style
from pedrun.plots.floors import Floor, floor_figure


def hoecker_fig4(s):
    s.save(s.figure("mean_speed"))
    both = (experiments.GERMAN_SINGLE_FILE, experiments.INDIAN_SINGLE_FILE)
    lines = [
        [gamma, *(f"{rms(own, measured.points):.3f}" for measured in both)]
        for gamma, own in s.runs.groupby("model.gamma", sort=False)
    ]
    return table(["gamma", "RMS from the German means, m/s", "From the Indian means"], lines)


def hoecker_station(s):
    run = s.runs.iloc[0]
    walkable = shapely.from_wkt(s.folder.manifest().settings["scenario"]["walkable"])
    figure, (panel,) = floor_figure([Floor(walkable, walkable.bounds)], 8)
    frames, keys = s.frames(run), []
    for k, (name, own) in enumerate(s.folder.table("people").iloc[::12].groupby("group")):
        paths = [path[["x", "y"]] for _, path in frames[frames["id"].isin(own["id"])].groupby("id")]
        panel.add_collection(LineCollection(paths, color=style.COLOURS[k], lw=0.4, alpha=0.6))
        keys += panel.plot([], [], color=style.COLOURS[k], label=name)
    style.legend_below(figure, keys)
    s.save(figure)
    return (
        f"{run['agents_out']:,} of {run['agents']:,} people leave, the last after "
        f"{run['evacuation_time']:.0f} s. {100 * run['oscillation_share']:.1f} % of the steps go "
        "backward."
    )
