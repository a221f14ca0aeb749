"""A scenario file in the making, and its YAML text."""

import re
import textwrap
from dataclasses import dataclass, field
from typing import Any

import yaml

from pedrun.config.models import MODELS

_WIDTH = 100
_PLAIN = re.compile(r"[A-Za-z][\w -]*", re.ASCII)
_WORDS = {"null", "true", "false"}
_EXAMPLES = {
    "exits": "exits: {main: 'LINESTRING (0 0, 0 2)'}",
    "groups": "groups: [{area: 'POLYGON ((1 1, 5 1, 5 5, 1 5, 1 1))', count: 20}]",
}
RECOMMENDED = "ahm"
# Any other model gets the recommended one.
JUPEDSIM_MODELS = {
    "CollisionFreeSpeedModel": "csm",
    "CollisionFreeSpeedModelV2": "csm",
    "CollisionFreeSpeedModelV3": "csm",
    "AnticipationVelocityModel": "avm",
    "GeneralizedCentrifugalForceModel": "gcfm",
    "SocialForceModel": "sfm",
}


class Wkt(str):
    """A shape that pedrun wrote from numbers. No other text is put where `${...}` has a meaning."""


@dataclass
class Draft:
    walkable: Wkt
    settings: dict[str, Any] = field(default_factory=lambda: {"model": model_section(RECOMMENDED)})
    plan: dict[str, Any] = field(default_factory=dict)
    """The keys under `scenario`, without the floor."""
    notes: list[str] = field(default_factory=list)
    """What was left out or changed."""
    _names: dict[tuple[str, str], str] = field(default_factory=dict)
    _taken: set[tuple[str, str]] = field(default_factory=set)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def name(self, kind: str, given: str) -> str:
        """A name on one line, which no other thing of this kind has."""
        if (kind, given) not in self._names:
            name = stem = one_line(given)[:80].strip() or kind
            number = 1
            while (kind, name) in self._taken or name == "<<":  # which merges mappings in YAML
                name = f"{stem}_{(number := number + 1)}"
            self._names[kind, given] = name
            self._taken.add((kind, name))
        return self._names[kind, given]

    def missing(self) -> list[str]:
        """The keys that must be added before it can run."""
        has = {"exits": self.plan.get("exits")}
        has["groups"] = self.plan.get("groups") or self.plan.get("sources")
        return [key for key, value in has.items() if not value]

    def text(self, source: str, floor_file: str | None = None) -> str:
        lines = _comment(f"Imported from {source}.")
        if self.notes:
            lines += ["#", "# Left out or changed:"]
            lines += [line for note in self.notes for line in _comment(note, "- ")]
        if missing := self.missing():
            lines += ["#", "# Before it can run, add under `scenario`, with your own shapes:"]
            lines += [f"#   {_EXAMPLES[key]}" for key in missing]
        floor = {"walkable_file": floor_file} if floor_file else {"walkable": self.walkable}
        plan = {"type": "plan"} | {key: value for key, value in self.plan.items() if value} | floor
        body = yaml.dump(
            self.settings | {"scenario": plan},
            Dumper=_Dumper,
            sort_keys=False,
            allow_unicode=True,
            width=_WIDTH - 10,
        )
        return "\n".join([*lines, body])


def one_line(text: str) -> str:
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())


def _comment(text: str, bullet: str = "") -> list[str]:
    return textwrap.wrap(
        one_line(text),
        _WIDTH,
        initial_indent=f"# {bullet}",
        subsequent_indent="# " + " " * len(bullet),
        break_on_hyphens=False,
    )


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    if isinstance(text, Wkt):
        style = ">" if len(text) > 70 else None
    else:
        style = None if _PLAIN.fullmatch(text) and text.lower() not in _WORDS else '"'
    return dumper.represent_scalar("tag:yaml.org,2002:str", str(text), style)


def _number(dumper: _Dumper, number: float) -> yaml.Node:
    number = float(f"{number:.7g}")
    return dumper.represent_data(int(number)) if number % 1 == 0 else dumper.represent_float(number)


def _mapping(dumper: _Dumper, data: dict[str, Any]) -> yaml.Node:
    short = not any(isinstance(value, Wkt | dict | list) for value in data.values())
    return dumper.represent_mapping("tag:yaml.org,2002:map", data, flow_style=short)


_Dumper.add_representer(str, _text)
_Dumper.add_representer(Wkt, _text)
_Dumper.add_representer(float, _number)
_Dumper.add_representer(dict, _mapping)


def model_section(name: str) -> dict[str, str]:
    return {"type": name} | ({"preset": "calibrated"} if MODELS[name].calibrated else {})
