"""JuPedSim 1.4.2 and RVO2 on a pedrun set-up, with the same people."""

import time
from contextlib import suppress

import jupedsim as jps
import pyrvo
import shapely

from pedrun.arrays.crowd import populate
from pedrun.scenarios.base import layout_of


def _model(m):
    if m.type == "gcfm":
        return jps.GeneralizedCentrifugalForceModel(
            strength_neighbor_repulsion=m.eta,
            strength_geometry_repulsion=m.wall_eta,
            max_neighbor_interaction_distance=m.cutoff,
            max_geometry_interaction_distance=m.cutoff,
        )
    if m.type == "csm":
        return jps.CollisionFreeSpeedModel(
            strength_neighbor_repulsion=m.strength, range_neighbor_repulsion=m.range
        )
    if m.type == "avm":
        return jps.AnticipationVelocityModel()
    return jps.SocialForceModel(body_force=m.stiffness, friction=m.friction)


def _agent(m, **shared):
    if m.type == "gcfm":
        return jps.GeneralizedCentrifugalForceModelAgentParameters(
            a_v=m.tau_a, a_min=m.a_min, b_min=m.b_min, b_max=m.b_max, tau=m.tau, **shared
        )
    if m.type == "csm":
        return jps.CollisionFreeSpeedModelAgentParameters(
            radius=m.diameter / 2, time_gap=m.time_gap, **shared
        )
    if m.type == "avm":
        return jps.AnticipationVelocityModelAgentParameters(
            radius=m.radius,
            time_gap=m.time_gap,
            strength_neighbor_repulsion=m.strength,
            range_neighbor_repulsion=m.range,
            **shared,
        )
    return jps.SocialForceModelAgentParameters(radius=m.radius, orientation=(1, 0), **shared)


def run_jupedsim(settings, replicate, sqlite=None, most=float("inf")):
    """Returns agent-steps (about `most` at most), and the seconds that they took."""
    layout = layout_of(settings)
    writer = sqlite and jps.SqliteTrajectoryWriter(output_file=sqlite, every_nth_frame=1)
    simulation = jps.Simulation(
        model=_model(settings.model),
        geometry=layout.walkable,
        dt=settings.dt,
        trajectory_writer=writer,
    )
    (way_out,) = layout.goals["exit"].regions.values()
    stage = simulation.add_exit_stage(shapely.Polygon(way_out.exterior))
    journey = simulation.add_journey(jps.JourneyDescription([stage]))
    for person in populate(layout, settings, replicate).crowd.people:
        simulation.add_agent(
            _agent(
                settings.model,
                position=(person["x"], person["y"]),
                desired_speed=person["desired_speed"],
                journey_id=journey,
                stage_id=stage,
            )
        )
    steps, start = 0, time.perf_counter()
    with suppress(RuntimeError):  # it stops when someone is pushed through a wall
        while inside := simulation.agent_count():
            if simulation.iteration_count() >= settings.steps or steps >= most:
                break
            simulation.iterate()
            steps += inside
    if writer:
        writer.close()
    return steps, time.perf_counter() - start


def run_rvo2(settings, replicate):
    """Seconds to simulate the time limit, with a step of 0.1 s and no walls.

    Each person heeds the ten nearest others within 2 m, and looks 2 s ahead.
    """
    simulation = pyrvo.RVOSimulator()
    simulation.set_time_step(0.1)
    simulation.set_agent_defaults(2.0, 10, 2.0, 2.0, 0.2, 2.0)
    for person in populate(layout_of(settings), settings, replicate).crowd.people:
        agent = simulation.add_agent((person["x"], person["y"]))
        simulation.set_agent_pref_velocity(agent, (person["desired_speed"], 0.0))
    start = time.perf_counter()
    for _ in range(round(settings.limit / 0.1)):
        simulation.do_step()
    return time.perf_counter() - start
