//! Random programs agree with a naive fixpoint while their facts are added and removed.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use fpatr::{Engine, Limits, Search, State};

const VALUES: u8 = 5;
const DYNAMIC: usize = 2;
/// Each stratum has three tabled clauses, which may call each other, and may negate those below.
const CLAUSES: usize = DYNAMIC + 6;

type Pairs = BTreeSet<[u8; 2]>;

/// An argument below `VALUES` is that value, and any other is one of three variables.
#[derive(Clone, Copy)]
struct Call(usize, [u8; 2]);

struct Rule {
    head: Call,
    body: Vec<Call>,
    negated: Option<Call>,
}

fn stratum(clause: usize) -> usize {
    (clause + 3 - DYNAMIC) / 3
}

fn rule(random: &mut Rng, clause: usize) -> Rule {
    let argument = |random: &mut Rng| if random.u8(..8) == 0 { random.u8(..VALUES) } else { VALUES + random.u8(..3) };
    let last = DYNAMIC + 3 * stratum(clause);
    let call = |random: &mut Rng| {
        let callee = if random.bool() { random.usize(..DYNAMIC) } else { random.usize(..last) };
        Call(callee, [argument(random), argument(random)])
    };
    let body: Vec<Call> = (0..random.usize(1..4)).map(|_| call(random)).collect();
    let bound: Vec<u8> = body.iter().flat_map(|call| call.1).collect();
    let known = |random: &mut Rng| [(); 2].map(|()| bound[random.usize(..bound.len())]);
    let negated = (random.u8(..4) == 0).then(|| Call(random.usize(..last - 3), known(random)));
    Rule { head: Call(clause, known(random)), body, negated }
}

/// Values are written in each of the ways that tables store differently.
fn spelt(argument: u8, style: u64) -> String {
    match style % 4 {
        _ if argument >= VALUES => format!("V{argument}"),
        0 => argument.to_string(),
        1 => format!("\"value number {argument}\""),
        2 => format!("[{argument}, 0]"),
        _ => format!("[id: {argument}]"),
    }
}

fn written(Call(clause, [a, b]): Call, style: u64) -> String {
    format!("p{clause}({}, {})", spelt(a, style), spelt(b, style))
}

fn model(rules: &[Rule], facts: &[Pairs]) -> Vec<Pairs> {
    let mut model = facts.to_vec();
    model.resize(CLAUSES, Pairs::new());
    for level in 1..=2 {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for rule in rules.iter().filter(|rule| stratum(rule.head.0) == level) {
                for choice in 0..VALUES.pow(3) {
                    let value = |argument: u8| {
                        argument
                            .checked_sub(VALUES)
                            .map_or(argument, |variable| choice / VALUES.pow(variable.into()) % VALUES)
                    };
                    let holds = |call: &Call| model[call.0].contains(&call.1.map(value));
                    if rule.body.iter().all(holds) && !rule.negated.iter().any(holds) {
                        has_grown |= model[rule.head.0].insert(rule.head.1.map(value));
                    }
                }
            }
        }
    }
    model
}

fn check(state: &State, model: &[Pairs], random: &mut Rng, style: u64, text: &str) {
    let call = Call(random.usize(..CLAUSES), [(); 2].map(|()| random.u8(..2 * VALUES).min(VALUES + random.u8(..2))));
    let [a, b] = call.1.map(|argument| spelt(argument, style));
    let goal = format!("{}, Pair = [{a}, {b}]", written(call, style));
    // A query that is cut short must not mislead the next.
    let _ = state.query(&goal).unwrap().with_limits(Limits::default().steps(random.u64(1..60))).count();
    let search = if random.u8(..4) == 0 { Search::Fair } else { Search::DepthFirst };
    let query = state.query(&goal).unwrap().with_search(search).unwrap();
    let pair = |answer: fpatr::Result<fpatr::Answer>| {
        let items = answer.unwrap().value("Pair").unwrap().items();
        [0, 1].map(|index| items[index].to_string().bytes().find(u8::is_ascii_digit).unwrap() - b'0')
    };
    let mut found: Vec<[u8; 2]> = query.map(pair).collect();
    found.sort_unstable();
    let fits = |pair: &&[u8; 2]| {
        (0..2).all(|at| call.1[at] >= VALUES || call.1[at] == pair[at])
            && (call.1[0] != call.1[1] || pair[0] == pair[1])
    };
    assert_eq!(found, Vec::from_iter(model[call.0].iter().filter(fits).copied()), "{goal}\n{text}\n{model:?}");
}

