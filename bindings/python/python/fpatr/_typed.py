"""Values as the types that annotations name, such as dataclasses."""

import enum
import functools
import inspect
import reprlib
import types
import typing
from collections import abc
from collections.abc import Callable
from typing import Any, TypeVar, overload

from ._errors import ConversionError
from ._native import Term
from ._values import Atom, Tuple, field_names

T = TypeVar("T")

_COLLECTIONS: dict[type, Callable[[list[Any]], Any]] = {
    **dict.fromkeys((list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable), list),
    **{kind: kind for kind in (tuple, set, frozenset)},
}
_DICTS = (dict, abc.Mapping, abc.MutableMapping)


@overload
def convert(value: Any, kind: type[T], name: str = "value") -> T: ...
@overload
def convert(value: Any, kind: Any, name: str = "value") -> Any: ...
def convert(value: Any, kind: Any, name: str = "value") -> Any:
    """A value of an answer as a dataclass, a named tuple, an enum, or a list, set, tuple, dict or union of those.

    Features that a class lacks are left out. A field whose feature is absent or unbound gets its default. What does not
    fit is a `ConversionError`, which calls the value `name`.
    """
    return _Converter().convert(value, kind, name)


def _is_record(kind: Any) -> bool:
    return isinstance(kind, type) and field_names(kind) is not None


def _is_enum(kind: Any) -> bool:
    return isinstance(kind, enum.EnumMeta)


def _is_unbound(value: Any) -> bool:
    return isinstance(value, Term) and value.kind == "unbound"


def _annotations(owner: Any) -> dict[str, Any]:
    try:
        return typing.get_type_hints(owner)
    except (NameError, TypeError):
        # A name that only a type checker can find must not hide the other annotations.
        written = getattr(owner, "__annotations__", {})
        scope = getattr(inspect.unwrap(owner), "__globals__", None) or vars(inspect.getmodule(owner) or typing)
        return {name: _resolved(annotation, scope) for name, annotation in written.items()}


def _resolved(annotation: Any, scope: dict[str, Any]) -> Any:
    try:
        return typing.get_type_hints(types.SimpleNamespace(__annotations__={"it": annotation}), scope)["it"]
    except (NameError, TypeError):
        return Any


@functools.lru_cache(maxsize=256)
def _fields(kind: type) -> list[tuple[str, Any, bool]]:
    """The name and the type of each field that the class is made from, and whether it has a default."""
    hints, parameters = _annotations(kind), inspect.signature(kind).parameters.values()
    return [(one.name, hints.get(one.name, Any), one.default is not one.empty) for one in parameters]


class _Converter:
    def __init__(self) -> None:
        # A shared part is converted once, or a small term could make an endless tree.
        self.made: dict[tuple[int, type], Any] = {}

    def convert(self, value: Any, kind: Any, name: str) -> Any:
        origin, parts = typing.get_origin(kind) or kind, typing.get_args(kind)
        if origin is typing.Annotated:
            return self.convert(value, parts[0], name)
        if origin in (typing.Union, types.UnionType):
            return self.alternative(value, parts, name)
        if origin is typing.Literal:
            fitting = [one for one in parts if one == value and isinstance(one, bool) == isinstance(value, bool)]
            if fitting:
                return fitting[0]
        elif kind is Any or not isinstance(origin, type):
            return value
        elif _is_record(origin) and not isinstance(value, origin):
            if isinstance(value, dict):
                return self.record(value, origin, name)
        elif _is_enum(origin):
            try:
                return origin(value)
            except (ValueError, TypeError):
                pass
        elif (origin in _DICTS or typing.is_typeddict(origin)) and isinstance(value, dict):
            key_kind, item_kind = parts or (Any, Any)
            return {
                self.key(key, key_kind, name): self.convert(item, item_kind, f"{name}.{key}")
                for key, item in value.items()
            }
        elif origin in _COLLECTIONS and isinstance(value, list | Tuple | frozenset):
            items = list(value.items if isinstance(value, Tuple) else value)
            kinds = parts if origin is tuple and parts and parts[-1] is not ... else (parts or (Any,))[:1] * len(items)
            # A disjunction is one of its members, and so no sequence of them.
            if len(kinds) == len(items) and (origin in (set, frozenset) or not isinstance(value, frozenset)):
                made = [self.convert(item, kinds[at], f"{name}[{at}]") for at, item in enumerate(items)]
                return _COLLECTIONS[origin](made)
        elif origin is float and type(value) is int:
            return float(value)
        elif origin is str and isinstance(value, Atom):
            return str(value)
        elif not typing.is_typeddict(origin) and isinstance(value, origin) and (origin, type(value)) != (int, bool):
            return value
        wanted = kind.__name__ if kind is origin else kind
        raise ConversionError(f"cannot convert `{name}`: it is {reprlib.repr(value)}, which is no {wanted}")

    def key(self, key: str, kind: Any, name: str) -> Any:
        is_number = kind is int and key.removeprefix("-").isdecimal()
        return self.convert(int(key) if is_number else key, kind, f"{name}.{key}")

    def alternative(self, value: Any, kinds: tuple[Any, ...], name: str) -> Any:
        if type(None) in kinds and (value is None or _is_unbound(value)):
            return None
        refusals = []
        for kind in sorted(kinds, key=lambda kind: (kind is not type(value), kind is type(None))):
            try:
                return self.convert(value, kind, name)
            except ConversionError as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def record(self, features: dict[str, Any], kind: type, name: str) -> Any:
        if (id(features), kind) not in self.made:
            fields = {}
            for field, field_kind, has_default in _fields(kind):
                if field in features and not (has_default and _is_unbound(features[field])):
                    fields[field] = self.convert(features[field], field_kind, f"{name}.{field}")
                elif not has_default:
                    raise ConversionError(f"cannot convert `{name}`: it has no feature `{field}`")
            self.made[id(features), kind] = kind(**fields)
        return self.made[id(features), kind]


def _names_a_class(kind: Any) -> bool:
    return (_is_record(kind) and kind is not Tuple) or _is_enum(kind) or any(map(_names_a_class, typing.get_args(kind)))


def with_converted_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function whose parameters are annotated with dataclasses or enums, as one that takes plain values."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (ValueError, TypeError):
        return function
    hints = _annotations(function)
    kinds = [(one.name, hints.get(one.name, one.annotation)) for one in parameters if one.kind < one.VAR_POSITIONAL]
    wanted = [(at, name, kind) for at, (name, kind) in enumerate(kinds) if _names_a_class(kind)]
    if not wanted:
        return function

    def converting(*given: Any) -> Any:
        arguments = list(given)
        for at, name, kind in wanted:
            if at < len(arguments):
                arguments[at] = convert(arguments[at], kind, name)
        return function(*arguments)

    return converting
