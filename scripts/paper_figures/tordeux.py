"""Tordeux et al. 2016."""

from scipy.stats import linregress

from paper_figures.study import DENSITY, WIDTH
from pedrun.plots import style


def tordeux_fig3(s):
    s.save(s.figure("specific_flow"))
    cases = ["scenario.counterflow", "model.noise"]
    quiet = s.runs.loc[s.runs["model.noise"] == 0, "overlap_max"].max()
    return (
        f"Specific flow in 1/(m s):\n\n{s.pivot('specific_flow', cases, DENSITY)}\n\n"
        f"Lane order:\n\n{s.pivot('lane_order', cases, DENSITY)}\n\n"
        f"Without noise, the largest overlap at any density was {quiet:.2g} of a body's area."
    )


def tordeux_fig4(s):
    run = s.runs[(s.runs[DENSITY] == 1.4) & (s.runs["scenario.counterflow"] > 0)].iloc[0]
    series = s.folder.table("series").query("place == 'line.narrowing'")
    series = series[series["run_id"] == run["run_id"]]
    figure, ((flow,), (count,)) = style.new_figure(2, 1, (8, 2.4))
    for k, direction in enumerate(("backward", "forward")):
        own = series[series["direction"] == direction]
        look = {"linestyle": style.LINES[k], "color": style.COLOURS[k], "label": direction}
        flow.plot(own["time"], own["count"].diff(10) / own["time"].diff(10), **look)
        count.plot(own["time"], own["count"], **look)
    flow.set(ylabel="Flow in the last 10 s (1/s)")
    count.set(xlabel="Time (s)", ylabel="People so far")
    style.legend_below(figure, count.get_lines())
    s.save(figure)
    moments = [(run, time, f"{time} s") for time in (0, 10, 20)]
    s.save(s.stills(moments, colour="group", width=6.5), "_snapshots")
    s.runs["rate"] = s.runs["narrowing_crossings"] / 270
    flows = s.pivot("rate", "scenario.counterflow", DENSITY)
    changes = s.pivot("direction_changes", "scenario.counterflow", DENSITY, 0)
    return (
        f"Flow at the narrowing in 1/s:\n\n{flows}\n\nChanges of direction in 270 s:\n\n{changes}"
    )


def tordeux_walls(s):
    s.runs["rate"] = s.runs["narrowing_crossings"] / 270
    cases = ["model.wall_strength", "scenario.narrowing.length"]
    flows = s.pivot("rate", cases, "scenario.counterflow")
    changes = s.pivot("direction_changes", cases, "scenario.counterflow", 0)
    return f"Flow in 1/s:\n\n{flows}\n\nChanges of direction in 270 s:\n\n{changes}"


def tordeux_bottleneck(s):
    s.save(s.figure("flow"))
    means = s.runs.groupby(WIDTH)["flow"].mean()
    fit = linregress(means.index, means)
    return (
        f"The means follow {fit.slope:.2f} w {fit.intercept:+.2f} per s, "
        f"with r2 = {fit.rvalue**2:.3f}. "
        f"The largest overlap was {s.runs['overlap_max'].max():.2g} of a body's area."
    )
