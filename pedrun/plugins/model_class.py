"""The settings class of a plug-in, made from its declaration."""

import collections
import dataclasses
import hashlib
import logging
import sys
from types import ModuleType
from typing import Any, ClassVar, Self, TypeVar, get_args

from pydantic import create_model, model_validator

from pedrun.config.models import MODELS, Integrator, Model
from pedrun.config.section import Number, SettingsError, parse, setting, unknown
from pedrun.errors import InputError
from pedrun.plugins.declaration import Declaration, ForceModel, Parameter, SpeedModel, is_number
from pedrun.plugins.reading import Law
from pedrun.plugins.source import Source
from pedrun_kernels.compiler.jit import inline

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Model)

_CHOICES = {
    "integrator": get_args(get_args(Integrator)[0]),
    "door_direction": ("parallel", "centre", "field"),
}
_CLASSES: dict[tuple[str, str], type["PluginModel"]] = {}  # by digest and file


class PluginModel(Model):
    """The field `source_digest` carries the law into run ids, manifests and recipes."""

    source: ClassVar[Source]
    digest: ClassVar[str]
    declared: ClassVar[dict[str, Any]]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        given = self.model_dump()["source_digest"]
        if given != self.digest:
            message = f"is {given}, but that of {self.source.file} is {self.digest}"
            raise SettingsError((("source_digest",), message))
        p = self.kernel_parameters()
        with self.source.running("check"):
            problem = self.kernel.check(p) if hasattr(self.kernel, "check") else None
        if problem:
            raise ValueError(str(problem))
        with self.source.running("body"):
            body = self.kernel.body(p, 0.0, 1.0)
        if not (isinstance(body, tuple) and len(body) == 2 and all(map(_is_length, body))):
            message = f"body must return two semi-axes above 0 and up to 10 m, not {body!r}"
            raise self.source.mistake(self.source.line_of("body"), message)
        with self.source.running("reach"):
            reach = self.kernel.reach(p, 1.34)
        if not (is_number(reach) and 0 <= reach <= 100):
            message = f"reach must return a distance from 0 to 100 m, not {reach!r}"
            raise self.source.mistake(self.source.line_of("reach"), message)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """For workers that are not forked: they get the text, since the file may have changed."""
        return _rebuilt, (self.source, self.model_dump())


def _is_length(value: Any) -> bool:
    return is_number(value) and 0 < value <= 10


def _rebuilt(source: Source, values: dict[str, Any]) -> Model:
    return parse(_CLASSES.get((values["source_digest"], source.file)) or class_of(source), values)


def class_of(source: Source) -> type[PluginModel]:
    """Run a plug-in's text. The same law gives the same class, which is then compiled once."""
    module = _executed(source)
    declared, law = _declaration(source, module), Law(source, module)
    _check_hooks(source, declared, law.hooks)
    attributes = {name: getattr(declared, name) for name in dir(declared) if name[0] != "_"}
    order = [name for base in reversed(declared.__mro__) for name in vars(base)]
    parameters = {n: attributes[n] for n in order if isinstance(attributes.get(n), Parameter)}
    _check_attributes(source, declared, attributes, parameters)

    # A constant may have been computed from something outside the file.
    about = (source.name, source.text, sorted(law.constants.items()), attributes)
    digest = hashlib.sha256(repr(about).encode()).hexdigest()[:16]
    if (digest, source.file) not in _CLASSES:
        used = law.attributes | (set() if "respond" in law.hooks else {"tau"})
        for name in parameters.keys() - used:
            log.warning("Note: %s: the law never reads the parameter %s", source.file, name)
        kernel = _kernel(module, law, list(parameters), digest)
        described = _described(declared, parameters, digest)
        made = settings_class(source.name, described, PluginModel)
        made.kernel, made.source, made.digest, made.declared = kernel, source, digest, described
        _CLASSES[digest, source.file] = made
    return _CLASSES[digest, source.file]


def _executed(source: Source) -> ModuleType:
    """Python's own import would go by cached bytecode, which can miss a quick edit."""
    module = ModuleType(f"pedrun_plugin_{source.name}")
    module.__file__, sys.modules[module.__name__] = source.file, module
    try:
        with source.running():
            exec(compile(source.text, source.file, "exec", dont_inherit=True), vars(module))
    finally:
        sys.modules.pop(module.__name__, None)
    return module


def _declaration(source: Source, module: ModuleType) -> type[Declaration]:
    found = [
        value
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, ForceModel | SpeedModel)
        and value.__module__ == module.__name__
    ]
    if len(set(found)) != 1:
        raise InputError(
            f"{source.file}: a plug-in has one class based on ForceModel or SpeedModel of "
            f"pedrun.laws, and this has {len(found)}. `pedrun init --plugin NAME.py` writes one"
        )
    return found[0]


