//! The instances of a typed grammar as rules of the chart: a pattern for each rule, and the lexicon.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::code::rules::{Outline, Rule, Rules, Slot, SlotId, Stage, StageId};
use crate::code::typed::lexicon::{Lexicon, expanded, title};
use crate::code::typed::spelling::Spelling;
use crate::code::typed::{Pattern, Takes, TypedRules, complaint};
use crate::syntax::problem::{MOST_PROBLEMS, Problem, Span};
use crate::syntax::typed::{Instance, Role, TypedGrammar, folded};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::acyclic::{AcyclicCopier, Omitted};
use crate::term::sorts::Hierarchy;
use crate::term::store::{Cursor, Store};
use crate::term::structure::{Defect, Op};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The most daughters of a rule, and words of an entry.
const LONGEST: usize = 64;

/// An error that is `None` follows from another.
type Made<T> = Result<T, Option<Problem>>;

impl Rules {
    /// Adds the rules of a typed grammar after all others.
    pub fn add_typed(&mut self, grammar: &Arc<TypedGrammar>, sorts: &Arc<Hierarchy>, problems: &mut Vec<Problem>) {
        let (settings, mut store) = (&grammar.settings, Store::apart(sorts.clone()));
        let (mut lexicon, mut patterns, mut idioms) = (Lexicon::new(grammar.instances.len()), Vec::new(), Vec::new());
        let (mut roots, list_features) = (Vec::new(), ["FIRST", "REST"].map(Symbol::new));
        for (number, instance) in (0..).zip(&grammar.instances).filter(|(_, instance)| !instance.is_broken) {
            let outcome = match instance.role {
                _ if problems.len() >= MOST_PROBLEMS => break,
                Role::Entry => {
                    words(instance, grammar, list_features, &mut store).map(|words| lexicon.add(number, &words))
                }
                Role::Rule | Role::LexicalRule => pattern(number, grammar, &mut store).map(|one| patterns.push(one)),
                Role::Idiom => expanded(instance, grammar, &mut store).map(|graph| idioms.push(graph)),
                Role::Other if settings.roots.contains(&(number as usize)) => Ok(()),
                Role::Other => continue,
            };
            problems.extend(outcome.err().flatten());
        }
        for instance in settings.roots.iter().map(|&number| &grammar.instances[number]).filter(|one| !one.is_broken) {
            problems.extend(expanded(instance, grammar, &mut store).map(|graph| roots.push(graph)).err().flatten());
        }
        // A grammar that will not load cannot be asked for the errors of its entries later.
        let is_refused = !problems.is_empty();
        for entry in grammar.instances.iter().filter(|one| is_refused && one.role == Role::Entry && !one.is_broken) {
            if problems.len() < MOST_PROBLEMS && written_words(entry, grammar, list_features).is_some() {
                problems.extend(expanded(entry, grammar, &mut store).err().flatten());
            }
        }
        store.clear();
        let roots: Vec<Word> = roots.iter().map(|graph| store.attach(graph).of(graph.roots()[0])).collect();
        let start = (!roots.is_empty()).then(|| Arc::new(Graph::without_goals(&store, &roots)));
        let spelling = spelling(grammar, &patterns);

        let word = self.slot(Atomic::Word(Word::sort(Symbol::STRING)), None, false, sorts);
        let [first_rule, first_stage, first_slot] =
            [self.rules.len(), self.stages.len(), self.slots.len()].map(|n| n as u32);
        let mut daughters = Vec::new();
        for (number, pattern) in (0..).zip(&patterns) {
            let slots = Vec::from_iter((self.slots.len() as SlotId..).take(pattern.daughters()));
            let slot = |_| Slot { head: Atomic::Word(Word::ANY), key: None, spatial: false, starters: Vec::new() };
            self.slots.extend(slots.iter().map(slot));
            daughters.extend((0..slots.len() as u32).map(|daughter| (number, daughter)));
            let sort = pattern.graph.kind(pattern.graph.roots()[0]).as_sort();
            self.add_without_code(&slots, sort, grammar.instances[pattern.instance as usize].span);
        }
        for &length in &lexicon.lengths {
            self.add_without_code(&vec![word; length as usize], None, grammar.span);
        }
        self.checked_features = None;
        self.options.restrictor.extend(&settings.restrictor);
        let grammar = grammar.clone();
        let typed = TypedRules {
            grammar,
            first_rule,
            first_stage,
            first_slot,
            patterns,
            daughters,
            lexicon,
            spelling,
            start,
            idioms,
        };
        self.typed = Some(Box::new(typed));
    }

    fn add_without_code(&mut self, slots: &[SlotId], sort: Option<Symbol>, span: Span) {
        let (id, first) = (self.rules.len() as u32, self.stages.len() as StageId);
        for (at, &slot) in slots.iter().enumerate() {
            let next = slots.get(at + 1).copied();
            self.stages.push(Stage { slot: Some(slot), ..Stage::new(id, span, next.is_none()) });
            let (spatial, sees_place, is_checked, ignores_daughter, only_moves_on) = Default::default();
            self.outlines.push(Outline { next, spatial, sees_place, is_checked, ignores_daughter, only_moves_on });
        }
        self.slots[slots[0] as usize].starters.push(first);
        let (spatial, variables, has_bare_mother, twin) = Default::default();
        self.rules.push(Rule { span, spatial, first, variables, sort, has_bare_mother, cost: Some(0.0), twin });
    }
}

