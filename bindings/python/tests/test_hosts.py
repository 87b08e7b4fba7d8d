"""Python's functions, called by the engine."""

import gc
import itertools
import math
import weakref
from dataclasses import dataclass

import pytest

import fpatr


@dataclass
class Box:
    width: int
    height: int


def test_a_call_waits_for_its_arguments(engine):
    engine.register_fn("root", math.isqrt)
    state = engine.state().add("R = root(N)")
    assert [str(goal) for goal in state.waiting] == ["R = root(N)"]
    assert state.bind(N=10**60)["R"] == 10**30


def test_results(engine):
    engine.register_fn("look", {"a": 1, "none": fpatr.Atom("null"), "some": fpatr.OneOf([1, 2])}.get, arity=1)
    look = engine.prepare("V = look(K)")
    assert [look.first(K=key)["V"] for key in ("a", "none", "some")] == [1, None, {1, 2}]
    assert look.first(K="b") is None


def test_arities(engine):
    engine.register_fn("scale", lambda n, by=2: n * by)
    engine.register_fn("most", max, arity=12)
    assert engine.query(f"L = [scale(1), scale(1, 5), most{tuple(range(12))}]").first()["L"] == [2, 5, 11]
    for arguments, message in [(("f", max), "give `arity`"), ((lambda: 1,), "no name"), (("f", 3), "callable")]:
        with pytest.raises(TypeError, match=message):
            engine.register_fn(*arguments)


def test_annotated_parameters_get_dataclasses(engine):
    @engine.register_fn
    def area(boxes: "list[Box]", scale: "Unknown") -> int:  # noqa: F821
        return scale * sum(box.width * box.height for box in boxes)

    assert engine.query("A = area([[width: 2, height: 3], B], 2)", B=Box(1, 1)).first()["A"] == 14
    with pytest.raises(fpatr.HostError, match=r"`boxes\[0\]`: it has no feature `height`"):
        engine.query("A = area([[width: 2]], 1)").first()


def test_a_relation_is_asked_only_as_far_as_needed(engine):
    engine.register_relation("from", itertools.count, arity=1)
    assert engine.query("from(5, N), N mod 4 == 0").first()["N"] == 8


def broken(_):
    raise KeyError("the cause")


def broken_later(_):
    yield 1
    raise KeyError("the cause")


@pytest.mark.parametrize("search", ["depth", "parallel"])
@pytest.mark.parametrize("goal", ["X = function(1)", "at_once(1, X)", "later(1, X)", "print(1)"])
def test_an_exception_is_the_cause_of_the_error(goal, search):
    engine = fpatr.Engine(output=broken)
    engine.register_fn("function", broken)
    engine.register_relation("at_once", broken)
    engine.register_relation("later", broken_later)
    with pytest.raises(fpatr.HostError, match="the cause") as caught:
        list(engine.query(goal, search=search))
    assert isinstance(caught.value.__cause__, KeyError)
    assert caught.value.__cause__.__traceback__
    assert caught.value.place.text in goal
    assert engine.query("true").first()


def test_a_result_that_is_no_term_is_an_error(engine):
    engine.register_fn("odd", lambda: [object()])
    with pytest.raises(fpatr.HostError, match=r"`result\[0\]`"):
        engine.query("X = odd()").first()


def test_an_exit_passes_through_even_a_validation(engine):
    def leave(_):
        raise SystemExit(3)

    engine.register_fn(leave)
    engine.load("app.fpatr", ":: app[a: A] | leave(A).")
    with pytest.raises(SystemExit):
        engine.query("leave(1)", search="parallel").first()
    with pytest.raises(SystemExit):
        engine.schema("app").validate({"a": 1})
    assert engine.query("true").first()


def test_a_function_may_use_its_engine_but_not_for_ever(engine):
    @engine.register_fn
    def down(n):
        engine.add_fact("seen", n)
        return 0 if n == 0 else engine.query("M = down(N - 1) + 1", N=n).first()["M"]

    engine.load("seen.fpatr", "dynamic seen/1.")
    assert engine.query("M = down(20)").first()["M"] == 20
    with pytest.raises(fpatr.HostError, match="more than 32 queries deep"):
        engine.query("M = down(-1)").first()


def test_a_function_cannot_run_the_query_that_called_it(engine):
    engine.register_fn("again", lambda: query.first())
    query = engine.query("again()")
    with pytest.raises(fpatr.HostError, match="already running"):
        query.first()


def test_functions_live_as_long_as_something_can_call_them():
    class Owner:
        def __init__(self):
            self.engine = fpatr.Engine(output=self.double)
            self.engine.register_fn(self.double)
            self.goal, self.state = self.engine.prepare("Y = double(X)"), self.engine.state().add("Y = double(X)")

        def double(self, n):
            return 2 * n

    owner = Owner()
    alive, state = weakref.ref(owner), owner.state
    del owner
    gc.collect()
    assert state.bind(X=2)["Y"] == 4
    del state
    gc.collect()
    assert alive() is None


def test_print(capsys):
    fpatr.Engine().query('print("a"), print([1 + 1])').first()
    fpatr.Engine(output=None).query('print("b")').first()
    assert capsys.readouterr().out == "a\n[2]\n"
