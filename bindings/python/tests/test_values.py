"""Values on their way in and out."""

import collections
import datetime
import enum
import types
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pytest

import fpatr
from fpatr import Atom, ConversionError, OneOf, Opaque, Record, Term, Tuple

SAME = fpatr.Engine().prepare("Y = X")


def of(text):
    return fpatr.Engine().query(text).first()["X"]


class Size(enum.Enum):
    SMALL = "small"
    LARGE = Atom("large")


class Point(NamedTuple):
    x: float
    y: float


@dataclass
class Shape:
    size: Size
    corners: list[Point]
    inner: "Shape | None" = None
    tags: dict[int, Literal["a", "b"]] = field(default_factory=dict)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "null"),
        (True, "true"),
        (-3, "-3"),
        (2**63, "9223372036854775808"),
        (-(2**63), "-9223372036854775808"),
        (-(2**127) - 1, "-170141183460469231731687303715884105729"),
        (0.1, "0.1"),
        ("né😀", '"né😀"'),
        (Atom("ann"), "ann"),
        (Atom("Ann Lee"), "'Ann Lee'"),
        ([], "[]"),
        ([1, ["a"]], '[1, ["a"]]'),
        ({"a": {"b": 1}}, "[a: [b: 1]]"),
        (Record("np", num=Atom("sg")), "np[num: sg]"),
        (Record("np"), "np[]"),
        (Tuple("pair", [1, Atom("a")]), "pair[1, a]"),
        (OneOf([1, 2.5]), "{1 2.5}"),
        (OneOf([Atom("a"), "b"]), '{a "b"}'),
    ],
)
def test_a_value_is_this_term_and_comes_back_the_same(value, text):
    answer = SAME.first(X=value)
    assert str(answer.term("Y")) == text
    assert repr(answer["Y"]) == repr(value) == repr(of(f"X = {text}"))


def test_an_empty_dict_and_an_integer_of_a_million_bits_come_back():
    assert SAME.first(X={})["Y"] == {}
    assert fpatr.Engine().query("Y = 1 - X", X=1 << 1_000_000).first()["Y"] == 1 - (1 << 1_000_000)


@pytest.mark.parametrize(
    ("value", "plain"),
    [
        ((1, 2), [1, 2]),
        (range(2), [0, 1]),
        (collections.deque([1]), [1]),
        (types.MappingProxyType({1: 2}), {"1": 2}),
        (collections.Counter("aa"), {"a": 2}),
        (np.arange(4).reshape(2, 2), [[0, 1], [2, 3]]),
        ([np.float32(0.5), np.int8(1), np.bool_(True), np.str_("a")], [0.5, 1, True, "a"]),
        ([Size.SMALL, Size.LARGE], ["small", Atom("large")]),
        (Point(1, 2), {"x": 1, "y": 2}),
    ],
)
def test_other_objects_go_in_as_plain_data(value, plain):
    assert repr(SAME.first(X=value)["Y"]) == repr(plain)


def test_dataclasses_go_in_and_come_out():
    shape = Shape(Size.SMALL, [Point(0.0, 1.5)], Shape(Size.LARGE, []), {-1: "a"})
    assert SAME.first(X=shape).get_as("Y", Shape) == shape
    assert SAME.first(X=shape).term("Y").to(Shape) == shape
    partial = of("X = shape[size: small, corners: [[x: 1, y: 2]], inner: _, more: 1]")
    assert repr(fpatr.convert(partial, Shape)) == repr(Shape(Size.SMALL, [Point(1.0, 2.0)]))
    assert fpatr.convert(of("X = pair[1, a]"), tuple[int, str]) == (1, "a")
    assert fpatr.convert(of("X = {1 2}"), set[int]) == {1, 2}


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("[size: small]", Shape, "`value`: it has no feature `corners`"),
        ("[size: tiny, corners: []]", Shape, "`value.size`: it is Atom.'tiny'., which is no Size"),
        ("[size: small, corners: [[x: 1, y: _]]]", Shape, r"`value.corners\[0\].y`: it is <Term _>"),
        ("true", int, "no int"),
        ("{1 2}", list[int], "no list"),
        ("[1]", tuple[int, int], "no tuple"),
        ('"a"', int | None, "no int"),
    ],
)
def test_what_does_not_fit_a_type_says_where(text, kind, message):
    with pytest.raises(ConversionError, match=message):
        fpatr.convert(of(f"X = {text}"), kind)


