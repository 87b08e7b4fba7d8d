"""A program's rules, ready to read sentences and scenes."""

from collections.abc import Iterable, Sequence
from typing import Any

from ._errors import Error
from ._limits import Limits
from ._native import Diagram, Forest, Pad, Reading
from ._program import Program, reduced
from ._scenes import SceneLike, as_scene
from ._sketch import Sketch


def _at_least_one(most: int) -> int:
    if most < 1:
        raise ValueError(f"`most` must be at least 1, and is {most}")
    return most


class Grammar:
    """The rules of a program, from `Engine.grammar` or `load_grammar`. Any number of threads can parse with it at once.

    It remembers what its rules made of the categories that they have met, so keep one for many sentences.
    """

    def __init__(
        self, program: Program, start: str | None, restrict: Sequence[str], limits: Limits | None, costs: str | None
    ) -> None:
        self._rules = program.compiled.grammar(program).configured(start, restrict, limits, costs)
        options = {"start": start, "restrict": restrict, "limits": limits, "costs": costs}
        self._fields = (program, program.state(), options)

    def parse(self, sentence: str | Iterable[str]) -> Forest:
        """Parses words, or the `tokens` of a text. What the rules do not allow gives an empty forest."""
        return self._rules.parse(self.tokens(sentence) if isinstance(sentence, str) else list(sentence))

    def tokens(self, sentence: str) -> list[str]:
        """The words of a text: as the tokeniser of a TDL grammar cuts it, or else at white space."""
        return self._rules.tokens(sentence)

    @property
    def warnings(self) -> list[Error]:
        """What a TDL grammar has that may not work as its author meant, such as a setting that is not supported."""
        return self._rules.warnings()

    def knows(self, word: str) -> bool:
        """Whether some rule may take this word."""
        return self._rules.knows(word)

    def read(self, scene: SceneLike) -> Reading:
        """The best reading of a scene, which may be a dict in the form of a JSON scene."""
        return self.readings(scene, 1)[0]

    def readings(self, scene: SceneLike, most: int) -> list[Reading]:
        """Up to `most` readings, the best first."""
        return self._rules.readings(as_scene(scene), _at_least_one(most))

    def sketch(self) -> Sketch[Reading]:
        """An empty page of strokes that this grammar reads."""
        return Sketch(self._rules.sketch(), Pad.reading)

    @property
    def formats(self) -> list[str]:
        """Those in which its readings can be written."""
        return self._rules.formats()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("grammar", *self._fields)


class Notation:
    """A notation of nodes and arrows, such as `flowchart`, from `Engine.notation` or `load_notation`."""

    def __init__(self, program: Program) -> None:
        self._rules = program.compiled.notation(program)
        self._fields = (program, program.state())

    def read(self, scene: SceneLike) -> Diagram:
        """The best reading of a scene, which may be a dict in the form of a JSON scene."""
        return self.readings(scene, 1)[0]

    def readings(self, scene: SceneLike, most: int) -> list[Diagram]:
        """Up to `most` different readings, the best first."""
        return self._rules.readings(as_scene(scene), _at_least_one(most))

    def sketch(self) -> Sketch[Diagram]:
        """An empty page of strokes that this notation reads."""
        return Sketch(self._rules.sketch(), lambda pad: pad.diagram(self._rules))

    @property
    def formats(self) -> list[str]:
        """Those in which its diagrams can be written."""
        return self._rules.formats()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("notation", *self._fields)
