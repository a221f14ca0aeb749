"""Chraibi et al. 2011."""

import numpy as np

from pages import table
from paper_figures.study import DENSITY, WIDTH, rms
from pedrun.analysis import experiments
from pedrun.plots import style

WALL_POINTS = ["model.wall_point_spacing", "model.wall_point_weight"]


def chraibi_fig4(s):
    """The first step from rest is dt times the driving force less the repulsion."""
    settings = s.folder.manifest().settings
    model, dt, gaps, forces = settings["model"], settings["time"]["dt"], [], []
    v0 = s.folder.table("people")["desired_speed"].max()
    for _, run in s.runs.iterrows():
        frames = s.frames(run).set_index(["frame", "id"])
        gaps.append(np.ptp(frames.loc[0, "x"]) - 2 * model["a_min"])
        forces.append(v0 / model["tau"] - frames.loc[1, "vx"].max() / dt)
    gaps, forces = np.array(gaps), np.array(forces)
    plain = (model["eta"] * v0) ** 2 / gaps.clip(1e-3)  # eq. 12
    figure, panels = style.panel_grid(2)
    for panel, left, right, top in zip(panels, (0, 1.5), (0.8, 2.2), (2.4, 0.06), strict=True):
        panel.plot(gaps, forces, "o-", markersize=3, color=style.COLOURS[0], label="pedrun")
        panel.plot(gaps, plain, "--", color=style.GREY, label="Eq. 12 without the ramps")
        panel.set(xlim=(left, right), ylim=(-0.02 * top, top))
        panel.set(xlabel="Gap between the bodies (m)", ylabel="Repulsion (m/s²)")
    style.legend_below(figure, panels[0].get_lines())
    s.save(figure)
    between = (gaps >= model["ramp"]) & (gaps <= model["cutoff"] - model["ramp"])
    error = np.abs(forces / plain - 1)[between].max()
    return (
        f"Between the ramps the force is within {100 * error:.1f} % of eq. 12. "
        f"At contact it is {forces[0]:.2f} m/s2."
    )


def chraibi_fig7(s):
    s.save(s.figure("flow"))
    return "Flow in 1/s:\n\n" + s.pivot("flow", "scenario.direction", WIDTH)


def chraibi_fig8(s):
    s.save(s.figure("overlap", "oscillation"))
    metrics = {"overlap": 3, "oscillation": 3, "oscillation_share": 3, "flow": 2}
    return "\n\n".join(
        f"`{metric}`:\n\n{s.pivot(metric, 'time.dt', 'model.eta', digits)}"
        for metric, digits in metrics.items()
    )


def chraibi_snapshots(s):
    moments = [(run, 12, f"eta = {run['model.eta']:g}, at 12 s") for _, run in s.runs.iterrows()]
    s.save(s.stills(moments, bounds=(-8, -2, 3.5, 2), width=7))


def chraibi_single_file(s):
    s.save(s.figure("mean_speed"))
    error = rms(s.runs, experiments.GERMAN_SINGLE_FILE.points)
    return f"Single file: {error:.3f} m/s RMS from the German means."


def chraibi_corridor(s):
    s.save(s.figure("mean_speed"))
    error = rms(s.runs, {k / 2: experiments.weidmann_speed(k / 2) for k in range(1, 9)})
    return f"Corridor: {error:.3f} m/s RMS from Weidmann's curve between 0.5 and 4 /m2."


def chraibi_walls_door(s):
    return "Flow in 1/s:\n\n" + s.pivot("flow", WALL_POINTS, WIDTH)


def chraibi_walls_corridor(s):
    real = ", ".join(f"{experiments.weidmann_speed(d):.2f}" for d in s.runs[DENSITY].unique())
    speeds = s.pivot("mean_speed", WALL_POINTS, DENSITY)
    return f"Speed in the corridor in m/s, where Weidmann's curve has {real}:\n\n{speeds}"


def chraibi_remark3(s):
    figure, ((panel,),) = style.new_figure()
    metrics, lines = ["overlap", "overlap_share", "oscillation", "oscillation_share"], []
    for k, (name, own) in enumerate(s.runs.groupby(s.runs.apply(_model, axis=1), sort=False)):
        look = {"color": style.COLOURS[k], "label": name}
        panel.plot(own["overlap"], own["oscillation"], style.MARKERS[k], **look)
        lines.append([name, *(f"{own[metric].mean():.3f}" for metric in metrics)])
    panel.set(xlabel="Overlap", ylabel="Oscillation")
    style.legend_below(figure, panel.get_lines())
    s.save(figure)
    return table(["Model", *metrics], lines)


def _model(run):
    if run["model.type"] == "gcfm":
        return "gcfm"
    contact = "with" if run["model.sfm.stiffness"] else "no"
    return f"sfm, {run['model.sfm.strength']:g} N, {contact} contact forces"
