"""The engine, which loads programs and starts all work."""

import inspect
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, overload

from ._errors import Error, LoadError
from ._grammars import Grammar, Notation
from ._limits import Limits
from ._native import Goal, Query, State, decode, libraries
from ._program import Function, Program, reduced
from ._reports import Validation
from ._values import field_names

F = TypeVar("F", bound=Function)
StrPath = str | os.PathLike[str]

MOST_ARGUMENTS = 64


def _read(path: StrPath) -> str:
    return decode(Path(path).read_bytes())


def _reader(base: StrPath, folders: Iterable[StrPath | None]) -> Callable[[str], str]:
    """Reads the files that a program uses, if they are within `folders`. A relative path is taken from `base`."""
    allowed = [Path(folder).resolve() for folder in folders if folder is not None]

    def read(name: str) -> str:
        if not allowed:
            raise PermissionError("this engine may not read files; use `load_file`, or give it `allow_files`")
        path = Path(base, name).resolve()
        # A missing file gets the same answer, so that a script cannot learn what lies outside.
        if not any(path.is_relative_to(folder) for folder in allowed) or not path.is_file():
            raise PermissionError("it is missing, or outside the allowed folder, which `allow_files` can widen")
        return _read(path)

    return read


def _home(path: StrPath) -> Path:
    """The folder of all that belongs to a file. A DELPH-IN grammar keeps its configuration one level down, in `ace`."""
    file = Path(path).absolute()
    return file.parent.parent if (file.parent.name, file.suffix) == ("ace", ".tdl") else file.parent


def _arities(function: Function, arity: int | None) -> list[int]:
    """Each number of arguments that the function takes."""
    if not callable(function):
        raise TypeError(f"a host function must be callable, which {function!r} is not")
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise TypeError("a host function cannot be async")
    if arity is not None:
        if not 0 <= arity <= MOST_ARGUMENTS:
            raise ValueError(f"`arity` must be from 0 to {MOST_ARGUMENTS}, and is {arity}")
        return [arity]
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        parameters = None
    if parameters is None or any(one.kind is one.VAR_POSITIONAL for one in parameters):
        raise TypeError(f"cannot tell how many arguments {function!r} takes; give `arity`")
    positional = [one for one in parameters if one.kind < one.VAR_POSITIONAL]
    return list(range(sum(one.default is one.empty for one in positional), len(positional) + 1))


