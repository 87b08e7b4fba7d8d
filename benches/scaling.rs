//! How time and memory grow with the size of a problem, and how time falls with a second core.
//! `cargo bench --bench scaling [ROW…]`

mod support;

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
    let growing: [(&str, Maker, usize); 4] = [
        ("facts", facts, 50_000),
        ("goals", waiting_goals, 100_000),
        ("features", features, 20_000),
        ("sorts", sorts, 20_000),
    ];
    for (name, program, size) in growing.into_iter().filter(|(name, ..)| is_wanted(name)) {
        report(name, [size, 10 * size], &compare(name, [program(size), program(10 * size)], ["main(R)"; 2], 5));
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
