"""Pickles, in this process and in others, whole and damaged."""

import math
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pytest

import fpatr
from fpatr import Atom, OneOf, Record, Tuple

RULES = """
    use "prices.fpatr".
    use fd.
    dynamic stock/2.
    :: order[count: N] | default(N, 1).
    s[n: N] --> np[n: N], "runs".
    np[n: 1] --> "kim".
"""


def everything(folder):
    """One of each thing that pickles. `pickles/format-1.pickle` is this, as format 1 wrote it."""
    (folder / "prices.fpatr").write_text("price(small) -> 3. price(large) -> 5.")
    (folder / "shop.toml").write_text("open = 9")
    engine = fpatr.Engine(limits=fpatr.Limits(steps=100_000), allow_files=folder)
    engine.register_fn("root", math.isqrt)
    engine.register_relation("below", range, arity=1)
    engine.register_data("shop", folder / "shop.toml")
    engine.load("shop.fpatr", RULES)
    engine.add_fact("stock", "nail", 3)
    flowchart = fpatr.load_notation("flowchart")
    try:
        engine.query("X = lenght([])")
    except fpatr.LoadError as caught:
        error = caught
    return {
        "engine": engine,
        "state": engine.state().add("Total = root(Area) * price(Size)"),
        "answer": engine.query("B = A + 1, C = [c: A]").first(),
        "term": engine.query("X = [self: X, size: {1..99999}]").first().term("X"),
        "schema": engine.schema("order"),
        "grammar": engine.grammar(start="np", limits=fpatr.Limits(time=60)),
        "notation": flowchart,
        "values": [Atom("a"), Record("np", n=1), Tuple("pair", [1, 2]), OneOf([1, 2])],
        "error": error,
    }


def check(found):
    engine = found["engine"]
    goal = "stock(Item, N), P = price(large), R = root(17), below(2, B), O = shop().open"
    assert engine.query(goal).first() == {"Item": "nail", "N": 3, "P": 5, "R": 4, "B": 0, "O": 9}
    assert engine.limits == fpatr.Limits(steps=100_000)
    assert found["state"].add("Size = large, Area = 16, stock(_, 3)")["Total"] == 20
    assert (type(found["answer"]), list(found["answer"])) == (fpatr.Answer, ["B", "A", "C"])
    assert str(found["answer"]) == "C = [c: A] if B = A + 1"
    assert found["term"].feature("self").is_same(found["term"])
    assert found["schema"].validate({}).value == {"count": 1}
    assert str(found["grammar"].parse("kim").best()) == "(np kim)"
    assert "pseudocode" in found["notation"].formats
    assert repr(found["values"]) == "[Atom('a'), Record('np', {'n': 1}), Tuple('pair', [1, 2]), OneOf([1, 2])]"
    assert (found["error"].place.text, found["error"].hint) == ("lenght", "did you mean `length`?")


def test_everything_opens_in_another_process_without_its_files(tmp_path):
    made = everything(tmp_path)
    check(made)
    pickled = pickle.dumps(made)
    for file in tmp_path.iterdir():
        file.unlink()
    script = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    back = subprocess.run([sys.executable, "-c", script], input=pickled, stdout=subprocess.PIPE, check=True).stdout
    check(pickle.loads(back))


@pytest.mark.parametrize("file", ["format-1.pickle"])
def test_each_format_still_opens(file):
    check(pickle.loads((Path(__file__).parent / "pickles" / file).read_bytes()))


def test_engines_from_one_pickle_have_facts_of_their_own(engine):
    engine.load("facts.fpatr", "dynamic seen/1.")
    pickled = pickle.dumps(engine)
    pickle.loads(pickled).add_fact("seen", 1)
    assert pickle.loads(pickled).query("seen(_)").first() is None


def test_a_state_keeps_the_program_that_it_began_with(engine):
    state = engine.state().add("X > 1")
    engine.load("more.fpatr", "p.")
    assert str(pickle.loads(pickle.dumps(state))) == "yes if X > 1"


def test_a_newer_format_is_refused(engine):
    restore, (_, *fields) = engine.__reduce__()
    with pytest.raises(fpatr.InputError, match=r"format 2, .* up to 1"):
        restore(2, *fields)
    with pytest.raises(fpatr.InputError, match="damaged"):
        restore(1, *fields[:-1])


def test_any_changed_byte_of_a_program_or_a_state_is_noticed(engine):
    engine.load("shop.fpatr", "price(small) -> 3.")
    pickled = pickle.dumps(engine.state().add("Total = price(Size)"))
    texts = [part.encode() if isinstance(part, str) else part for _, part, _ in pickletools.genops(pickled)]
    payloads = [text for text in texts if isinstance(text, bytes) and len(text) > 50]
    assert len(payloads) == 3
    for payload in payloads:
        start = pickled.index(payload)
        for at in range(start, start + len(payload)):
            with pytest.raises(fpatr.InputError):
                pickle.loads(pickled[:at] + bytes([pickled[at] ^ 1]) + pickled[at + 1 :])


def test_what_does_not_pickle_says_so(engine):
    engine.load("s.fpatr", 's --> "a".')
    forest = engine.grammar().parse("a")
    for thing in (engine.query("true"), engine.prepare("true"), forest, forest.best()):
        with pytest.raises(TypeError, match=r"cannot pickle a .*; "):
            pickle.dumps(thing)
    with pytest.raises(fpatr.ConversionError, match="`X`"):
        pickle.dumps(engine.state().bind(X=fpatr.Opaque(object())))