class Engine:
    """A program, with the host functions that it may call and its facts. Any number of threads can use it at once.

    `limits` are those of each query. `allow_files` is a folder in which `use "file".` may read. `output` gets each line
    of the program's `print`, which with `None` writes nowhere.
    """

    def __init__(
        self,
        *,
        limits: Limits | None = None,
        allow_files: StrPath | None = None,
        output: Callable[[str], object] | None = print,
    ) -> None:
        if output is not None and not callable(output):
            raise TypeError(f"`output` must be callable or None, which {output!r} is not")
        self._program = Program.empty(Limits() if limits is None else limits, output)
        self._folder = None if allow_files is None else os.path.abspath(allow_files)
        # A fact that came while the program was being replaced would be lost.
        self._changing = threading.RLock()

    @classmethod
    def _of(cls, program: Program, folder: str | None) -> "Engine":
        engine = cls.__new__(cls)
        engine._program, engine._folder, engine._changing = program, folder, threading.RLock()
        return engine

    @property
    def limits(self) -> Limits:
        """Those of each query that is given no others."""
        return self._program.limits

    def load(self, name: str, text: str) -> None:
        """Adds source text to the program. `name` is for messages, and tells NLTK's grammars by its extension. After an
        error the engine is as it was."""
        self.load_all({name: text})

    def load_all(self, files: Mapping[str, str]) -> None:
        """Adds several texts at once, by name, so that each may call what another defines."""
        with self._changing:
            self._program = self._program.with_files(list(files.items()), self._allowed_reader())

    def load_file(self, *paths: StrPath) -> None:
        """Adds files, which may `use` those in their own folders and below."""
        files = [(os.fspath(path), _read(path)) for path in paths]
        read = _reader(".", [self._folder, *map(_home, paths)])
        with self._changing:
            self._program = self._program.with_files(files, read)

    def load_library(self, name: str) -> None:
        """Adds one of the built-in `libraries()`, as `use name.` does."""
        with self._changing:
            self._program = self._program.with_library(name)

    def check(self, name: str, text: str) -> list[Error]:
        """The errors that loading a text would give, and then each `ProgramWarning`. It adds and runs nothing."""
        return self._program.compiled.check([(name, text)], self._allowed_reader())

    def _allowed_reader(self) -> Callable[[str], str]:
        return _reader(self._folder or ".", [self._folder])

    @overload
    def register_fn(self, function: F, /, *, arity: int | None = None) -> F: ...
    @overload
    def register_fn(self, name: str, function: F, /, *, arity: int | None = None) -> F: ...
    def register_fn(self, name: str | F, function: F | None = None, /, *, arity: int | None = None) -> F:
        """Makes a function one of the program, under `name` or as a decorator under its own. Register it before loading
        the text that calls it.

        A call waits until its arguments are known. It may run many times or not at all, so it should depend on them
        alone. Returning `None` fails, and `OneOf` gives a disjunction.
        """
        return self._register("function", name, function, arity)

    @overload
    def register_relation(self, function: F, /, *, arity: int | None = None) -> F: ...
    @overload
    def register_relation(self, name: str, function: F, /, *, arity: int | None = None) -> F: ...
    def register_relation(self, name: str | F, function: F | None = None, /, *, arity: int | None = None) -> F:
        """Makes a generator, or a function that returns an iterable, a goal with many answers. The goal has one more
        argument than the function, which is each item in turn."""
        return self._register("relation", name, function, arity)

    def _register(self, kind: str, name: str | F, function: F | None, arity: int | None) -> F:
        if not isinstance(name, str) and function is None:
            function = name
            name = str(getattr(function, "__name__", ""))
            if not name.isidentifier():
                raise TypeError(f"{function!r} has no name of its own; give one before it")
        if not isinstance(name, str) or function is None:
            raise TypeError("give a name and a function, or only a function")
        with self._changing:
            self._program = self._program.with_host(kind, name, _arities(function, arity), function)
        return function

    def register_data(self, name: str, path: StrPath) -> None:
        """Makes a JSON, TOML or YAML file the function `name()` and the clause `name(X)`, as `--data` does."""
        with self._changing:
            self._program = self._program.with_data(name, os.fspath(path), _read(path))

    def query(self, goal: str, /, **keywords: Any) -> Query:
        """Starts a query, which runs only as its answers are asked for. A keyword with a capital gives a variable its
        value. The others are the options of `Goal.query`: `limits`, `search`, `best_first` and `reasons`."""
        return self.prepare(goal).query(**keywords)

    def prepare(self, goal: str) -> Goal:
        """Compiles a goal once, for many queries. It sees each change of facts until the program is added to."""
        program = self._program
        return program.compiled.prepare(goal, program)

    def state(self) -> State:
        """The state with no variables, which has the facts as they are now."""
        return self._program.state()

    def restore(self, saved: bytes) -> State:
        """The state that `State.save` wrote. This engine must have loaded the same texts in the same order."""
        return self._program.restore(saved)

    def add_fact(self, name: str, /, *arguments: Any) -> bool:
        """Adds a fact to a `dynamic` clause, and says whether it is new. A running query keeps the facts it had."""
        with self._changing:
            return self._program.compiled.add_facts(name, [arguments]) > 0

    def remove_fact(self, name: str, /, *arguments: Any) -> bool:
        """Removes the fact that has just these arguments, and says whether there was one."""
        with self._changing:
            return self._program.compiled.remove_facts(name, [arguments]) > 0

    def add_facts(self, name: str, rows: Iterable[Any]) -> int:
        """Adds many facts, all or none, and counts those that are new.

        A tuple or a list gives the arguments of one. So do the fields of a dataclass or a named tuple, unless the
        clause takes one argument. Any other value is the only argument.
        """
        rows = self._spread(name, rows)
        with self._changing:
            return self._program.compiled.add_facts(name, rows)

    def remove_facts(self, name: str, rows: Iterable[Any]) -> int:
        """Removes many facts in the same way, and counts those that were there."""
        rows = self._spread(name, rows)
        with self._changing:
            return self._program.compiled.remove_facts(name, rows)

    def _spread(self, name: str, rows: Iterable[Any]) -> list[Any]:
        if isinstance(rows, str):
            raise TypeError("`rows` is an iterable of facts, and no string")
        if 1 in self._program.compiled.dynamic_arities(name):
            return list(rows)
        return [_arguments(row) for row in rows]

    def drop_tables(self) -> None:
        """Forgets the completed tables, for when a host function that a tabled clause uses would now answer
        differently. A change of facts needs no such call."""
        self._program.compiled.drop_tables()

    def schema(self, sort: str) -> "Schema":
        """Compiles a sort for checking data."""
        return Schema(self._program.copy(), sort)

    def grammar(
        self,
        *,
        start: str | None = None,
        restrict: str | Iterable[str] = (),
        limits: Limits | None = None,
        costs: StrPath | None = None,
    ) -> Grammar:
        """The program's grammar rules.

        `start` is the category that a whole input must have, such as "np[case: nom]". The features in `restrict` are
        kept out of the chart. `limits` are those of each input, and `costs` is a file that `fpatr fit` wrote.
        """
        features = [restrict] if isinstance(restrict, str) else list(restrict)
        return Grammar(self._program.copy(), start, features, limits, None if costs is None else _read(costs))

    def notation(self) -> Notation:
        """The program as a notation of nodes and arrows."""
        return Notation(self._program.copy())

    def __copy__(self) -> "Engine":
        return self._of(self._program.copy(), self._folder)

    def __deepcopy__(self, memo: object) -> "Engine":
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        program = self._program
        return reduced("engine", program, program.state(), self._folder)


