"""What a plug-in's functions use. All of it must be in the file, or part of pedrun.

Compiled code is kept under a digest of the file. Code from elsewhere could change unnoticed.
"""

import ast
import builtins
import difflib
import inspect
import math
import re
from numbers import Real
from types import FunctionType, ModuleType
from typing import Any

from pedrun.config.section import unknown
from pedrun.plugins.source import Source
from pedrun_kernels.models import hooks, laws

HOOKS = [
    name
    for name, value in vars(hooks).items()
    if isinstance(value, FunctionType) and next(iter(inspect.signature(value).parameters)) == "p"
    if value is not hooks.leader_weights  # only `ahm` has it
]
_OURS = {name: getattr(laws, name) for name in laws.__all__}
_EXACT = (abs, min, max, range, len, float, int, bool, round, math.sqrt, math.floor, math.ceil)
_WRITABLE = re.compile("memory_[0-3]|hx|hy")
_OTHER_NAMES = {"pow": "power", "fabs": "abs", "absolute": "abs"}


class Law:
    """The functions that the loop calls, those that they call, and the constants in them."""

    def __init__(self, source: Source, module: ModuleType) -> None:
        self.source, self.names = source, vars(module)
        self.nodes = {n.name: n for n in source.tree.body if isinstance(n, ast.FunctionDef)}
        self.hooks = [name for name in HOOKS if name in self.names]
        self.functions: dict[str, FunctionType] = {}
        self.constants: dict[str, object] = {}
        self.attributes: set[str] = set()
        for name in self.hooks:
            self._check_arguments(name)
            self._follow(name)
        for name in sorted(self.nodes.keys() - self.functions.keys()):
            if near := difflib.get_close_matches(name, HOOKS, n=1, cutoff=0.8):
                message = f"nothing calls {name}. Did you mean {near[0]!r}?"
                raise source.mistake(self.nodes[name].lineno, message)

    def _check_arguments(self, name: str) -> None:
        wanted = list(inspect.signature(getattr(hooks, name)).parameters)
        own = self._is_own(self.names[name]) and self.names[name].__name__ == name
        if not own or len(inspect.signature(self.names[name]).parameters) != len(wanted):
            message = f"define it in this file, as def {name}({', '.join(wanted)}):"
            raise self.source.mistake(self.source.line_of(name), message)

    def _is_own(self, value: object) -> bool:
        return (
            isinstance(value, FunctionType)
            and value.__globals__ is self.names
            and value.__qualname__ in self.nodes
        )

    def _follow(self, name: str) -> None:
        if name in self.functions:
            return
        function = self.functions[name] = self.names[name]
        self.constants[f"{name}()"] = function.__defaults__
        local = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
        for statement in self.nodes[name].body:
            self._visit(statement, local)

    def _visit(self, node: ast.AST, local: set[str]) -> None:
        if isinstance(node, ast.Attribute):
            self.attributes.add(node.attr)
            if isinstance(node.ctx, ast.Store) and not _WRITABLE.fullmatch(node.attr):
                message = f"a law cannot set {node.attr}. It can set me.memory_0 to me.memory_3"
                raise self.source.mistake(node.lineno, message)
        path = ast.unparse(node).split(".") if isinstance(node, ast.Name | ast.Attribute) else []
        if path and all(map(str.isidentifier, path)) and path[0] not in local:
            self._check_use(path, getattr(node, "lineno", None))
            return
        if isinstance(node, ast.Lambda | ast.FunctionDef | ast.comprehension | ast.Import):
            message = "a law is made of plain functions, each defined at the top level of the file"
            raise self.source.mistake(getattr(node, "lineno", None), message)
        for child in ast.iter_child_nodes(node):
            if child is not getattr(node, "annotation", None):
                self._visit(child, local)

    def _check_use(self, path: list[str], line: int | None) -> None:
        known, text = vars(builtins) | self.names, ".".join(path)
        if path[0] not in known:
            hint = unknown(path[0], [*self.names, *_OURS], "name").partition(" Choose")[0]
            message = f"import {path[0]} from pedrun.laws" if path[0] in _OURS else hint
            raise self.source.mistake(line, message)
        value = known[path[0]]
        for part in path[1:]:
            if not hasattr(value, part):
                raise self.source.mistake(line, f"there is no {text}")
            value = getattr(value, part)
        if _is_constant(value):
            self.constants[text] = value
        elif self._is_own(value):
            self._follow(value.__name__)
        elif not any(value is allowed for allowed in (*_OURS.values(), *_EXACT)):
            name = _OTHER_NAMES.get(path[-1], path[-1].replace("arc", "a"))
            if name == "abs" or name in _OURS:
                advice = "Use abs" if name == "abs" else f"Use {name} from pedrun.laws"
            elif isinstance(value, type):
                advice = "Parameters are read from the first argument, as in p.tau"
            else:
                advice = "It can use numbers, tuples, functions of this file, and pedrun.laws"
            raise self.source.mistake(line, f"a law cannot use {text}. {advice}")


def _is_constant(value: Any) -> bool:
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, Real)
