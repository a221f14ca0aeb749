"""The keys of the built-in set-ups."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from pedrun.config.people import MAX_PEOPLE
from pedrun.config.section import Number, Section, SettingsError, Whole, Word, setting, word

MAX_EXTENT = 2000.0  # m; see pedrun_kernels.simd.vectors.pack
FOOTPRINT = 0.16  # m2 a person, in the occupancy of Yu et al. 2005, eq. 18


def _british(value: Any) -> Any:
    return "centre" if word(value) == "center" else word(value)


Direction = Annotated[Literal["parallel", "centre", "field"], BeforeValidator(_british)]
_DIRECTION = (
    "`parallel`: straight on where the door is ahead, else to its middle. "
    "`centre`: always to its middle. `field`: along a floor field."
)


class Scenario(Section):
    """One kind of set-up."""

    time_limit: ClassVar[float] = 300.0
    steady: ClassVar[bool] = False  # runs to its time limit, and is measured after a warm-up

    type: Annotated[str, Word] = setting(..., "Which set-up.")

    @property
    def period(self) -> float:
        """The length after which x wraps round; 0 if it does not."""
        return 0.0

    def start_box(self) -> tuple[float, float, int] | None:
        """Length, width and head count of the start area, if that is a plain rectangle."""
        return None


def _narrower(width: float, room_width: float, name: str) -> None:
    if width > room_width:
        raise SettingsError((("width",), f"{width} must be at most {name}, {room_width}"))


def _head_count(count: int, key: str) -> None:
    if not 1 <= count <= MAX_PEOPLE:
        raise SettingsError(((key,), f"gives {count:,} people; 1 to {MAX_PEOPLE:,} can be run"))


class Bottleneck(Scenario):
    """A crowd walks along +x from a holding area through a passage that starts at x = 0."""

    width: Number = setting(1.2, "Of the passage, m.", ge=0.3, le=1000)
    length: Number = setting(2.0, "Of the passage, m. Flow is counted at its end.", ge=0.01, le=500)
    room_width: Number = setting(4.0, "m.", ge=0.3, le=1000)
    count: Whole = setting(60, "People.", ge=1, le=MAX_PEOPLE)
    density: Number = setting(3.33, "In the holding area, per m2.", gt=0, le=20)
    start_distance: Number = setting(3.0, "From its front to the entrance, m.", ge=0, le=500)
    direction: Direction = setting("parallel", _DIRECTION)

    @property
    def depth(self) -> float:
        """Of the holding area."""
        return self.count / self.density / self.room_width

    def start_box(self) -> tuple[float, float, int]:
        return self.depth, self.room_width, self.count

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _narrower(self.width, self.room_width, "room_width")
        if self.depth + self.start_distance + self.length + 5 > MAX_EXTENT:
            message = f"makes the holding area {self.depth:,.0f} m deep; a set-up ends at 2 km"
            raise SettingsError((("density",), message))
        return self


class Hall(Scenario):
    """A room from x = -length to 0, filled at random, with one door in the wall at x = 0."""

    time_limit = 1800.0

    length: Number = setting(18.0, "m.", ge=1, le=1000)
    room_width: Number = setting(16.0, "m.", ge=1, le=1000)
    width: Number = setting(2.0, "Of the door, m.", ge=0.3, le=1000)
    count: Whole | None = setting(None, "People; or give occupancy.", ge=1, le=MAX_PEOPLE)
    occupancy: Number | None = setting(
        None, "0.16 m2 times the people, over the floor area. Default 0.1.", gt=0, le=2
    )
    direction: Direction = setting("parallel", _DIRECTION)

    @property
    def people(self) -> int:
        share = self.occupancy or 0.1
        return self.count or round(share * self.length * self.room_width / FOOTPRINT)

    def start_box(self) -> tuple[float, float, int]:
        return self.length, self.room_width, self.people

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _narrower(self.width, self.room_width, "room_width")
        if self.count and self.occupancy:
            raise SettingsError((("occupancy",), "has no effect beside count; give one of them"))
        _head_count(self.people, "occupancy")
        return self


class Ring(Scenario):
    """Single file on a closed loop, evenly spaced at the start, moving along x only."""

    time_limit = 120.0
    steady = True

    length: Number = setting(17.3, "m.", ge=1, le=MAX_EXTENT)
    count: Whole = setting(20, "People.", ge=1, le=MAX_PEOPLE)

    @property
    def period(self) -> float:
        return self.length


class Narrowing(Section):
    """A passage half way along a corridor, centred on its axis."""

    width: Number = setting(..., "m.", ge=0.3, le=1000)
    length: Number = setting(1.0, "m.", ge=0.01, le=1000)


class Corridor(Scenario):
    """From x = 0 to length and y = 0 to width."""

    time_limit = 120.0
    steady = True

    length: Number = setting(20.0, "m.", ge=4, le=MAX_EXTENT)
    width: Number = setting(3.0, "m.", ge=0.5, le=1000)
    density: Number | None = setting(
        None,
        "Per m2; default 1. In an open corridor, the density that free walkers would have.",
        gt=0,
        le=20,
    )
    counterflow: Number = setting(0.0, "The share who walk along -x.", ge=0, le=1)
    boundary: Annotated[Literal["periodic", "open"], Word] = setting(
        "periodic", "`open`: people enter at random times at one end and leave at the other."
    )
    inflow: Number | None = setting(
        None, "In place of density, if open: people a second, both ends together.", gt=0, le=1e4
    )
    narrowing: Narrowing | None = setting(None, "A passage half way along.")

    @property
    def period(self) -> float:
        return self.length if self.boundary == "periodic" else 0.0

    @property
    def floor_area(self) -> float:
        neck = self.narrowing
        return self.length * self.width - (neck.length * (self.width - neck.width) if neck else 0)

    @property
    def people(self) -> int:
        """In a periodic corridor."""
        return round((self.density or 1.0) * self.floor_area)

    def start_box(self) -> tuple[float, float, int] | None:
        return (
            (self.length, self.width, self.people) if self.period and not self.narrowing else None
        )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.inflow and (self.period or self.density):
            raise SettingsError((("inflow",), "needs 'boundary: open' and no density"))
        if self.period > MAX_EXTENT / 2:  # its walls span two lengths and more
            message = f"{self.length:g} must be at most {MAX_EXTENT / 2:g} in a periodic corridor"
            raise SettingsError((("length",), message))
        if self.period:
            _head_count(self.people, "density")
        if self.narrowing and self.narrowing.width >= self.width:
            message = f"{self.narrowing.width} must be less than the corridor's, {self.width}"
            raise SettingsError((("narrowing", "width"), message))
        if self.narrowing and self.narrowing.length > self.length - 3:
            message = f"{self.narrowing.length} must leave 3 m of the corridor's {self.length}"
            raise SettingsError((("narrowing", "length"), message))
        return self
