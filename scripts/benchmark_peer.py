"""JuPedSim 1.4.2 on a pedrun set-up: the same floor, people, body sizes and time step."""

import time

import jupedsim as jps
import shapely

from pedrun.scenarios.base import layout_of
from pedrun.world.crowd import populate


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
    return jps.SocialForceModelAgentParameters(radius=m.radius, orientation=(1, 0), **shared)


def run_peer(settings, replicate, sqlite=None, most=float("inf")):
    """Returns agent-steps (about `most` at most), the seconds they took, and how the run ended."""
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
    steps, end, start = 0, "finished", time.perf_counter()
    try:
        while inside := simulation.agent_count():
            if simulation.iteration_count() >= settings.steps or steps >= most:
                end = "timeout"
                break
            simulation.iterate()
            steps += inside
    except RuntimeError:  # it stops when someone is pushed through a wall
        end = "failed"
    if writer:
        writer.close()
    return steps, time.perf_counter() - start, end
