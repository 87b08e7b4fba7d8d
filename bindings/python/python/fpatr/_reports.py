"""The small records in which the engine says what it has found. Each is plain data, and pickles."""

from dataclasses import dataclass, field
from typing import Any, Literal

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Place:
    """A stretch of source text. Lines and columns are counted from 1."""

    file: str
    line: int
    column: int
    text: str
    excerpt: str = field(repr=False)
    """Its first line, with marks under it."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Waiting:
    """A goal that waits, in source form, and where it is written."""

    text: str
    place: Place | None = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Reason:
    """Why a branch failed or a goal waits. `str` gives it with the lines of source that it points to."""

    message: str
    places: list[tuple[str, Place]] = field(repr=False)
    """Each after a few words on which part it has."""
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Violation:
    """One way in which data breaks its schema. `str` gives it as `services.web.port: message`."""

    kind: Literal["missing", "unknown", "mismatch", "failed", "error", "undecided"]
    path: tuple[str | int, ...]
    message: str
    rule: Place | None = field(repr=False)
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Validation:
    """What a schema makes of one document. It is true if there is no violation."""

    violations: list[Violation]
    value: Any
    """Valid data with its defaults filled in, or else `None`."""

    def __bool__(self) -> bool:
        return not self.violations


@dataclass(frozen=True)
class SceneObject:
    """A labelled box of a scene: left, top, right and bottom."""

    id: str
    label: str
    box: Box
    text: str | None


@dataclass(frozen=True)
class Symbol:
    """Some strokes, by their numbers, and what they are taken for."""

    id: str
    label: str
    strokes: list[int]
    box: Box
    confidence: float
    alternatives: list[tuple[str, float]] = field(repr=False)
    """Other labels for the same strokes, each with its probability, likeliest first."""
    is_pinned: bool


@dataclass(frozen=True)
class Node:
    """A shape or a frame of a diagram, with the id of the one in which it lies."""

    id: str
    kind: str
    text: str
    box: Box
    parent: str | None


@dataclass(frozen=True)
class Arrow:
    """An arrow or a link of a diagram. An end that dangles is `None`."""

    id: str
    kind: str
    text: str
    source: str | None
    target: str | None
    is_directed: bool


@dataclass(frozen=True)
class Finding:
    """What one of a notation's checks found wrong, and the ids of the objects concerned."""

    check: str
    message: str
    objects: list[str]
