"""The terms that Python has no type for, and how other objects become data."""

import dataclasses
import enum
import functools
import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any


class Atom(str):
    """A name, such as `ann`. In Python it is a string. To the engine it is not: `ann` and `"ann"` differ."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Atom({super().__repr__()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),)


class Record(dict[str, Any]):
    """A feature term that has a sort, such as `np[num: sg]`. One that has none is a plain dict."""

    __slots__ = ("sort",)

    def __init__(self, sort: str, features: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        super().__init__(features or {}, **more)
        self.sort = sort

    def __eq__(self, other: object) -> bool:
        return dict.__eq__(self, other) if not isinstance(other, Record) or self.sort == other.sort else False

    def __ne__(self, other: object) -> bool:
        return not self == other

    def copy(self) -> "Record":
        return Record(self.sort, self)

    def __repr__(self) -> str:
        return f"Record({self.sort!r}, {super().__repr__()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.sort,), None, None, iter(self.items())


@dataclasses.dataclass(frozen=True, init=False, repr=False)
class Tuple:
    """A named tuple of the language, such as `pair[1, 2]`. A tuple of Python's becomes a list."""

    name: str
    items: tuple[Any, ...]

    def __init__(self, name: str, items: Iterable[Any]) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "items", tuple(items))
        if not self.items:
            raise ValueError(f"a tuple needs an item; `{name}[]` is Record({name!r})")

    def __repr__(self) -> str:
        return f"Tuple({self.name!r}, {list(self.items)!r})"


class OneOf(frozenset[Any]):
    """A disjunction of numbers, strings and atoms, such as `{1 2}`. With no members it is a failure."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"OneOf({sorted(self, key=lambda one: (0, one) if isinstance(one, int | float) else (1, str(one)))!r})"


@dataclasses.dataclass(frozen=True, eq=False)
class Opaque:
    """Any object, which a program can pass on but not look into. It comes back as the object itself."""

    value: Any


@functools.lru_cache(maxsize=256)
def field_names(kind: type) -> tuple[str, ...] | None:
    """Those of a dataclass or a named tuple."""
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    return getattr(kind, "_fields", None) if issubclass(kind, tuple) else None


def simplify(value: Any) -> Any:
    """An object of a type that the native half does not read, as one of a type that it does."""
    kind: type = type(value)
    if (names := field_names(kind)) is not None:
        return {name: getattr(value, name) for name in names}
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return list(value)
    if isinstance(value, enum.Enum):
        return _simple(value.value, kind)
    # NumPy's arrays and scalars, and the like.
    if hasattr(kind, "tolist"):
        return _simple(value.tolist(), kind)
    if hasattr(kind, "__index__"):
        return operator.index(value)
    if isinstance(value, Set):
        raise TypeError("a set has no form as a term; give a list, or `OneOf` for a disjunction")
    raise _no_form(kind)


def _simple(value: Any, kind: type) -> Any:
    if value is None or isinstance(value, int | float | str | list | dict):
        return value
    if isinstance(value, tuple):
        return list(value)
    raise _no_form(kind)


def _no_form(kind: type) -> TypeError:
    return TypeError(f"a value of type {kind.__name__} has no form as a term; convert it, or wrap it in `Opaque`")
