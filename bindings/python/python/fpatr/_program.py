"""A program together with the steps that made it, from which another process can make it again."""

import dataclasses
import functools
import hashlib
import json
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import InputError
from ._limits import Limits
from ._native import Answer, Bindings, Compiled, State, Term
from ._typed import with_converted_arguments

Function = Callable[..., Any]
Files = Sequence[tuple[str, str]]

# A pickle is a call of `fpatr._pickles.restore` with this number. What an earlier number wrote must still open.
FORMAT = 1

# A worker gets the same program with task after task, and compiles it once.
MOST_REMEMBERED = 8
_remembered: "OrderedDict[tuple[Any, ...], Program]" = OrderedDict()
_remembering = threading.Lock()


def reduced(kind: str, *fields: Any) -> tuple[Any, ...]:
    """What `__reduce__` gives for something of this kind."""
    from ._pickles import restore

    return restore, (FORMAT, kind, *fields)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """The steps never change. The facts of `compiled` do, and are no part of a program's pickle."""

    compiled: Compiled
    limits: Limits
    steps: tuple[list[Any], ...]
    functions: tuple[Function | None, ...]
    """The sink of `print`, and then the function of each step that has one."""
    callers: tuple[Function, ...]
    """What calls each of those. Python's collector cannot see into the engine, which therefore holds them weakly. So
    whatever can run a goal must hold its program."""

    @staticmethod
    def empty(limits: Limits, output: Function | None) -> "Program":
        callers = () if output is None else (functools.partial(output),)
        return Program(Compiled(limits, *map(weakref.proxy, callers)), limits, (), (output,), callers)

    def _then(self, compiled: Compiled, step: list[Any], **more: Any) -> "Program":
        return dataclasses.replace(self, compiled=compiled, steps=(*self.steps, step), **more)

    def copy(self) -> "Program":
        """The same with facts of its own."""
        return dataclasses.replace(self, compiled=self.compiled.copy())

    def with_files(self, files: Files, read: Callable[[str], str]) -> "Program":
        used: dict[str, str] = {}
        compiled = self.compiled.with_files(files, lambda path: used.setdefault(path, read(path)))
        return self._then(compiled, ["files", files, used])

    def with_library(self, name: str) -> "Program":
        return self._then(self.compiled.with_library(name), ["library", name])

    def with_data(self, name: str, file: str, text: str) -> "Program":
        return self._then(self.compiled.with_data(name, file, text), ["data", name, file, text])

    def with_host(self, kind: str, name: str, arities: Sequence[int], function: Function) -> "Program":
        compiled, add = self.compiled, {"function": Compiled.with_function, "relation": Compiled.with_relation}[kind]
        caller = functools.partial(with_converted_arguments(function))
        for arity in arities:
            compiled = add(compiled, name, arity, weakref.proxy(caller))
        step = [kind, name, list(arities)]
        return self._then(compiled, step, functions=(*self.functions, function), callers=(*self.callers, caller))

    def state(self) -> State:
        return self.compiled.state(self)

    def restore(self, saved: bytes) -> State:
        return self.compiled.restore(saved, self)

    def reduce_bindings(self, bindings: Bindings) -> tuple[Any, ...]:
        if isinstance(bindings, Answer):
            return reduced("answer", bindings.state, list(bindings))
        assert isinstance(bindings, State)
        return reduced("state", self, bindings.save())

    def reduce_term(self, term: Term) -> tuple[Any, ...]:
        without_facts = self.compiled.copy()
        without_facts.take_facts(Program.empty(self.limits, None).state())
        return reduced("term", without_facts.state(self).bind(Term=term))

    def __reduce__(self) -> tuple[Any, ...]:
        text = json.dumps({"limits": dataclasses.asdict(self.limits), "steps": self.steps})
        return reduced("program", text, _digest(text), self.functions)

    @staticmethod
    def rebuilt(text: str, digest: str, functions: Sequence[Function | None]) -> "Program":
        if _digest(text) != digest:
            raise InputError("the pickle is damaged: its program does not match its checksum")
        # A remembered program keeps its functions alive, so no others get their ids.
        key = (digest, *map(id, functions))
        with _remembering:
            program = _remembered.get(key)
        program = program or Program._replayed(json.loads(text), functions)
        with _remembering:
            _remembered[key] = program
            _remembered.move_to_end(key)
            forgotten = [_remembered.popitem(last=False) for _ in range(len(_remembered) - MOST_REMEMBERED)]
        # Their functions may have finalisers, which must not run under the lock.
        del forgotten
        return program

    @staticmethod
    def _replayed(record: Mapping[str, Any], functions: Sequence[Any]) -> "Program":
        output, *hosts = functions
        program = Program.empty(Limits(**record["limits"]), output)
        for step in record["steps"]:
            match step:
                case ["files", files, used]:
                    program = program.with_files([(name, text) for name, text in files], used.__getitem__)
                case ["library", name]:
                    program = program.with_library(name)
                case ["data", name, file, text]:
                    program = program.with_data(name, file, text)
                case [kind, name, arities]:
                    program = program.with_host(kind, name, arities, hosts.pop(0))
        return program
