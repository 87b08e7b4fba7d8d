//! The library on long lists, whole or known piece by piece. At this length, work that grew with its square would not
//! end in hours. And its hints.

use fpatr::Engine;

const PROGRAM: &str = "
    size() -> 100000.
    numbers() -> map(fn(N) -> N * 7919 mod size(), range(1, size())).
    from(N) -> [N | lazy from(N + 1)].

    % Each gives the first list its elements from the second, with a call between one and the next.
    spine([], []).
    spine([X | T], [X | Xs]) :- spine(T, Xs).
    blanks(L) -> map(fn(_) -> _, L).
    forwards(L, Xs) :- spine(L, Xs).
    backwards(L, Xs) :- spine(reverse(L), reverse(Xs)).";

fn holds(goal: &str) {
    let mut engine = Engine::new();
    engine.load("long.fpatr", PROGRAM).unwrap();
    let answer = engine.query(goal).unwrap().next().unwrap_or_else(|| panic!("no answer to {goal}")).unwrap();
    assert_eq!(answer.to_string(), "yes", "{goal}");
}

/// Each call waits on `_L`, a shuffle of 0 to 99,999 that ends in 0, and gives the value beside it.
const CALLS: &[(&str, &str)] = &[
    ("sum(_L)", "4999950000"),
    ("count(7, _L)", "1"),
    ("[minimum(_L), maximum(_L)]", "[0, 99999]"),
    ("[last(_L), nth(99999, _L), first(reverse(_L))]", "[0, 0, 0]"),
    ("sort(_L)", "range(0, 99999)"),
    ("first(sort_by(fn(X) -> [-X], _L))", "99999"),
    ("length(unique(_L))", "100000"),
    ("length(filter(fn(X) -> X < 10, _L))", "10"),
    ("fold(max, 0, _L)", "99999"),
    ("length(flatten([_L, take(size(), _L), drop(1, _L)]))", "299999"),
    ("last(transpose([_L, _L]))", "last(zip(_L, _L))"),
    ("length(join(_L, \"\"))", "488890"),
    ("length(format(\"{}\", [_L]))", "688890"),
    ("(_L < (_ & (numbers() ++ [0])))", "true"),
];

fn each_call(before: &str, after: &str) {
    let calls = CALLS.iter().enumerate().map(|(at, (call, _))| format!("_R{at} = {call}, "));
    let results = CALLS.iter().enumerate().map(|(at, (_, value))| format!(", _R{at} = {value}"));
    holds(&format!("{before}, {}{after}{}", String::from_iter(calls), String::from_iter(results)));
}

#[test]
fn a_list_that_grows_cell_by_cell() {
    each_call("true", "spine(_L, numbers())");
}

#[test]
fn elements_that_become_known_from_first_to_last() {
    each_call("_L = blanks(numbers())", "forwards(_L, numbers())");
}

#[test]
fn elements_that_become_known_from_last_to_first() {
    each_call("_L = blanks(numbers())", "backwards(_L, numbers())");
}

#[test]
fn a_lazy_list() {
    holds("sum(take(size(), from(0))) = 4999950000, nth(size(), from(0)) = size()");
}

#[test]
fn a_wide_record() {
    holds(
        "_Keys = map(to_text, numbers()), _R = record(zip(_Keys, numbers())), \
         _Grown = fold(fn(R, K) -> with(R, K, 1), _, _Keys), \
         sum(map(fn(K) -> get(_R, K, 0) - get(_Grown, K, 0), _Keys)) = sum(values(_R)) - size()",
    );
}

#[test]
fn a_name_from_another_language_is_led_to_this_ones() {
    let help = |goal: &str| miette::Diagnostic::help(&Engine::new().query(goal).err().unwrap()).unwrap().to_string();
    assert_eq!(help("X = sorted([1])"), "write `Sorted = sort(List)`");
    assert_eq!(help("X = ceiling(1.5)"), "write `ceil(X)`");
    assert!(help("X = srot([1])").starts_with("did you mean `sort`?"));
    assert!(help("X = log(2)").starts_with("write `ln(X)`"));
}
