"""Sentences, scenes, and how a notebook shows them."""

import json
import pickle
import shutil
from xml.etree import ElementTree

import nltk
import pytest
from IPython.core.formatters import DisplayFormatter

import fpatr


@pytest.fixture(scope="module")
def math():
    return fpatr.load_grammar("math")


def shown(thing):
    """What Jupyter is sent."""
    return DisplayFormatter().format(thing)[0]


def drawn_text(thing):
    return " ".join(ElementTree.fromstring(shown(thing)["image/svg+xml"]).itertext())


def test_trees_are_those_that_nltk_finds(root):
    path = root / "examples/agreement.fcfg"
    words = ["the", "heron", "eats", "the", "fish"]
    ours = [tree.to_nltk() for tree in fpatr.load_grammar(path).parse(words)]
    theirs = list(nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(path.read_text())).parse(words))
    labels = lambda tree: [part.label()[nltk.featstruct.TYPE] for part in tree.subtrees()]  # noqa: E731
    assert [[part.label() for part in tree.subtrees()] for tree in ours] == [labels(tree) for tree in theirs]
    assert [tree.treepositions() for tree in ours] == [tree.treepositions() for tree in theirs]


def test_a_delph_in_grammar_loads_from_its_usual_folders_and_pickles(root, tmp_path):
    home = shutil.copytree(root / "examples/tdl", tmp_path / "english")
    config = (home / "config.tdl").read_text()
    for file in home.iterdir():
        config = config.replace(f'"{file.name}"', f'"../{file.name}"')
    assert "../" in config
    (home / "ace").mkdir()
    (home / "ace/config.tdl").write_text(config)
    pickled = pickle.dumps(fpatr.load_grammar(home / "ace/config.tdl"))
    shutil.rmtree(home)
    grammar = pickle.loads(pickled)
    assert (grammar.tokens("The flies napped."), grammar.warnings) == (["The", "flies", "napped"], [])
    assert grammar.parse("The flies napped.").best().to_nltk().leaves() == ["The", "flies", "napped"]
    assert "accusative" in grammar.parse("Her sees Kim.").explain()


def test_a_forest_is_counted_and_listed_lazily(engine):
    engine.load("pairs.fpatr", 's[sem: a] --> "a" @ 1. s[sem: pair[X, Y]] --> s[sem: X], s[sem: Y].')
    grammar = engine.grammar(restrict="sem")
    assert grammar.parse(["a"] * 40).count() == 680425371729975800390
    tree = next(iter(grammar.parse("a a")))
    assert tree.category == fpatr.Record("s", sem=fpatr.Tuple("pair", ["a", "a"]))
    assert (tree.cost, tree.covered, tree.rule.line, tree.waiting) == (2, [0, 1], 1, [])
    assert json.loads(tree.to_json())["end"] == 2
    assert (grammar.knows("b"), bool(grammar.parse("a b")), list(grammar.parse(""))) == (False, False, [])
    with pytest.raises(fpatr.InputError, match="no rule makes"):
        engine.grammar(start="np")


def test_a_very_deep_tree_converts(engine):
    engine.load("chain.fpatr", 's --> "a". s --> s, "b".')
    tree, depth = engine.grammar().parse(["a"] + ["b"] * 3000).best().to_nltk(), 0
    while isinstance(tree, nltk.Tree):
        tree, depth = tree[0], depth + 1
    assert depth == 3001


def test_a_pdf_is_read_from_a_path_or_bytes(root, math):
    path = root / "examples/scenes/paper.pdf"
    scenes = fpatr.read_scenes(path)
    assert [scene.box for scene in fpatr.read_scenes(path.read_bytes())] == [scene.box for scene in scenes]
    [only] = fpatr.read_scenes(path, pages=[1], region=scenes[0].box)
    assert str(math.read(only)) == str(math.read(scenes[0])) != ""
    with pytest.raises(fpatr.InputError, match="no page 99"):
        fpatr.read_scenes(path, pages=[99])
    with pytest.raises(fpatr.InputError, match="damaged"):
        fpatr.read_scenes(path.read_bytes()[:500])


def test_a_bad_scene_need_not_lose_the_others():
    lines = b'{"objects": [{"label": "x"}]}\n{"id": "b", "objects": [{"label": "x", "box": [0, 0, 1, 1]}]}'
    with pytest.raises(fpatr.InputError, match="line 1"):
        fpatr.read_scenes(lines)
    with pytest.warns(UserWarning, match="line 1"):
        [scene] = fpatr.read_scenes(lines, errors="warn")
    assert (scene.id, scene.objects[0].label, scene.objects[0].box) == ("b", "x", (0, 0, 1, 1))


@pytest.mark.parametrize("scene", [{}, {"objects": [{"label": "x", "box": [0, 0, float("nan"), 1]}]}, {"objects": {1}}])
def test_a_dict_that_is_no_scene_is_refused(math, scene):
    with pytest.raises(fpatr.InputError):
        math.read(scene)


def test_a_formula_is_read_and_typeset(math):
    objects = [{"id": "a", "label": "x", "box": (0, 10, 10, 20)}, {"id": "b", "label": "2", "box": (11, 4, 16, 12)}]
    best, second = math.readings({"objects": objects}, 2)
    assert (best.relations, best.labels, best.left_over) == ([("a", "sup", "b")], {"a": "x", "b": "2"}, [])
    assert best.cost < second.cost
    assert "<msup>" in best.write("mathml")
    assert shown(best) == {"text/plain": "<Reading x^{2}>", "text/latex": "$$x^{2}$$"}
    with pytest.raises(fpatr.Error, match="cannot write `troff`"):
        best.write("troff")


def test_the_wrong_kind_of_rules_is_named(math):
    with pytest.raises(fpatr.InputError, match="only for scenes"):
        math.parse("x + y")
    with pytest.raises(fpatr.LoadError, match="load_notation"):
        fpatr.load_grammar("flowchart")


def test_a_diagram(root):
    flowchart = fpatr.load_notation("flowchart")
    diagram = flowchart.read(*fpatr.read_scenes(root / "examples/diagrams/gcd.drawio"))
    assert {end for arrow in diagram.arrows for end in (arrow.source, arrow.target)} == {it.id for it in diagram.nodes}
    assert "while" in diagram.write("pseudocode")
    assert str(diagram).startswith("flowchart")
    assert all(diagram.write(format) for format in flowchart.formats)
    assert diagram.nodes[0].text in drawn_text(diagram)
    with pytest.raises(fpatr.InputError, match="mermaid"):
        diagram.write("troff")


def test_terms_and_trees_draw_themselves(engine):
    engine.load("tiny.fpatr", 's[mood: glad] --> "<hi>".')
    answer, forest = engine.query("X = np[num: N], N > 1, Y = T", T="</svg>").first(), engine.grammar().parse("<hi>")
    assert all(word in drawn_text(answer) for word in ("np", "num", "> 1", "</svg>"))
    assert "num" in drawn_text(answer.state)
    assert "num" in drawn_text(answer.term("X"))
    assert "<hi>" in drawn_text(forest)
    assert "glad" in drawn_text(forest.best().term)
    assert "<hi>" in drawn_text(forest.best())
    assert list(shown(engine.state().bind(X=range(100_000)))) == ["text/plain"]
    assert answer.picture("dot").startswith("digraph")
