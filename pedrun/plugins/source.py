"""A plug-in's text, and its mistakes with their lines."""

import ast
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from pedrun.config.section import unknown
from pedrun.errors import InputError

MANY_AT_ONCE = (
    "this value stands for many pairs at once, so `if`, `and`, `or`, `not`, `min`, `max` and "
    "`a < x < b` cannot decide on it. Write where(test, a, b), (test) & (test), |, ~, minimum "
    "or maximum"
)


@dataclass(frozen=True)
class Source:
    name: str  # of the model
    file: str
    text: str

    @cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self.text, self.file)

    def mistake(self, line: int | None, message: str) -> InputError:
        lines = self.text.split("\n")
        if not line or line > len(lines):
            return InputError(f"{self.file}: {message}")
        return InputError(f"{self.file}:{line}: {message}\n    {lines[line - 1].strip()}")

    def line_of(self, name: str) -> int | None:
        """Where a function, a class or one of a class's attributes is defined."""
        classes = [node for node in self.tree.body if isinstance(node, ast.ClassDef)]
        for node in self.tree.body + [inner for outer in classes for inner in outer.body]:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            if name in [getattr(node, "name", None), *(getattr(t, "id", None) for t in targets)]:
                return node.lineno
        return None

    @contextmanager
    def running(self, function: str = "") -> Iterator[None]:
        """Turn an error of the plug-in's code into one that names its line."""
        try:
            yield
        except SyntaxError as error:
            line = error.lineno if error.filename == self.file else None
            raise self.mistake(line, error.msg) from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.file]
            line = lines[-1] if lines else self.line_of(function)
            raise self.mistake(line, _plain(error)) from None


def _plain(error: BaseException) -> str:
    text = str(error).partition("\n")[0]
    if "truth value of an array" in text:
        return MANY_AT_ONCE
    if "converted to Python scalars" in text:
        return "this needs a single number, and got a value for many pairs at once"
    if re.search(r"ufunc '(bitwise_|invert)|operand type\(s\) for [&|]", text):
        return "&, | and ~ take comparisons, each in brackets: (a < b) & (c < d)"
    if isinstance(error, AttributeError) and hasattr(error.obj, "_fields"):
        if error.name in ("x", "y") and hasattr(error.obj, "packed_x"):
            return "this law gets no positions. The vector from i to j is (pair.dx, pair.dy)"
        return unknown(error.name, error.obj._fields, "name")
    if isinstance(error, ImportError) and error.name == "pedrun.laws":
        from importlib import import_module

        wanted = re.findall(r"'(\w+)'", text)[:1] or [""]
        return f"pedrun.laws: {unknown(wanted[0], import_module(error.name).__all__, 'name')}"
    return text if isinstance(error, ValueError) else f"{type(error).__name__}: {text}"
