//! How time and memory grow with the size of a problem, and how time falls with a second core.
//! `cargo bench --bench scaling [ROW…]`

mod support;

use std::process::Command;

use support::{Measure, fpatr, is_wanted, measure, scratch_file, workload};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// Each fact is looked up once, by its second argument.
fn facts(count: usize) -> String {
    lines(count, |index| format!("pair(k{index}, {}).", index * 7919 % count))
        + &format!("main(length(all(x, (between(0, {count}, N), pair(_, N))))).")
}

/// A chain of sums waits, with a predicate on each, until its first number is given.
fn waiting_goals(count: usize) -> String {
    format!(
        "chain(0, X, X).
         chain(N, X, Last) :- N > 0, Y = X + 1, Y > 0, chain(N - 1, Y, Last).
         main(Last) :- chain({count}, First, Last), First = 0."
    )
}

/// One term is given its features one at a time, and then unified with one that has them all.
fn features(count: usize) -> String {
    let whole: Vec<String> = (0..count).map(|index| format!("f{index}: _")).collect();
    lines(count, |index| format!("part({index}, [f{index}: {index}])."))
        + &format!(
            "fill(-1, _).
             fill(N, T) :- N >= 0, part(N, T), fill(N - 1, T).
             main(T.f0) :- fill({count} - 1, T), T = [{}].",
            whole.join(", ")
        )
}

/// A tree of sorts with ten children each, in which every tenth has a second parent. Each meets its parent.
fn sorts(count: usize) -> String {
    let declare = |index: usize| {
        let (sort, parent) = (index + 1, index / 10);
        let second = if sort % 10 == 0 { format!(" s{sort} <| s{}.", parent / 2) } else { String::new() };
        format!("s{sort} <| s{parent}.{second} meet(s{sort}, s{parent}).")
    };
    lines(count, declare) + "main(length(all(x, meet(S, S))))."
}

/// Each fact is joined with another, by keys that lie inside `shape` at `#` and `@`.
fn join(count: usize, shape: &str) -> String {
    let fact = |id: &str, boss: &str| format!("e({})", shape.replace('#', id).replace('@', boss));
    lines(count, |index| fact(&index.to_string(), &(index * 7919 % count).to_string()) + ".")
        + &format!("main(length(all(X, ({}, {})))).", fact("X", "Y"), fact("Y", "_"))
}

/// Each sort of a tree finds the clauses for itself and for the sorts above and below it.
fn by_sort(count: usize) -> String {
    lines(count, |index| format!("s{0} <| s{1}. kind(s{0}).", index + 1, index / 100))
        + "main(length(all(x, (kind(S), once(kind(S))))))."
}

/// Each rule of a function fires once.
fn table(count: usize) -> String {
    lines(count, |index| format!("f({index}) -> {}.", index + 1))
        + &format!("follow(N) -> if N == {count} then N else follow(f(N)). main(follow(0)).")
}

/// A predicate waits for a list that becomes known an item at a time.
fn predicate(count: usize) -> String {
    format!(
        "total([]) -> 0. total([X | T]) -> X + total(T).
         feed(N, L) :- if N == 0 then L = [] else (L = [1 | T], feed(N - 1, T)).
         main(ok) :- total(L) > 0, feed({count}, L)."
    )
}

/// A string grows at both ends.
fn text(count: usize) -> String {
    format!(
        r#"grow(N, A) -> if N == 0 then A else grow(N - 1, "<" ++ A ++ "text").
           main(length(grow({count}, "")))."#
    )
}

/// A range loses every other member, one at a time.
fn exclusions(count: usize) -> String {
    format!(
        "drop(0, _). drop(N, X) :- N > 0, X != 2 * N, drop(N - 1, X).
         main(X) :- X = {{1..{}}}, drop({count}, X), X < 6.",
        2 * count
    )
}

/// Neighbours in a chain of disjunctions differ.
fn labelling(count: usize) -> String {
    format!(
        "chain(0, _, []). chain(N, X, [Y | T]) :- N > 0, Y = {{1..4}}, X != Y, chain(N - 1, Y, T).
         main(length(L)) :- chain({count}, 1, L), once(label_smallest(L))."
    )
}

fn distinct(count: usize) -> String {
    format!(
        "known(N) -> if N == 0 then [] else [N, pair[N, a] | known(N - 2)].
         main(X) :- X = {{2 3}}, distinct([X | known({count})])."
    )
}

/// Each sort is below the one before it, and has a constraint of its own.
fn constraints(count: usize) -> String {
    lines(count, |index| format!("s{0} <| s{index}. :: s{0}[f{index}: {index}].", index + 1))
        + &format!("main(X.f0) :- X = s{count}[].")
}