def cyclic():
    ring = {}
    ring["next"] = [ring]
    return ring


def nested(depth, wrap):
    value = "x" * 2000
    for _ in range(depth):
        value = wrap(value)
    return value


@dataclass
class Unreadable:
    size: int = field(init=False)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: {"a": [1, {2}]}, r"`X.a\[1\]`: a set has no form.*OneOf"),
        (datetime.date.today, "type date has no form"),
        (lambda: b"bytes", "type bytes has no form"),
        (lambda: Shape, "type type has no form"),
        (lambda: float("nan"), "not a finite number"),
        (lambda: "\ud800", "surrogates"),
        (lambda: {(1, 2): 3}, "cannot be the name of a feature"),
        (lambda: {1: 0, "1": 0}, "twice"),
        (lambda: OneOf([(1, 2)]), "cannot be a member"),
        (lambda: Record("int", a=1), "sort of values"),
        (lambda: Record(3), "str"),
        (Unreadable, "no attribute 'size'"),
        (cyclic, "cyclic"),
        (lambda: nested(100_000, lambda inner: [inner]), "nests deeper"),
        (lambda: nested(200, lambda inner: Tuple("t", [Record("r", a=Point(inner, 0))])), "nests deeper"),
        (lambda: nested(100, lambda inner: [inner, inner]), "too large a tree"),
    ],
)
def test_what_cannot_be_a_term_is_refused(make, message):
    with pytest.raises(ConversionError, match=message):
        SAME.first(X=make())


def test_a_dict_may_change_while_it_is_read():
    class Meddler:
        def __index__(self):
            given.clear()
            return 1

    given = {"a": Meddler(), "b": 2}
    assert SAME.first(X=given)["Y"] == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("_", "unbound"),
        ("int", "record"),
        ("[1 | _]", "list"),
        ("[1 | X]", "list"),
        ("{1..1000000}", "choice"),
        ("{1 1.0}", "choice"),
        ('{a "a"}', "choice"),
        ("fn(N) -> N", "function"),
    ],
)
def test_what_python_has_no_value_for_stays_a_term(text, kind):
    term = of(f"X = {text}")
    assert (type(term), term.kind) == (Term, kind)
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(term)


def test_a_term_can_be_taken_apart_and_given_back():
    term = fpatr.Engine().query("X = box[size: {1..99999}, tags: [a | _], self: X]").first().term("X")
    assert (term.name, list(term.features)) == ("box", ["self", "size", "tags"])
    assert term.feature("self").is_same(term)
    assert term.feature("size").choices(3) == [1, 2, 3]
    assert (term.feature("tags").items[0].value, term.feature("tags").rest.kind) == ("a", "unbound")
    assert term.value["self"].is_same(term)
    assert str(SAME.first(X=term).term("Y")) == str(term)


def test_deep_and_shared_terms_come_out_without_being_unfolded(engine):
    engine.load("nest.fpatr", "nest(0) -> []. nest(N) -> [Inner, Inner] | Inner = nest(N - 1).")
    value, levels = engine.query("X = nest(5000)").first()["X"], 0
    while isinstance(value, list):
        assert value[0] is value[1]
        value, levels = value[0], levels + 1
    assert (levels, value.kind) == (100, "list")


def test_an_opaque_object_is_itself(engine):
    one, other = object(), object()
    assert SAME.first(X=[Opaque(one)])["Y"][0] is one
    assert SAME.first(X=Opaque(one), Y=Opaque(one))
    assert not SAME.first(X=Opaque(one), Y=Opaque(other))


def test_a_declared_sort_is_an_atom_both_ways(engine):
    engine.load("sorts.fpatr", "red <| colour.")
    answer = engine.query("X = colour, Y = red", X=Atom("red")).first()
    assert repr(answer["X"]) == repr(answer["Y"]) == "Atom('red')"


def test_records_of_different_sorts_differ():
    assert Record("a", x=1) == {"x": 1} == Record("b", x=1) != Record("a", x=1)