def _check_hooks(source: Source, declared: type[Declaration], hooks: list[str]) -> None:
    needed = ["body", "reach", "wall_force", *["respond"] * issubclass(declared, SpeedModel)]
    if lacking := [name for name in needed if name not in hooks]:
        raise source.mistake(None, f"it must define the function {' and '.join(lacking)}")
    if ("pair_force" in hooks) == ("pair_vector" in hooks):
        raise source.mistake(None, "it must define either pair_force or pair_vector")
    for name in ("headway", "pair_weight"):
        if name in hooks and "turn" not in hooks:
            raise source.mistake(source.line_of(name), f"{name} has no effect without turn")
    if "turn" in hooks and "respond" not in hooks:
        raise source.mistake(source.line_of("turn"), "turn needs a respond that takes its result")
    if "resolve_collisions" in hooks:
        raise source.mistake(source.line_of("resolve_collisions"), "plug-ins cannot define this")


def _check_attributes(
    source: Source, declared: type, attributes: dict[str, Any], parameters: dict[str, Parameter]
) -> None:
    options = [n for n in dir(Declaration) if n[0] != "_"]
    options += ["integrator"] * issubclass(declared, ForceModel)
    taken = {*dir(PluginModel), *Model.model_fields, *MODELS, *_CHOICES, source.name}
    taken |= {"kernel", "source", "digest", "declared", "source_digest"}
    for name, value in attributes.items():
        message = ""
        if name in parameters:
            if name in taken or name.startswith("model_") or not name.isascii():
                message = f"a parameter cannot be named {name}; choose another name"
        elif name not in options:
            message = (
                f"{name} must be a parameter(...), or one of {', '.join(options)}. "
                "Functions and constants go outside the class"
            )
        elif name == "dt" and not (is_number(value) and 1e-5 <= value <= 0.5):
            message = "dt must be from 0.00001 to 0.5 s"
        elif name in _CHOICES and value not in _CHOICES[name]:
            message = unknown(value, _CHOICES[name], name)
        elif name == "calibrated" and not _are_values(value, parameters):
            message = "calibrated must be a dict of parameters' names and values in their ranges"
        if message:
            raise source.mistake(source.line_of(name), message)
    if not parameters:
        raise source.mistake(source.line_of(declared.__name__), "it needs at least one parameter")


def _are_values(given: Any, parameters: dict[str, Parameter]) -> bool:
    return isinstance(given, dict) and all(
        (one := parameters.get(name)) and is_number(value) and one.low <= value <= one.high
        for name, value in given.items()
    )


def _kernel(module: ModuleType, law: Law, parameters: list[str], digest: str) -> ModuleType:
    """The module as the loop takes it. Numba tells compiled functions apart by these names."""
    name = f"{module.__name__}_{digest}"
    if name in sys.modules:  # the same law, from another file
        return sys.modules[name]
    module.__name__ = name
    values = collections.namedtuple(f"Parameters_{digest}", parameters, module=name)  # type: ignore[misc]
    vars(module).update({"Parameters": values, values.__name__: values})
    vars(module)["COMPILED_AS"] = (law.source.name, digest)
    for function in law.functions.values():
        function.__module__ = name
        inline(function)
    if "start" not in law.hooks and any(a.startswith("memory_") for a in law.attributes):
        vars(module)["start"] = _nothing  # so that the laws of pairs can read the memory
    sys.modules[name] = module
    return module


def _nothing(p: object, me: object) -> None:
    pass


def _described(
    declared: type[Declaration], parameters: dict[str, Parameter], digest: str
) -> dict[str, Any]:
    """The declaration as plain data, which a manifest can hold."""
    return {
        "digest": digest,
        "dt": float(declared.dt),
        "integrator": getattr(declared, "integrator", None),
        "door_direction": declared.door_direction,
        "calibrated": {name: float(value) for name, value in declared.calibrated.items()},
        "parameters": {name: dataclasses.asdict(one) for name, one in parameters.items()},
    }


def settings_class(name: str, declared: dict[str, Any], base: type[M]) -> type[M]:
    about = "Of the plug-in's code. Where it is given, no other version is run."
    fields: dict[str, Any] = {"source_digest": (str, setting(declared["digest"], about))}
    if declared["integrator"]:
        about = "How the equation of motion is stepped."
        fields["integrator"] = (Integrator, setting(declared["integrator"], about))
    for key, one in declared["parameters"].items():
        field = setting(one["default"], one["description"], ge=one["low"], le=one["high"])
        fields[key] = (Number, field)
    made: type[M] = create_model(f"Plugin_{name}", __base__=base, **fields)
    made.dt, made.calibrated = float(declared["dt"]), dict(declared["calibrated"])
    made.door_direction = declared["door_direction"]
    return made
