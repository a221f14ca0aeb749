"""The JSON Schema of scenario files, from the settings classes."""

from typing import Any

from pydantic.json_schema import models_json_schema

from pedrun.config.models import MODELS
from pedrun.config.people import Agents
from pedrun.config.section import Section
from pedrun.config.sensitivity import Sensitivity
from pedrun.config.settings import Seed, Time
from pedrun.scenarios.table import SCENARIOS
from pedrun.studies.axes import Range, SampleKeys
from pedrun.studies.expansion import Header


def json_schema() -> dict[str, Any]:
    """For editors. It knows keys and ranges; only pedrun itself checks the geometry."""
    classes: list[Any] = [Header, Seed, Agents, Time, Range, SampleKeys, Sensitivity]
    classes += [*MODELS.values(), *SCENARIOS.values()]
    known = models_json_schema([(cls, "validation") for cls in classes])[1]["$defs"]

    def ref(cls: type[Section]) -> dict[str, Any]:
        return {"$ref": f"#/$defs/{cls.__name__}"}

    def optional(schema: dict[str, Any]) -> dict[str, Any]:
        return {"anyOf": [schema, {"type": "null"}]}

    def by_type(table: dict[str, Any]) -> dict[str, Any]:
        cases = [
            {"if": {"properties": {"type": {"const": name}}}, "then": ref(cls)}
            for name, cls in table.items()
        ]
        choice = {"type": {"enum": list(table)}}
        return {"type": "object", "required": ["type"], "properties": choice, "allOf": cases}

    for name, model in MODELS.items():
        own = {k: v for k, v in known[model.__name__]["properties"].items() if k != "type"}
        known[name] = {"type": "object", "properties": own, "additionalProperties": False}
    for model in MODELS.values():
        known[model.__name__]["properties"] |= {
            n: optional({"$ref": f"#/$defs/{n}"}) for n in MODELS
        }
    values = {"anyOf": [{"type": ["array", "number", "string"]}, ref(Range)]}
    together = {"type": "object", "additionalProperties": values}
    sweep = {
        "type": "object",
        "properties": {
            "together": {"anyOf": [together, {"type": "array", "items": together}]},
            "sample": ref(SampleKeys),
            "sensitivity": ref(Sensitivity),
        },
        "additionalProperties": values,
    }
    sections = {"model": by_type(MODELS), "scenario": by_type(SCENARIOS), "sweep": optional(sweep)}
    sections |= {"agents": optional(ref(Agents)), "time": optional(ref(Time))}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "pedrun scenario",
        "type": "object",
        "required": ["model", "scenario"],
        "properties": known.pop("Header")["properties"]
        | known.pop("Seed")["properties"]
        | sections,
        "additionalProperties": False,
        "$defs": known,
    }
