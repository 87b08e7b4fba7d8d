"""Bare strokes, at once and in a sketch."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fpatr


@pytest.fixture(scope="module")
def math():
    return fpatr.load_grammar("math")


@pytest.mark.parametrize(
    ("load", "name", "file", "format", "part"),
    [
        (fpatr.load_grammar, "math", "strokes.json", "latex", r"\frac"),
        (fpatr.load_notation, "flowchart", "flowchart-strokes.json", "mermaid", "-->"),
    ],
)
def test_a_sketch_reads_as_a_scene_of_its_strokes_does(root, load, name, file, format, part):
    rules, [scene] = load(name), fpatr.read_scenes(root / "examples/scenes" / file)
    whole, sketch = rules.read(scene), rules.sketch()
    for points in scene.strokes:
        sketch.add(np.array(points))
    assert part in sketch.write(format)
    assert (sketch.read().symbols, sketch.read().relations) == (whole.symbols, whole.relations)
    used = [stroke for symbol in whole.symbols for stroke in symbol.strokes] + whole.set_aside
    assert sorted(used) == list(sketch.strokes) == list(range(len(scene.strokes)))


def test_a_pin_holds_and_a_copy_goes_its_own_way(math):
    sketch = math.sketch()
    assert sketch.write("latex") == ""
    stroke = sketch.add([(0, 0, 0.01), (0, 40, 0.2)])
    before, [symbol] = copy.copy(sketch), sketch.read().symbols
    other, _ = symbol.alternatives[0]
    sketch.pin(symbol.strokes, other)
    assert [(it.label, it.is_pinned) for it in sketch.read().symbols] == [(other, True)]
    assert before.read().symbols == [symbol]
    assert (sketch.unpin(stroke), sketch.read().symbols) == (True, [symbol])
    assert sketch._repr_latex_() == f"$${sketch.read().parts[0]}$$"
    assert (sketch.erase(stroke), sketch.erase(stroke), sketch.erase(-1), sketch.strokes) == (True, False, False, {})


def test_bad_strokes_change_nothing(math):
    sketch = math.sketch()
    for points in ([], [(0, float("nan"))]):
        with pytest.raises(fpatr.InputError, match="cannot be added"):
            sketch.add(points)
    with pytest.raises(fpatr.InputError, match="cannot be pinned"):
        sketch.pin([7], "x")
    assert sketch.strokes == {}


def test_threads_take_turns_at_a_sketch(math):
    sketch = math.sketch()

    def draw(at):
        number = sketch.add([(30 * at, 0), (30 * at, 40)])
        return number, sketch.read()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(number for number, _ in pool.map(draw, range(4))) == list(sketch.strokes) == [0, 1, 2, 3]
