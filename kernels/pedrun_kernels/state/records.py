"""Structured arrays, with their fields declared as those of a class."""

import functools
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, cast, get_type_hints, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pedrun_kernels.simd.vectors import Float32s

Small = Annotated[int, np.int32]
Bits = Annotated[int, np.uint16]
Single = Annotated[float, np.float32]

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    R = TypeVar("R", default=Any)

    class Records(np.ndarray[Any, np.dtype[Any]], Generic[R]):
        """A structured array. Compiled code reads its rows' fields as attributes."""

        @overload  # type: ignore[override]
        def __getitem__(self, key: int) -> R: ...
        @overload
        def __getitem__(self, key: object) -> Any: ...
        def __getitem__(self, key: object) -> Any: ...

else:
    Records = list  # at run time this is only an annotation


FAR = 1e9  # m; stands for "no limit" where infinity would lead to NaN
NONE = -1  # in place of a portal, a door or another row
LINE = 64  # bytes of a cache line


def aligned_zeros(count: int, kind: DTypeLike) -> NDArray[Any]:
    """An array that begins where a cache line does."""
    size = count * np.dtype(kind).itemsize
    room = np.zeros(size + LINE, np.uint8)
    skip = -room.ctypes.data % LINE
    return np.ndarray(count, kind, room, skip)


class Record:
    """Declares the fields of a structured array's rows."""

    if TYPE_CHECKING:  # outside compiled code, NumPy gives a row's fields by name only

        def __getitem__(self, name: str) -> Any: ...
        def __setitem__(self, name: str, value: object) -> None: ...

    @classmethod
    def zeros(cls, count: int, spacing: int = 0) -> Records[Self]:
        """`spacing`, in bytes, keeps the rows that threads write off each other's cache lines."""
        return cast(Records[Self], aligned_zeros(count, cls._row_type(spacing)))

    @classmethod
    def flat(cls, rows: Records[Self]) -> Float32s:
        """The same memory as one row of numbers. All fields must be of type Single."""
        return np.ndarray.view(rows, np.float32)

    @classmethod
    def column(cls, name: str) -> int:
        """The position of a field in a row."""
        return list(get_type_hints(cls)).index(name)

    @classmethod
    @functools.cache
    def _row_type(cls, spacing: int) -> Any:
        hints = get_type_hints(cls, include_extras=True)
        names, formats = list(hints), [getattr(t, "__metadata__", [t])[0] for t in hints.values()]
        size = {"itemsize": spacing} if spacing else {}
        layout: Any = {"names": names, "formats": formats} | size
        return np.dtype(layout, align=True)
