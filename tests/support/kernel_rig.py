"""An engine that can be stopped, edited and stepped on: all that tests know of its insides."""

import numpy as np
import shapely

from pedrun.engine.run import Engine
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun_kernels import state
from support.twins import TWINS
from support.twins.people import People, length
from support.twins.surroundings import Surroundings

_VECTORS = {
    "position": ("x", "y"),
    "velocity": ("vx", "vy"),
    "heading": ("hx", "hy"),
    "direction": ("ex", "ey"),
}
_NUMBERS = ("v0", "remaining", "a", "b")


def settings_of(model, scenario, **sections):
    document = scenario_file.load({"model": model, "scenario": scenario, **sections})
    return make_design(document)[0].point.settings


class Rig:
    """Starts with everyone admitted and no step taken."""

    def __init__(self, model, scenario, threads=1, **sections):
        if model["type"] == "cfm":  # random velocities need the shortest step of its paper
            sections["time"] = {"dt": 0.05} | sections.get("time", {})
        self.settings = settings_of(model, scenario, **sections)
        self.engine = Engine(self.settings, 0, threads=threads)
        self.records, self.dt = self.engine.crowd.people, self.settings.dt
        self.twin, layout = TWINS[model["type"]], self.engine.layout
        self.floor, self.period = layout.walkable, layout.period
        self.surroundings = Surroundings(self.floor, self.period, not layout.single_file)
        self.parameters = [
            p for group in layout.groups for p in [group.model(self.settings.model)] * group.count
        ]
        self.step(0)

    def step(self, count=1):
        run = self.engine.run
        assert run["step"] + count <= self.settings.steps, "the tallies end at the time limit"
        run["status"], run["opened_steps"] = state.RUNNING, run["step"]
        run["last_step"], run["stall_time"] = run["step"] + count, np.inf
        self.engine.finish()
        assert run["status"] != state.DIVERGED

    @property
    def inside(self):
        return self.records["activity"] > state.OUT

    @property
    def people(self):
        vectors = [np.column_stack([self.records[k] for k in keys]) for keys in _VECTORS.values()]
        course = np.column_stack([self.records["course_x"], self.records["course_y"]])
        squeezes = self.engine.run["step"] * self.dt < self.records["squeeze_until"]
        return People(*vectors, *(self.records[name].copy() for name in _NUMBERS), course, squeezes)

    def put(self, **fields):
        """Overwrite fields of People. Headings and bodies follow a new velocity."""
        if "velocity" in fields:
            speeds = length(fields["velocity"])
            traits = zip(self.parameters, speeds, self.records["desired_speed"], strict=True)
            a, b = np.transpose([self.twin.body(*own) for own in traits])
            heading = self.people.heading
            np.divide(fields["velocity"], speeds[:, None], out=heading, where=speeds[:, None] > 0)
            fields = {"heading": heading, "a": a, "b": b} | fields
        fields |= {"free_speed": fields["v0"]} if "v0" in fields else {}
        for name, value in fields.items():
            if name in _VECTORS:
                x, y = _VECTORS[name]
                self.records[x], self.records[y] = np.transpose(value)
            elif name == "course":
                self.records["course_x"], self.records["course_y"] = np.transpose(value)
            elif name == "squeezes":
                self.records["squeeze_until"] = value * (self.engine.run["step"] + 0.5) * self.dt
            else:
                self.records[name] = value
        self.records["has_history"] = self.records["free_distance"] = 0
        self.records["target"], self.records["plan_run"] = state.NO_PATH, 0
        self.engine.run["stale"] = True

    def responses(self):
        """Take a step. Returns each model response: an acceleration, or for csm a velocity.

        Where a wall or the speed limit shortened an Euler step, the response is lost and NaN.
        """
        before, integrator = self.people, self.engine.run["integrator"]
        if self.settings.model.type == "cfm":  # its turns hide the response, but this keeps a copy
            self.engine.run["integrator"] = state.ADAMS_BASHFORTH
        kept = self.engine.run["integrator"] == state.ADAMS_BASHFORTH
        self.records["has_history"] |= not kept
        self.step()
        self.engine.run["integrator"] = integrator
        if kept:
            return np.column_stack([self.records["old_ax"], self.records["old_ay"]])
        found = self.people.velocity
        if integrator == state.EULER:
            found = (found - before.velocity) / self.dt
        return np.where(self.records["has_history"][:, None], found, np.nan)

    @property
    def lists_age(self):
        """The farthest that anyone has moved since the lists that the next step uses were made."""
        moved = np.hypot(self.records["drift_x"], self.records["drift_y"])[self.inside].max()
        return 0.0 if self.engine.run["stale"] else moved

    @property
    def list_sizes(self):
        lists, scratch = self.engine.lists, self.engine.scratches[0]
        return np.array([lists.windows.size, lists.occlusions.size, len(scratch.layers)])

    @property
    def chunks(self):
        return self.engine.run["chunks"]

    @property
    def wall_contacts(self):
        return self.engine.reports["wall_contacts"].sum()

    @property
    def overlap(self):
        """The sum of all o_ij so far, their number, and the largest."""
        chunks = self.engine.lists.chunks
        return chunks["overlap_sum"].sum(), chunks["overlaps"].sum(), chunks["overlap_max"].max()

    def wall_distances(self, positions):
        return shapely.distance(self.surroundings.floor.boundary, shapely.points(positions))