fn cases() -> u64 {
    std::env::var("FPATR_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(120)
}

#[test]
fn random_programs_agree_with_a_naive_fixpoint_as_facts_change() {
    for seed in 0..cases() {
        let random = &mut Rng::with_seed(seed);
        let mut rules: Vec<Rule> =
            (0..3 * (CLAUSES - DYNAMIC)).map(|number| rule(random, DYNAMIC + number / 3)).collect();
        if seed % 4 == 3 {
            // Two equal records may still be two nodes, so a `not` over them can wait, which the model knows nothing of.
            rules.iter_mut().for_each(|rule| rule.negated = None);
        }
        let mut text = "dynamic p0/2, p1/2.\ntabled p2/2, p3/2, p4/2, p5/2, p6/2, p7/2.\n".to_owned();
        for Rule { head, body, negated } in &rules {
            let negated = negated.map(|call| format!("not {}", written(call, seed)));
            let goals = Vec::from_iter(body.iter().map(|&call| written(call, seed)).chain(negated));
            text += &format!("{} :- {}.\n", written(*head, seed), goals.join(", "));
        }
        let mut engine = Engine::new();
        engine.load("random.fpatr", &text).unwrap();
        let (mut facts, mut versions) = (vec![Pairs::new(); DYNAMIC], Vec::new());
        for _ in 0..24 {
            let (clause, pair) = (random.usize(..DYNAMIC), [(); 2].map(|()| random.u8(..VALUES)));
            let removed = random.choice(&facts[clause]).copied().filter(|_| random.u8(..4) == 0);
            let [a, b] = removed.unwrap_or(pair).map(|value| spelt(value, seed));
            let answer = engine.query(&format!("Fact = [{a}, {b}]")).unwrap().next().unwrap().unwrap();
            let (name, fact) = (format!("p{clause}"), answer.value("Fact").unwrap());
            match removed {
                Some(pair) => assert!(engine.remove_fact(&name, &fact).unwrap() && facts[clause].remove(&pair)),
                None => assert_eq!(engine.add_fact(&name, &fact).unwrap(), facts[clause].insert(pair)),
            }
            versions.push((engine.state().unwrap(), model(&rules, &facts)));
            for index in [versions.len() - 1, random.usize(..versions.len()), versions.len() - 1] {
                check(&versions[index].0, &versions[index].1, random, seed, &text);
            }
        }
    }
}

#[test]
fn least_distances_agree_with_floyd_and_warshall() {
    let bodies = ["far(X, Z, A), road(Z, Y, B)", "road(X, Z, A), far(Z, Y, B)", "far(X, Z, A), far(Z, Y, B)"];
    for seed in 0..cases() / 4 {
        let (mut random, mut engine, body) = (Rng::with_seed(seed), Engine::new(), bodies[seed as usize % 3]);
        let rules = format!("far(X, Y, D) :- road(X, Y, D). far(X, Y, D) :- {body}, D = A + B.");
        engine.load("roads.fpatr", &format!("dynamic road/3. tabled far(_, _, min). {rules}")).unwrap();
        let roads = Vec::from_iter((0..20).map(|_| (random.u8(..8), random.u8(..8), random.u32(..50))));
        engine.add_facts("road", &roads).unwrap();
        let mut least = BTreeMap::new();
        let offer = |least: &mut BTreeMap<_, u32>, pair: (u8, u8), length: u32| {
            least.entry(pair).and_modify(|known| *known = length.min(*known)).or_insert(length);
        };
        roads.iter().for_each(|&(from, to, length)| offer(&mut least, (from, to), length));
        for (by, from, to) in (0..512u32).map(|all| ((all / 64) as u8, (all / 8 % 8) as u8, (all % 8) as u8)) {
            if let Some((&first, &second)) = least.get(&(from, by)).zip(least.get(&(by, to))) {
                offer(&mut least, (from, to), first + second);
            }
        }
        let answer = engine.query("L = sort(all([[X, Y], D], far(X, Y, D)))").unwrap().next().unwrap().unwrap();
        assert_eq!(answer.get::<Vec<((u8, u8), u32)>>("L").unwrap(), Vec::from_iter(least), "{body} {roads:?}");
    }
}

#[test]
fn every_index_finds_what_a_scan_does() {
    let (mut random, mut engine) = (Rng::with_seed(7), Engine::new());
    engine.load("items.fpatr", "dynamic item/2.").unwrap();
    let mut items: Vec<(u8, BTreeMap<&str, u8>)> = Vec::new();
    for step in 0..900 {
        // Later records have features that earlier ones lack, and a record that lacks one fits any value of it.
        let names = ["a", "b", "c"].into_iter().take(1 + step / 200);
        let record = |random: &mut Rng| {
            BTreeMap::from_iter(
                names.clone().filter_map(|name| Some((name, random.u8(..8))).filter(|(_, value)| *value < 6)),
            )
        };
        let item = (random.u8(..4), record(&mut random));
        match items.iter().position(|known| *known == item) {
            Some(at) => assert!(engine.remove_fact("item", &items.remove(at)).unwrap()),
            None => {
                assert!(engine.add_fact("item", &item).unwrap());
                items.push(item);
            }
        }
        let (kind, wanted) = (random.bool().then(|| random.u8(..4)), record(&mut random));
        let fits = |(own, record): &&(u8, BTreeMap<&str, u8>)| {
            kind.is_none_or(|kind| kind == *own)
                && wanted.iter().all(|(name, value)| record.get(name).is_none_or(|own| own == value))
        };
        let mut query = engine.query("item(Kind, Record)").unwrap().bind("Record", &wanted).unwrap();
        if let Some(kind) = kind {
            query = query.bind("Kind", &kind).unwrap();
        }
        let found = Vec::from_iter(query.map(|answer| answer.unwrap().get::<u8>("Kind").unwrap()));
        assert_eq!(found, Vec::from_iter(items.iter().filter(fits).map(|item| item.0)), "{kind:?} {wanted:?}");
    }
}
