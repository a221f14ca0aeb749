"""Doors, flights and exits are all connections: who may pass them, which way, when and how fast."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from pedrun.errors import abridged
from pedrun_kernels.geometry import Floats

Line = tuple[float, float, float, float]
Span = tuple[float, float]  # from and to, in s
FORWARDS, BOTH_WAYS, BACKWARDS = 1, 0, -1


@dataclass(frozen=True)
class Connection:
    """People pass its lines forwards from left to right. On a stair, forwards is down."""

    level: int = 0
    lines: list[Line] = field(default_factory=list)
    closed: tuple[Span, ...] = ()  # see `merged`
    max_flow: float = math.inf
    capacity: float = math.inf  # the people after whom it is closed
    users: tuple[str, ...] | None = None  # the groups that it is for; None for all
    way: int = BOTH_WAYS
    at_edge: bool = False  # of an exit: it is controlled where people leave, and not at its lines

    @property
    def is_controlled(self) -> bool:
        return self.can_bar or self.max_flow < math.inf

    @property
    def can_bar(self) -> bool:
        """Whether it may ever close somebody's way."""
        return bool(self.closed or self.way or self.users) or self.capacity < math.inf

    @property
    def opens_late(self) -> bool:
        return any(end < math.inf for _, end in self.closed)

    @property
    def is_blocked(self) -> bool:
        return self.closed == ((0, math.inf),) or self.capacity == 0

    def is_closed_at(self, time: float) -> bool:
        """By its times; whether it is full depends on the run."""
        return self.is_blocked or any(start <= time < end for start, end in self.closed)

    def arrows(self) -> Floats:
        """Of a one-way connection: the middle of each line, and the direction to pass it in."""
        lines = np.reshape(self.lines if self.way else [], (-1, 4))
        along = lines[:, 2:] - lines[:, :2]
        across = self.way * along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
        return np.hstack([(lines[:, :2] + lines[:, 2:]) / 2, across])

    def label(self, name: str) -> str:
        """Such as `main (closes at 60 s)`."""
        notes = [abridged(map(_span_in_words, self.closed), 3)] * bool(self.closed)
        notes += [f"{self.max_flow:g} /s"] * (self.max_flow < math.inf)
        notes += [f"capacity {self.capacity:,.0f}"] * (self.capacity < math.inf)
        notes += [f"for {abridged(self.users, 3)}"] if self.users else []
        return f"{name} ({'blocked' if self.is_blocked else ', '.join(notes)})" if notes else name

    def described(self) -> dict[str, Any]:
        """What is not as usual, for the metadata of a trajectory file; see docs/buildings.md."""
        spans, about = list(self.closed), dict[str, Any]()
        if spans and spans[0][0] == 0 and spans[0][1] < math.inf:
            about["open"] = spans.pop(0)[1]
        if spans and spans[-1][1] == math.inf:
            about["close"] = spans.pop()[0]
        about |= {"closed": spans} if spans else {}
        about |= {"for": list(self.users)} if self.users else {}
        about |= {"max_flow": self.max_flow} if self.max_flow < math.inf else {}
        about |= {"capacity": int(self.capacity)} if self.capacity < math.inf else {}
        return about | ({"arrows": self.arrows().round(6).tolist()} if self.way else {})

    @classmethod
    def from_described(cls, about: Mapping[str, Any]) -> Self:
        """What its label and its times need."""
        return cls(
            closed=merged(about.get("open", 0), about.get("close"), about.get("closed", ())),
            max_flow=about.get("max_flow", math.inf),
            capacity=about.get("capacity", math.inf),
            users=tuple(about["for"]) if "for" in about else None,
        )


def merged(opens: float, closes: float | None, spans: Iterable[Span]) -> tuple[Span, ...]:
    """The spans in which a connection is closed, in order of time and apart from each other."""
    closes = math.inf if closes is None else closes
    own = [(closes, opens)] if 0 < closes < opens else [(0.0, opens), (closes, math.inf)]
    joined: list[Span] = []
    for start, end in sorted(tuple(span) for span in (*own, *spans) if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return tuple(joined)


def _span_in_words(span: Span) -> str:
    start, end = span
    if end == math.inf:
        return f"closes at {start:g} s"
    return f"closed from {start:g} to {end:g} s" if start else f"opens at {end:g} s"
