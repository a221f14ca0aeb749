"""Yu et al. 2005."""

import numpy as np
from scipy.stats import linregress

from pages import table
from paper_figures.study import OCCUPANCY, WIDTH


def yu_fig4(s):
    run = s.runs.iloc[0]
    s.save(s.stills([(run, np.inf, "")], bounds=(-9.5, -5, 1.7, 5), width=6.5))
    return f"The run ends as `{run['status']}`, with {run['agents_inside']} people inside."


def yu_fig5(s):
    s.save(s.figure("jam_probability"))
    return "Share of runs that jam; 5 D is 2 m:\n\n" + s.pivot("jam", OCCUPANCY, WIDTH, 1)


def yu_time_step(s):
    return "Share of runs that jam at occupancy 0.1:\n\n" + s.pivot("jam", "time.dt", WIDTH)


def yu_fig6(s):
    run = s.runs.iloc[0]
    times = [round(share * run["leaving_time"]) for share in (0.02, 0.25, 0.7, 0.93)]
    s.save(s.stills([(run, time, f"{time} s") for time in times]))
    return f"The last of {run['agents']} people leaves after {run['leaving_time']:.0f} s."


def yu_fig7(s):
    figure = s.figure("leaving_time")
    figure.axes[0].set_ylim(20, 700)
    figure.axes[0].set(xscale="log", yscale="log")
    for axis, ticks in (("x", [2, 2.5, 3, 4]), ("y", [30, 50, 100, 200, 500])):
        getattr(figure.axes[0], f"set_{axis}ticks")(ticks, map(str, ticks))
    figure.axes[0].minorticks_off()
    s.save(figure)
    return _exponents(s)


def yu_fig7_parallel(s):
    return _exponents(s)


def _exponents(s):
    lines = []
    for occupancy, own in s.runs.dropna(subset="leaving_time").groupby(OCCUPANCY):
        fit = linregress(np.log(own[WIDTH]), np.log(own["leaving_time"]))
        lines.append([occupancy, f"{fit.slope:.2f} ± {fit.stderr:.2f}"])
    return table(["Occupancy", "Exponent ± standard error"], lines)


def yu_fig8(s):
    s.save(s.snapshot(s.runs[s.runs["scenario.inflow"] == 2].iloc[0], 170, (9, 2.4)))
    return s.profile("scenario.inflow", density=2, lanes=1, lane_order=2, jam=1)
