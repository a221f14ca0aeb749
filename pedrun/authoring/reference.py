"""The reference page of scenario files, from the settings classes."""

import inspect
import json
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pedrun.config.calibration import Calibration
from pedrun.config.models import MODELS
from pedrun.config.people import Agents
from pedrun.config.section import Section, limits_of, sections_in
from pedrun.config.sensitivity import Sensitivity
from pedrun.config.settings import Seed, Time
from pedrun.scenarios.table import SCENARIOS
from pedrun.studies.axes import Range, SampleKeys
from pedrun.studies.expansion import Header


def key_tables() -> Iterator[str]:
    """Markdown: a heading and a table for each settings class."""
    todo: list[tuple[str, type[Section]]] = [("Top level", Header), ("`seed`", Seed)]
    todo += [("`agents`", Agents), ("`time`", Time)]
    todo += [(f"`model`, type `{name}`", cls) for name, cls in MODELS.items()]
    todo += [(f"`scenario`, type `{name}`", cls) for name, cls in SCENARIOS.items()]
    todo += [("A range in `sweep`", Range), ("`sweep.sample`", SampleKeys)]
    todo += [("`sweep.sensitivity`", Sensitivity), ("Calibration files", Calibration)]
    seen = {cls for _, cls in todo}
    while todo:
        title, cls = todo.pop(0)
        yield _table(title, cls)
        inner = [(n, c) for n, f in cls.model_fields.items() for c in sections_in(f.annotation)]
        for name, nested in reversed(inner):
            if nested not in seen:
                seen.add(nested)
                todo.insert(0, (f"`{name}`", nested))


def _table(title: str, cls: type[Section]) -> str:
    calibrated = getattr(cls, "calibrated", None)
    head = ["Key", "Default", *["Calibrated"] * bool(calibrated), "Allowed", "Meaning"]
    rows = [head, ["---"] * len(head)]
    for name, field in cls.model_fields.items():
        if name == "type":
            continue
        plain = isinstance(field.default, str | int | float)
        default = "required" if field.is_required() else json.dumps(field.default) if plain else ""
        words = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        allowed = ", ".join(words) or limits_of(field.metadata)
        fitted = [f"{calibrated[name]:g}" if name in calibrated else ""] if calibrated else []
        cells = [default.strip('"'), *fitted, allowed, field.description or ""]
        rows.append([f"`{field.alias or name}`", *cells])
    about = " ".join(inspect.cleandoc(cls.__doc__ or "").split())
    return "\n".join(
        [
            f"## {title}",
            "",
            *([about, ""] if about else []),
            *(f"| {' | '.join(r)} |" for r in rows),
        ]
    )
