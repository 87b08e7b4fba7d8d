"""Queries, states, facts, loading, validation and errors."""

import copy
import traceback
from collections.abc import Mapping
from dataclasses import dataclass

import pytest

import fpatr
from fpatr import Limits


def test_an_answer_is_a_mapping_and_always_true(engine):
    answer = engine.query("X = 1, Y = [X], _Hidden = 2").first()
    assert isinstance(answer, Mapping)
    assert answer == dict(answer) == {**answer} == dict(answer.items()) == {"X": 1, "Y": [1]}
    assert (len(answer), list(answer.values()), answer.get("Z", 5), 3 in answer) == (2, [1, [1]], 5, False)
    assert engine.query("X = 1, _ > 1").first() != {"X": 1}
    assert engine.query("true").first()
    with pytest.raises(KeyError):
        answer["Z"]
    with pytest.raises(TypeError, match="first"):
        bool(engine.query("false"))


def test_the_orders_of_search(engine):
    engine.load("stuck.fpatr", "p(X) :- p(X). p(found).")
    assert engine.query("p(X)", search="fair").first()["X"] == "found"
    assert [one["C"] for one in engine.query("member(C, [3, 1, 2])", best_first="C")] == [1, 2, 3]
    assert [one["C"] for one in engine.query("member(C, [3, 1, 2])", search="parallel")] == [3, 1, 2]


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"x": 1}, TypeError, "a variable starts with a capital"),
        ({"Y": 1}, fpatr.ConversionError, "no variable `Y`"),
        ({"search": "wide"}, ValueError, "'fair'"),
        ({"search": "fair", "best_first": "X"}, ValueError, "both"),
        ({"limits": 5}, TypeError, "Limits"),
    ],
)
def test_a_wrong_keyword_is_named(engine, keywords, error, message):
    with pytest.raises(error, match=message):
        engine.query("X = 1", **keywords)


@pytest.mark.parametrize("fields", [{"steps": -1}, {"time": float("nan")}, {"nesting": 10_000}, {"steps": 1.5}])
def test_limits_are_checked(fields):
    with pytest.raises((ValueError, TypeError), match=next(iter(fields))):
        Limits(**fields)


@pytest.mark.parametrize(
    ("limits", "goal", "error"),
    [
        (Limits(steps=100), "grow([])", fpatr.StepLimitError),
        (Limits(time=0.01), "grow([])", fpatr.TimeLimitError),
        (Limits(memory=1 << 20), "grow([])", fpatr.MemoryLimitError),
        (Limits(integer_bits=128), "N = 200, X = 3 ** N", fpatr.SizeLimitError),
    ],
)
def test_each_limit_has_its_error_and_says_how_to_raise_it(engine, limits, goal, error):
    engine.load("grow.fpatr", "grow(L) :- grow([1 | L]), L = [].")
    with pytest.raises(error, match=r"`Limits\(\w+=...\)`"):
        engine.query(goal, limits=limits).first()


def test_a_time_limit_keeps_the_best_answer(engine):
    with pytest.raises(fpatr.TimeLimitError) as caught:
        engine.query("minimize(X mod 7, between(1, 10 ** 15, X))", limits=Limits(time=0.5)).first()
    assert caught.value.best_answer == {"X": 7}


def test_reasons_and_proofs(engine):
    engine.load("rules.fpatr", "adult(P) :- P.age >= 18. dynamic edge/2.")
    query = engine.query("adult(P)", reasons=True, P={"name": "Ann"})
    assert query.first().waiting[0].place.text == "P.age >= 18"
    assert "P.age" in query.reasons_for_waiting()[0].message
    engine.add_fact("edge", 1, 2)
    query = engine.query("edge(1, X)", reasons=True)
    assert query.first()
    assert "edge(1, 2)" in query.proofs()[0]
    with pytest.raises(ValueError, match="reasons=True"):
        engine.query("false").reasons()


def test_a_failed_load_lists_every_error_and_changes_nothing(engine):
    with pytest.raises(fpatr.LoadError) as caught:
        engine.load("bad.fpatr", "p :- nowhere.\nq :- né(1).")
    assert [(one.place.line, one.place.text) for one in (caught.value, *caught.value.others)] == [
        (1, "nowhere"),
        (2, "né"),
    ]
    shown = "".join(traceback.format_exception(caught.value))
    assert "fpatr.LoadError: " in shown
    assert "| q :- né(1)." in shown
    engine.load("good.fpatr", "p.")
    assert [type(one) for one in engine.check("more.fpatr", "q(X) :- p, r.")] == [fpatr.LoadError, fpatr.ProgramWarning]
    with pytest.raises(fpatr.EvaluationError, match=r"X \+ 1"):
        engine.query("Y = X + 1", X="a").first()
    with pytest.raises(fpatr.LoadError, match="nest"):
        engine.query("X = " + "[" * 10_000 + "]" * 10_000)


