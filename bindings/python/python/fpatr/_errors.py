"""Exceptions. A query that merely has no answer raises none."""

import re
from collections.abc import Sequence

from ._native import Answer
from ._reports import Place


class Error(Exception):
    """Any error of fpatr. `str` gives the message with the source that it is about."""

    def __init__(
        self, message: str, place: Place | None = None, hint: str | None = None, others: Sequence["Error"] = ()
    ) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.hint = hint
        """What might put it right."""
        self.others = list(others)
        """The other errors of the same load."""

    def __str__(self) -> str:
        lines = [self.message]
        if self.place:
            lines += [f"  at {self.place}", self.place.excerpt]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join([*lines, *map(str, self.others)])


class LoadError(Error):
    """A program or a query cannot be read, or names something that does not exist."""


class EvaluationError(Error):
    """The program did something that has no meaning, such as `1 + a`."""


class HostError(Error):
    """A host function raised the exception that is this one's `__cause__`, or returned what cannot be a term."""


class ConversionError(Error):
    """A value cannot be a term, or does not fit the type that was asked for."""


class InputError(Error):
    """A sentence, a scene, a data file, a saved state or a pickle cannot be used."""


class LimitError(Error):
    """A limit was passed."""


class StepLimitError(LimitError):
    """The work took more than `Limits.steps`."""


class TimeLimitError(LimitError):
    """The work took longer than `Limits.time`."""

    best_answer: Answer | None = None
    """The best that a `minimize` had found. It is not proven to be the best."""


class MemoryLimitError(LimitError):
    """The work needed more than `Limits.memory`."""


class SizeLimitError(LimitError):
    """A number, a string or a nesting grew too large."""


class CancelledError(Error):
    """`Query.cancel` stopped the query."""


class ProgramWarning(Error, UserWarning):
    """Not a fault, but something that `Engine.check` thinks was not meant."""


_BY_KIND: dict[str, type[Error]] = {
    "Load": LoadError,
    "Runtime": EvaluationError,
    "Host": HostError,
    "Conversion": ConversionError,
    "Input": InputError,
    "StepLimit": StepLimitError,
    "TimeLimit": TimeLimitError,
    "MemoryLimit": MemoryLimitError,
    "SizeLimit": SizeLimitError,
    "Cancelled": CancelledError,
    "Warning": ProgramWarning,
}

_LIMIT_ELSEWHERE = re.compile(r"`--max-[a-z-]+`,? or (?:with )?`Limits::(\w+)`(?: in a host)?")


def make_error(kind: str, message: str, place: Place | None, hint: str | None, others: Sequence[Error]) -> Error:
    hint = hint and _LIMIT_ELSEWHERE.sub(r"`Limits(\1=...)`", hint)
    return _BY_KIND.get(kind, Error)(message, place, hint, others)
