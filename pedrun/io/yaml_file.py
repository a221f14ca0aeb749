"""YAML as people type it: plain data, with the line of every value and all errors listed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from pedrun.errors import InputError
from pedrun.io.text import read_text

MAX_BYTES = 5_000_000
MAX_DEPTH = 30
MAX_VALUES = 1_000_000  # with aliases expanded

Key = tuple[str | int, ...]

# YAML 1.2's numbers: 1e-2 is one, while 010 and 1:30 are not quietly octal or base 60.
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_REAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_COMMA = "looks like a decimal comma. Write decimals with a point (0.8), and a space after a comma"


@dataclass
class Document:
    """Data, and where each value came from."""

    data: Any
    name: str
    places: dict[Key, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)  # found while reading; each a whole message
    folder: Path = Path()  # where the files that it names are looked for
    files: dict[str, str] = field(default_factory=dict)  # the text of those read so far

    def place(self, key: Key) -> str:
        """Where a key was given, or else the nearest section around it."""
        for length in range(len(key), 0, -1):
            if key[:length] in self.places:
                return self.places[key[:length]]
        return self.name

    def problem(self, key: Key, message: str) -> str:
        dotted = ".".join(map(str, key))
        return f"{self.place(key)}: {dotted + ': ' if dotted else ''}{message}"

    def raise_errors(self, problems: Iterable[tuple[Key, str]] = ()) -> None:
        """Raise InputError if there are errors from reading, or these problems with keys."""
        if messages := self.errors + [self.problem(*problem) for problem in problems]:
            raise InputError("\n".join(messages))


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path, MAX_BYTES), str(path))


def parse_yaml(text: str, name: str, *, numbered: bool = True) -> Document:
    """Raises InputError if the text is not YAML; lesser errors are left in the document."""
    reader = _Reader(text, Document(None, name), numbered)
    try:
        return reader.read()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        lines = text.split("\n")
        number = min(mark.line, len(lines) - 1) if mark else 0
        cause = f"{error.problem} {error.context or ''}".strip()
        if error.context_mark and error.context_mark.line != number:
            cause += f" that starts on line {error.context_mark.line + 1}"
        if "\t" in lines[number]:
            cause = "this line has a tab; YAML is indented with spaces"
        raise InputError(f"{reader.at(number)}: not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        number = text.encode()[: error.position].count(b"\n")
        raise InputError(f"{reader.at(number)}: holds a control character; is it text?") from None


class _Reader:
    def __init__(self, text: str, document: Document, numbered: bool) -> None:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        # Word processors and web pages leave no-break spaces where spaces are meant.
        self.events: Iterator[Any] = yaml.parse(text.replace("\xa0", " "), loader)
        self.document, self.numbered = document, numbered
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, its size, its depth
        self.size = self.deepest = 0

    def at(self, line: int) -> str:
        return f"{self.document.name}:{line + 1}" if self.numbered else self.document.name

    def start_of(self, event: Any) -> str:
        return self.at(event.start_mark.line)

    def read(self) -> Document:
        started = False
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), ())
                if started and value is not None:
                    raise self.refusal(event, "a second document starts here; keep one a file")
                if not started:
                    self.document.data, started = value, True
        return self.document

    def refusal(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.start_of(event)}: {message}")

    def error(self, event: Any, key: Key, message: str) -> None:
        dotted = ".".join(map(str, key))
        self.document.errors.append(f"{self.start_of(event)}: {dotted}: {message}")

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.size, self.deepest = self.size + size, max(self.deepest, depth)
        if self.size > MAX_VALUES:
            raise self.refusal(event, f"more than {MAX_VALUES:,} values, with aliases expanded")
        if depth > MAX_DEPTH:
            raise self.refusal(event, f"nested more than {MAX_DEPTH} levels deep")

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refusal(event, f"*{event.anchor} has no finished &anchor before it")
            value, size, depth = self.anchors[event.anchor]
            self.grow(event, size, len(key) + depth)
            return value
        if event.tag and not event.tag.endswith((":str", ":float", ":int")):
            raise self.refusal(event, f"the tag {event.tag} is not allowed: settings are data")
        size, deepest, self.deepest = self.size, self.deepest, 0
        self.grow(event, 1, len(key))
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event, key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(key)
        else:
            value = self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.size - size, self.deepest - len(key))
        self.deepest = max(self.deepest, deepest)
        return value

    def scalar(self, event: Any, key: Key) -> Any:
        text = event.value
        if event.style or (event.tag or "").endswith(":str"):
            return text
        if _WHOLE.fullmatch(text):
            return int(text)
        if _REAL.fullmatch(text):
            return float(text)
        if _NOT_FINITE.fullmatch(text):
            return float(text.replace(".", ""))
        return _WORDS.get(text.lower(), text)

    def sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        tight, spaced = None, False
        previous = None
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.document.places[*key, len(items)] = self.start_of(event)
            items.append(self.value(event, (*key, len(items))))
            if isinstance(previous, yaml.ScalarEvent) and isinstance(event, yaml.ScalarEvent):
                if _is_split_number(previous, event):
                    tight = tight or (event, f"{previous.value},{event.value}")
                elif not _is_adjacent(previous, event):
                    spaced = True
            previous = event
        if tight and spaced:
            self.error(tight[0], key, f"{tight[1]} {_COMMA}")
        return items

    def mapping(self, key: Key) -> dict[str, Any]:
        items: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        previous = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refusal(event, "a key must be plain text")
            name, start = event.value, next(self.events)
            earlier = self.document.place((*key, name))
            self.document.places[*key, name] = self.start_of(event)
            value = self.value(start, (*key, name))
            if name == "<<":
                for part in value if isinstance(value, list) else [value]:
                    if not isinstance(part, dict):
                        raise self.refusal(event, "<< takes a mapping, or a list of mappings")
                    merged = part | merged
            elif isinstance(previous, yaml.ScalarEvent) and _is_split_number(previous, event):
                self.error(event, key, f"{previous.value},{name} {_COMMA}")
            elif name in items:
                self.error(event, (*key, name), f"given twice; it is also at {earlier}")
            else:
                items[name] = value
            previous = start
        return merged | items


def _is_adjacent(left: Any, right: Any) -> bool:
    """Whether a single character, the comma, parts two values."""
    same_line = right.start_mark.line == left.end_mark.line
    return bool(same_line and right.start_mark.index == left.end_mark.index + 1)


def _is_split_number(left: Any, right: Any) -> bool:
    digits = _WHOLE.fullmatch(left.value) and right.value.isdigit()
    return bool(digits) and _is_adjacent(left, right)
