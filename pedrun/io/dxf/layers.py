"""What the layers of a drawing mean. The standard names are JuPedSim's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from pedrun.errors import InputError

# Each role, which is also the name of its option, with its layer's name after "jps-".
STANDARD = {
    "walkable": "walkablearea",
    "obstacles": "obstacles",
    "exits": "exits",
    "starts": "distributions",
    "waypoints": "waypoints",
    "journeys": "journeys",
    "parameters": "parameters",
}


@dataclass(frozen=True)
class Layers:
    named: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each role, the names or patterns that the user adds to the standard ones."""

    def named_role(self, layer: str) -> str | None:
        roles = [r for r, names in self.named.items() if any(matches(layer, n) for n in names)]
        if len(roles) > 1:
            raise InputError(
                f"the layer {layer!r} is named by --{roles[0]} and by --{roles[1]}; expected one"
            )
        return roles[0] if roles else None

    def role(self, layer: str) -> str | None:
        standard = (
            role
            for role, name in STANDARD.items()
            if re.fullmatch(f"{name}|jps-{name}([^a-z].*)?", layer, re.IGNORECASE)
        )
        return self.named_role(layer) or next(standard, None)


def matches(layer: str, pattern: str) -> bool:
    """Layer names ignore letter case in CAD programs. `*` and `?` cannot be part of one."""
    return fnmatchcase(layer.lower(), pattern.lower().replace("[", "[[]"))
