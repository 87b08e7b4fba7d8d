"""Opens pickles. Each names `fpatr._pickles.restore`, which therefore keeps that name in every release."""

from typing import Any

from ._engine import Engine, Schema
from ._errors import InputError
from ._grammars import Grammar, Notation
from ._native import State
from ._program import FORMAT, Program


def restore(version: int, kind: str, *fields: Any) -> Any:
    if version != FORMAT:
        message = f"the pickle has format {version!r}, and this release of fpatr reads formats up to {FORMAT}"
        raise InputError(message, hint="upgrade fpatr")
    match (kind, *fields):
        case ("program", str(text), str(digest), tuple(functions)):
            return Program.rebuilt(text, digest, functions)
        case ("state", Program() as program, bytes(saved)):
            return program.restore(saved)
        case ("answer", State() as state, list(names)) if all(name in state for name in names):
            return state.query(f"_ = [{', '.join(names)}]").first()
        case ("term", State() as state):
            return state.term("Term")
        case ("engine", Program() as program, State() as facts, str() | None as folder):
            return Engine._of(_with_facts(program, facts), folder)
        case ("schema", Program() as program, State() as facts, str(sort)):
            return Schema(_with_facts(program, facts), sort)
        case ("grammar", Program() as program, State() as facts, dict(options)):
            return Grammar(_with_facts(program, facts), **options)
        case ("notation", Program() as program, State() as facts):
            return Notation(_with_facts(program, facts))
    raise InputError(f"the pickle is damaged: it holds no whole {kind!r}")


def _with_facts(program: Program, facts: State) -> Program:
    own = program.copy()
    own.compiled.take_facts(facts)
    return own