fn spelling(grammar: &TypedGrammar, patterns: &[Pattern]) -> Spelling {
    let (mut spelling, mut numbers) = (Spelling::new(grammar.settings.most_spelling_rules), FxHashMap::default());
    for (number, pattern) in (0..).zip(patterns) {
        numbers.insert(pattern.instance as usize, number);
        grammar.instances[pattern.instance as usize].affix.iter().for_each(|affix| spelling.add_affix(number, affix));
    }
    for irregular in &grammar.settings.irregulars {
        numbers.get(&irregular.rule).into_iter().for_each(|&number| spelling.add_irregular(number, irregular));
    }
    spelling
}

fn pattern(number: u32, grammar: &TypedGrammar, store: &mut Store) -> Made<Pattern> {
    let (instance, settings) = (&grammar.instances[number as usize], &grammar.settings);
    let [args, first, rest] = ["ARGS", "FIRST", "REST"].map(Symbol::of_static);
    let graph = expanded(instance, grammar, store)?;
    let count = Cursor::of(&store.sorts, &graph).feature(args).map_or(0, |list| list.items().len());
    let refusal = match (instance.role, count) {
        (_, 0) => Some("has no daughters".to_owned()),
        (Role::LexicalRule, 2..) => Some(format!("is lexical, but has {count} daughters")),
        _ => (count > LONGEST).then(|| format!("has more daughters than the fixed limit of {LONGEST}")),
    };
    if let Some(refusal) = refusal {
        let problem = Problem::new(instance.span, format!("{} {refusal}", title(instance)));
        return Err(Some(problem.with_help("the daughters of a rule are the items of its ARGS")));
    }
    store.clear();
    let mother = store.attach(&graph).of(graph.roots()[0]);
    let (mut roots, mut list) = (vec![mother], mother);
    // A daughter of which the rule says nothing has no node yet.
    let entered = (0..count).try_for_each(|at| {
        list = store.enter(list, if at == 0 { args } else { rest }, true)?;
        roots.push(store.enter(list, first, true)?);
        store.settle(true)
    });
    let complain = |defect| complaint(&defect, &title(instance), instance.span);
    entered.map_err(|halt| complain(halt.defect(store, mother, None)))?;
    roots.iter_mut().for_each(|root| *root = store.deref(*root));
    for &name in settings.deleted_daughters.iter().filter(|&&name| name != args) {
        let value = store.feature(roots[0], name).map(|value| store.deref(value));
        roots.extend(value.filter(|value| !roots.contains(value)));
    }
    let at_top: Vec<Word> = settings.deleted_daughters.iter().copied().map(Word::atom).collect();
    let graph = AcyclicCopier::default().copy(store.cells(), &roots, &[], Omitted { at_top: &at_top, everywhere: &[] });
    let takes = match instance.role {
        Role::LexicalRule if instance.affix.is_some() => Takes::Spelled,
        Role::LexicalRule => Takes::Words,
        _ => Takes::Phrases,
    };
    let (graph, deleted) = (graph.ok_or_else(|| complain(Defect::Cyclic))?, roots.len() - 1 - count);
    Ok(Pattern {
        instance: number,
        graph,
        takes,
        is_spanning: settings.spanning_only.contains(&(number as usize)),
        deleted,
    })
}

/// The words of an entry, in lower case. It is expanded only if it does not spell them out itself.
fn words(entry: &Instance, grammar: &TypedGrammar, list_features: [Symbol; 2], store: &mut Store) -> Made<Vec<String>> {
    let path = &grammar.settings.orthography;
    let words = match written_words(entry, grammar, list_features) {
        Some(words) => Some(words),
        None => {
            let graph = expanded(entry, grammar, store)?;
            Cursor::of(&store.sorts, &graph).at(path).and_then(|words| match words.text() {
                Some(word) => Some(vec![folded(&word)]),
                None => words.items().into_iter().map(|word| word.text().map(|word| folded(&word))).collect(),
            })
        }
    };
    words.filter(|words| (1..=LONGEST).contains(&words.len())).ok_or_else(|| {
        let path = Vec::from_iter(path.iter().map(|name| name.as_str())).join(".");
        let help = format!("give it a list of 1 to {LONGEST} strings, as in `[ {path} < \"word\" > ]`");
        Some(Problem::new(entry.span, format!("{} has no spelling", title(entry))).with_help(help))
    })
}

/// The words of an entry that has `PATH < "a", "b" >` just so.
fn written_words(entry: &Instance, grammar: &TypedGrammar, [first, rest]: [Symbol; 2]) -> Option<Vec<String>> {
    let ([cons, null], path) = (grammar.settings.list_types?, &grammar.settings.orthography);
    let description = &entry.descriptions[0];
    let starts = |(depth, step): (usize, &crate::term::structure::Step)| depth == 0 && step.op == Op::Enter(path[0]);
    let steps = &grammar.script.of(description)[grammar.script.with_depths(description).position(starts)?..];
    let (mut ops, mut words) = (steps.iter().map(|step| step.op), Vec::new());
    path.iter().all(|&name| ops.next() == Some(Op::Enter(name))).then_some(())?;
    loop {
        match [(); 5].map(|()| ops.next()) {
            [Some(Op::Sort(sort)), Some(Op::Leave), ..] if sort == null => return Some(words),
            [Some(Op::Sort(sort)), Some(Op::Enter(a)), Some(Op::Value(word)), Some(Op::Leave), Some(Op::Enter(b))]
                if [sort, a, b] == [cons, first, rest] =>
            {
                let (cells, word) = grammar.script.values[word as usize].as_term();
                words.push(folded(&cells.as_text(word)?));
            }
            _ => return None,
        }
    }
}