def _arguments(row: Any) -> Any:
    kind: type = type(row)
    names = field_names(kind)
    return row if names is None else [getattr(row, name) for name in names]


class Schema:
    """A sort of a program, ready to check data against, from `Engine.schema`."""

    def __init__(self, program: Program, sort: str) -> None:
        self._checker = program.compiled.schema(sort, program)
        self._fields = (program, program.state(), sort)

    def validate(self, data: Any) -> Validation:
        """Lists every violation. An error in a rule is one too, so this raises only if a limit is passed or `data` has
        no form as a term."""
        return self._checker.validate(data)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("schema", *self._fields)


def _loaded(source: StrPath, limits: Limits | None) -> Engine:
    engine = Engine(limits=limits)
    if isinstance(source, str) and source in libraries():
        engine.load_library(source)
    else:
        engine.load_file(source)
    return engine


def load_grammar(
    source: StrPath,
    *,
    start: str | None = None,
    restrict: str | Iterable[str] = (),
    limits: Limits | None = None,
    costs: StrPath | None = None,
) -> Grammar:
    """The grammar of a file or of a built-in library, such as "math", with the options of `Engine.grammar`. As for
    `fpatr parse`, a file of costs beside a grammar's file is used unless another is given."""
    if costs is None and source not in libraries() and (beside := Path(source).with_suffix(".costs")).is_file():
        costs = beside
    engine = _loaded(source, limits)
    if engine._program.compiled.is_notation():
        raise LoadError(f"`{source}` is a notation of nodes and arrows, and no grammar", hint="use `load_notation`")
    return engine.grammar(start=start, restrict=restrict, costs=costs)


def load_notation(source: StrPath, *, limits: Limits | None = None) -> Notation:
    """The notation of a file or of a built-in library, such as "flowchart" or "bpmn"."""
    return _loaded(source, limits).notation()
