"""Strokes that come and go, for an editor."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from ._native import Diagram, Pad, Reading

Result = TypeVar("Result", Reading, Diagram)


class Sketch(Generic[Result]):
    """A page of strokes, from `Grammar.sketch` or `Notation.sketch`. To read it again after a change reuses the work on
    what has not changed. `copy.copy` is cheap enough for undo."""

    def __init__(self, pad: Pad, read: Callable[[Pad], Result | None]) -> None:
        self._pad = pad
        self._read: Callable[[Pad], Result | None] = read

    def add(self, points: Iterable[Iterable[float]]) -> int:
        """Adds a stroke, and gives its number, which is never used again. A point is x and y, in any unit and with y
        growing downward. What follows them, such as a time, is left out."""
        return self._pad.add([(x, y) for x, y, *_ in points])

    def erase(self, stroke: int) -> bool:
        """Takes a stroke away, with any pin that holds it, and says whether there was one."""
        return stroke >= 0 and self._pad.erase(stroke)

    def clear(self) -> None:
        """Takes all strokes away."""
        self._pad.clear()

    @property
    def strokes(self) -> dict[int, list[list[float]]]:
        """The points of each stroke, by its number."""
        return dict(self._pad.strokes())

    def pin(self, strokes: Iterable[int], label: str) -> None:
        """Makes these strokes one symbol with this label, whatever is drawn later."""
        self._pad.pin(list(strokes), label)

    def unpin(self, stroke: int) -> bool:
        """Takes away the pin that holds a stroke, and says whether there was one."""
        return stroke >= 0 and self._pad.unpin(stroke)

    def read(self) -> Result:
        """What the strokes say now, with their `symbols`."""
        result = self._read(self._pad)
        assert result is not None
        return result

    def write(self, format: str) -> str:
        """The same in one of the formats of its grammar or notation."""
        return self.read().write(format)

    def _repr_latex_(self) -> str | None:
        result = self.read()
        return result._repr_latex_() if isinstance(result, Reading) else None

    def _repr_svg_(self) -> str | None:
        return self.read()._repr_svg_()

    def __copy__(self) -> "Sketch[Result]":
        return Sketch(self._pad.copy(), self._read)

    def __deepcopy__(self, memo: object) -> "Sketch[Result]":
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("cannot pickle a sketch; send its `strokes`")
