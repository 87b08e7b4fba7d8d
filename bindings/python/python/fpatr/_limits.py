"""What a query may spend."""

import math
from dataclasses import dataclass

# Deeper source text would need more stack than a thread is sure to have.
MOST_NESTING = 400


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one query, parse or validation may spend. Only memory is bounded by default."""

    steps: int | None = None
    """Calls, wakings and returns to a choice point."""
    time: float | None = None
    """Seconds of running, without the time between answers."""
    memory: int | None = None
    """Bytes that are held at once: 1 GiB, unless this is set."""
    nesting: int | None = None
    """Levels of source text: 400, unless this is lower."""
    integer_bits: int | None = None
    """Bits of an integer that is written or computed: 2**24, unless this is set."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, (int, float) if name == "time" else int):
                raise TypeError(f"`{name}` is {'a number of seconds' if name == 'time' else 'an int'}, not {value!r}")
            most = MOST_NESTING if name == "nesting" else 2**63
            if not 0 <= value <= most and value != math.inf:
                raise ValueError(f"`{name}` must be None, or from 0 to {most}, and is {value!r}")
