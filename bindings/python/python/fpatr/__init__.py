"""An embeddable declarative constraint engine: typed feature terms, rules that wait for missing data and say so, and
grammars for text and drawings.

>>> engine = Engine()
>>> engine.load("rules.fpatr", "fits(X, Box) :- X * 3 < Box.size.")
>>> [answer["X"] for answer in engine.query("member(X, [1, 2, 9]), fits(X, Box)", Box={"size": 10})]
[1, 2]
"""

from collections.abc import Mapping as _Mapping

from . import _native
from ._engine import Engine, Schema, load_grammar, load_notation
from ._errors import (
    CancelledError,
    ConversionError,
    Error,
    EvaluationError,
    HostError,
    InputError,
    LimitError,
    LoadError,
    MemoryLimitError,
    ProgramWarning,
    SizeLimitError,
    StepLimitError,
    TimeLimitError,
)
from ._grammars import Grammar, Notation
from ._limits import Limits
from ._native import Answer, Bindings, Diagram, Forest, Goal, Query, Reading, Scene, State, Term, Tree, libraries
from ._reports import Arrow, Finding, Node, Place, Reason, SceneObject, Symbol, Validation, Violation, Waiting
from ._scenes import read_scenes
from ._sketch import Sketch
from ._typed import convert
from ._values import Atom, OneOf, Opaque, Record, Tuple

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "Arrow",
    "Atom",
    "Bindings",
    "CancelledError",
    "ConversionError",
    "Diagram",
    "Engine",
    "Error",
    "EvaluationError",
    "Finding",
    "Forest",
    "Goal",
    "Grammar",
    "HostError",
    "InputError",
    "LimitError",
    "Limits",
    "LoadError",
    "MemoryLimitError",
    "Node",
    "Notation",
    "OneOf",
    "Opaque",
    "Place",
    "ProgramWarning",
    "Query",
    "Reading",
    "Reason",
    "Record",
    "Scene",
    "SceneObject",
    "Schema",
    "SizeLimitError",
    "Sketch",
    "State",
    "StepLimitError",
    "Symbol",
    "Term",
    "TimeLimitError",
    "Tree",
    "Tuple",
    "Validation",
    "Violation",
    "Waiting",
    "convert",
    "libraries",
    "load_grammar",
    "load_notation",
    "read_scenes",
]

_Mapping.register(Bindings)

# Tracebacks and pickles then name each class by where it is public.
for _name in __all__:
    if isinstance(_class := globals()[_name], type) and _class.__module__ != __name__:
        _class.__module__ = __name__