def test_a_program_reads_only_the_files_that_it_is_allowed(tmp_path, engine):
    (tmp_path / "rules").mkdir()
    (tmp_path / "outer.fpatr").write_text("outer.")
    (tmp_path / "rules/inner.fpatr").write_text("inner.", encoding="utf-16")
    (tmp_path / "rules/near.fpatr").write_text('use "inner.fpatr".')
    (tmp_path / "rules/far.fpatr").write_text('use "../outer.fpatr".')
    engine.load_file(tmp_path / "rules/near.fpatr")
    assert engine.query("inner").first()
    with pytest.raises(fpatr.LoadError, match="outside the allowed folder"):
        engine.load_file(tmp_path / "rules/far.fpatr")
    with pytest.raises(fpatr.LoadError, match="may not read files"):
        engine.load("main.fpatr", f'use "{tmp_path}/outer.fpatr".')
    with pytest.raises(FileNotFoundError):
        engine.load_file(tmp_path / "none.fpatr")
    wider = fpatr.Engine(allow_files=tmp_path)
    wider.load_file(tmp_path / "rules/far.fpatr")
    wider.load("main.fpatr", 'use "rules/inner.fpatr".')
    assert wider.query("outer, inner").first()


def test_data_files(tmp_path, engine):
    (tmp_path / "app.yaml").write_text("web:\n  port: 80\n")
    (tmp_path / "bad.json").write_text('{\n"a": }')
    engine.register_data("config", tmp_path / "app.yaml")
    assert engine.query("P = config().web.port").first() == {"P": 80}
    with pytest.raises(fpatr.InputError, match=r"bad.json:2:"):
        engine.register_data("bad", tmp_path / "bad.json")


def test_states_never_change(engine):
    start = engine.state().add("Size = {1..5}, Double = Size * 2")
    assert start.add("Size > Least", Least=4) == {"Size": 5, "Double": 10, "Least": 4}
    assert (start.bind(Size=9), start["Size"], start.settled) == (None, {1, 2, 3, 4, 5}, False)
    assert [one.state["Double"] for one in start.query("member(Size, [2, 7, 3])")] == [4, 6]
    assert engine.restore(start.save()).bind(Size=1)["Double"] == 2
    with pytest.raises(TypeError, match="no variable"):
        start.bind(size=1)


def test_facts(engine):
    @dataclass
    class Road:
        start: str
        end: str

    engine.load("roads.fpatr", "dynamic road/2. dynamic note/1.")
    roads, before, twin = engine.prepare("road(A, B)"), engine.state(), copy.copy(engine)
    assert engine.add_facts("road", iter([Road("b", "a"), ("b", "a"), ["c", "d"]])) == 2
    assert (engine.add_fact("note", [1, 2]), engine.add_fact("note", [1, 2])) == (True, False)
    assert engine.add_facts("note", [Road("x", "y")]) == 1
    assert [one["N"] for one in engine.query("note(N)")] == [[1, 2], {"start": "x", "end": "y"}]
    with pytest.raises(fpatr.ConversionError, match="takes 2 arguments"):
        engine.add_facts("road", [("e", "f"), ("g",)])
    assert engine.remove_facts("road", [("c", "d"), ("e", "f")]) == 1
    assert list(roads.query()) == [{"A": "b", "B": "a"}]
    assert list(before.query("road(_, _)")) == list(twin.query("road(_, _)")) == []
    added = before.with_fact("road", 1, 2)
    assert added.add("road(1, 2)")
    assert not added.without_fact("road", 1, 2).add("road(1, 2)")


def test_validation(engine):
    engine.load("app.fpatr", ":: app[ports: L & list, name: string] | each(fn(N) -> N > 0, L).")
    schema = engine.schema("app")
    assert schema.validate({"ports": [1]}).value == {"ports": [1]}
    assert schema.validate({"ports": [2**200]}).value["ports"] == [2**200]
    wrong = schema.validate({"ports": [1, 0], "name": 3})
    assert (bool(wrong), wrong.value) == (False, None)
    assert [(one.kind, one.path, one.rule.file) for one in wrong.violations] == [
        ("mismatch", ("name",), "app.fpatr"),
        ("failed", ("ports", 1), "app.fpatr"),
    ]
    with pytest.raises(fpatr.LoadError, match="no sort `ap`"):
        engine.schema("ap")