/// Each record of a data file is fetched by a call of its own.
fn data(count: usize) -> Command {
    let records: Vec<String> = (0..count).map(|index| format!(r#""k{index}": {{"size": {index}}}"#)).collect();
    let file = scratch_file(&format!("data{count}.json"), &format!(r#"{{"items": {{{}}}}}"#, records.join(", ")));
    let program = "size(K) -> stock().items.(K).size.
        main(length(all(S, (Keys = features(stock().items), member(K, Keys), S = size(K))))).";
    let mut command = fpatr(&scratch_file("data.fpatr", program), "main(R)");
    command.arg("--data").arg(format!("stock={}", file.display()));
    command
}

/// Each node of a tree has a meaning that holds the next one's.
const ROW: &str = r#"parse_option(restrict, sem). s[sem: [item[a] | Rest]] --> "a", s[sem: Rest]. s[sem: []] --> "a"."#;

/// The one tree of a sentence is found and printed.
fn sentence(name: &str, rules: &str, count: usize) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    command.arg("parse").arg(scratch_file(&format!("{name}.fpatr"), rules));
    command.arg(scratch_file(&format!("words{count}.txt"), &"a ".repeat(count))).args(["--jobs", "1"]);
    command
}

fn compare(name: &str, programs: [String; 2], goals: [&str; 2], runs: usize) -> Vec<Measure> {
    let path = |index: usize| scratch_file(&format!("{name}{index}.fpatr"), &programs[index]);
    measure(&mut [0, 1].map(|index| fpatr(&path(index), goals[index])), runs)
}

fn report(name: &str, sizes: [usize; 2], measures: &[Measure]) {
    let [small, large] = measures else { return };
    println!(
        "| {name} | {} to {} | {:.3} to {:.3} s, {:.1}x | {:.0} to {:.0} MB, {:.1}x |",
        sizes[0],
        sizes[1],
        small.cpu,
        large.cpu,
        large.cpu / small.cpu,
        small.megabytes,
        large.megabytes,
        large.megabytes / small.megabytes,
    );
}

fn main() {
    println!("| what grows | size | time | memory |\n|---|---|---|---|");
    type Maker = fn(usize) -> String;
    let growing: [(&str, Maker, usize); 15] = [
        ("facts", facts, 50_000),
        ("goals", waiting_goals, 100_000),
        ("features", features, 20_000),
        ("sorts", sorts, 20_000),
        ("record keys", |count| join(count, "[id: #, boss: @]"), 10_000),
        ("tuple keys", |count| join(count, "staff[id[#], @]"), 10_000),
        ("list keys", |count| join(count, "[staff, #, @]"), 10_000),
        ("sort keys", by_sort, 10_000),
        ("table", table, 10_000),
        ("text", text, 100_000),
        ("exclusions", exclusions, 20_000),
        ("labelling", labelling, 10_000),
        ("distinct", distinct, 50_000),
        ("predicate", predicate, 50_000),
        ("constraints", constraints, 10_000),
    ];
    for (name, program, size) in growing.into_iter().filter(|(name, ..)| is_wanted(name)) {
        report(name, [size, 10 * size], &compare(name, [program(size), program(10 * size)], ["main(R)"; 2], 5));
    }
    type Runner = fn(usize) -> Command;
    let read: [(&str, Runner, usize); 4] = [
        ("data", data, 10_000),
        ("left recursion", |count| sentence("left", r#"s --> s, "a". s --> "a"."#, count), 10_000),
        ("right recursion", |count| sentence("right", r#"s --> "a", s. s --> "a"."#, count), 10_000),
        ("unpacking", |count| sentence("row", ROW, count), 10_000),
    ];
    for (name, command, size) in read.into_iter().filter(|(name, ..)| is_wanted(name)) {
        report(name, [size, 10 * size], &measure(&mut [command(size), command(10 * size)], 5));
    }
    let looping = "spin(0, _). spin(N, T) :- N > 0, spin(N - 1, [n: N, last: pair[T.n, [N]]]).".to_owned();
    let constant = [
        ("loop", looping, "spin(@, [n: 0])", 10_000_000),
        ("stream", workload("streams.fpatr"), "bench(@, R)", 1_000_000),
    ];
    for (name, program, goal, size) in constant.into_iter().filter(|(name, ..)| is_wanted(name)) {
        let goals = [size, 10 * size].map(|size: usize| goal.replace('@', &size.to_string()));
        report(name, [size, 10 * size], &compare(name, [program.clone(), program], [&goals[0], &goals[1]], 1));
    }
    if is_wanted("parallel") {
        let program = scratch_file("queens.fpatr", &workload("queens.fpatr"));
        let mut commands = [0, 1].map(|_| fpatr(&program, "bench(12, R)"));
        commands[1].args(["--search", "parallel", "--jobs", "2"]);
        let [one, two] = &measure(&mut commands, 7)[..] else { return };
        assert_eq!(one.output, two.output);
        println!(
            "\nqueens: {:.3} s depth first, {:.3} s on two threads, {:.2}x",
            one.wall,
            two.wall,
            one.wall / two.wall
        );
    }
}
