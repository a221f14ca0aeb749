"""The plug-ins that tests run. Each other text would cost a compilation of the loop."""

from pathlib import Path

POWER_LAW = (Path(__file__).parents[2] / "docs" / "examples" / "powerlaw.py").read_text()

# The same name and parameters. Each person now walks at the sum of their neighbours' memories.
EDITED = (
    POWER_LAW
    + """

from pedrun.laws import random_uniform


def start(p, me):
    me.memory_0 = random_uniform(me, 0)


def pair_vector(p, i, j, pair):
    return where(pair.distance < 1.2, p.k * j.memory_0**1.5 / 3 + j.memory_3 - i.memory_1, 0), 0


def respond(p, me, fx, fy, headway, dt):
    me.memory_1 += dt / 8
    me.memory_3 += dt / 4
    return (fx - me.vx) / dt, 0.0
"""
)

DOOR = {
    "name": "door",
    "model": {"type": "powerlaw"},
    "scenario": {"type": "bottleneck", "count": 8},
    "sweep": {"model.radius": [0.15, 0.22]},
    "replicates": 2,
    "output": {"every": 20},
}


def plugin(folder, text=POWER_LAW, name="powerlaw"):
    folder.mkdir(exist_ok=True)
    path = folder / f"{name}.py"
    path.write_text(text)
    return path
