//! Runs the stages of rules on a machine. This is the only part of the chart that touches one.

use super::typed::idioms::stray_predicate;
use super::typed::matcher::{is_cyclic, lacks_affixes};
use crate::chart::Outcome;
use crate::chart::extents::{Extent, Place};
use crate::code::fault::Fault;
use crate::code::instr::Pc;
use crate::code::limits::Budget;
use crate::code::native::{Setting, describe};
use crate::code::routine::Routine;
use crate::code::rules::{COST, COVER, Clause, DAUGHTER, MOTHER, Rule, Rules, Stage, StageId, Twin, Variable};
use crate::explain::{Explanation, Observer};
use crate::solve::{self, Entry, Finish, Machine};
use crate::term::atomic::Atomic;
use crate::term::cells::Cells;
use crate::term::graph::Graph;
use crate::term::graph::pairs::identical;
use crate::term::store::Store;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word, tag};

/// Among more waiting goals than this, repeats are not looked for.
pub const COMPARED_GOALS: usize = 64;

/// What a stage leaves: the variables for the next stage, or the mother and the rule's cost.
pub struct Product {
    pub graph: Graph,
    pub cost: f64,
}

pub struct Runner {
    pub setting: Setting,
    /// Made when it is first needed, which for a grammar without features may be never.
    machine: Option<Box<Machine>>,
    pub restrictor: Vec<Symbol>,
    /// Whether the restrictor has removed a feature below the top of a category.
    pub has_cut_deep: bool,
}

impl Runner {
    pub fn new(setting: Setting, restrictor: Vec<Symbol>) -> Runner {
        Runner { setting, machine: None, restrictor, has_cut_deep: false }
    }

    /// Goes on under the limits and the deadline that `budget` has now, at the same depth as before.
    pub fn set_budget(&mut self, budget: &Budget) {
        for setting in
            [Some(&mut self.setting), self.machine.as_mut().map(|machine| &mut machine.setting)].into_iter().flatten()
        {
            let depth = std::mem::replace(&mut setting.budget, budget.clone()).depth;
            setting.budget.depth = depth;
        }
    }

    /// Does some work on the machine, and takes it all back.
    fn with_machine<T>(&mut self, work: impl FnOnce(&mut Runner, &mut Machine) -> Outcome<T>) -> Outcome<T> {
        let mut machine = self.machine.take().unwrap_or_else(|| Box::new(Machine::new(self.setting.clone())));
        machine.open();
        let result = work(self, &mut machine)?;
        machine.close();
        machine.roots.clear();
        self.machine = Some(machine);
        Ok(result)
    }

    /// A term made by `build`.
    pub fn make(&mut self, build: impl FnOnce(&mut Store) -> Word) -> Outcome<Graph> {
        self.with_machine(|_, machine| {
            let term = build(&mut machine.store);
            Ok(Graph::without_goals(&machine.store, &[term]))
        })
    }

    /// The match: takes `daughter` into a rule, with one product for each answer of the guard.
    pub fn advance(
        &mut self,
        rules: &Rules,
        stage: usize,
        environment: Option<&Graph>,
        daughter: Option<&Graph>,
        place: Option<Place>,
    ) -> Outcome<Vec<Product>> {
        let (next, stage) = (rules.stages.get(stage + 1), &rules.stages[stage]);
        let rule = &rules.rules[stage.rule as usize];
        self.with_machine(|runner, machine| {
            load(machine, rule, stage, environment);
            let store = &mut machine.store;
            if let Some((daughter, slot)) = daughter.zip(stage.slot) {
                let term = store.attach(daughter).of(daughter.roots()[0]);
                machine.roots[DAUGHTER] = term;
                if stage.is_bare {
                    let wanted = bare_term(store, &rules.slots[slot as usize].head);
                    if !store.unify(wanted, term) {
                        return Ok(Vec::new());
                    }
                }
            }
            if let Some(place) = place {
                machine.roots[COVER] = match place {
                    Place::Objects(cover) => store.cover(cover),
                    Place::Words(Extent(start, end)) => store.text(&format!("_{}_{start}_{end}", stage.rule + 1)),
                };
            }
            if let Some(sort) = rule.sort.filter(|_| stage.is_last && rule.has_bare_mother) {
                machine.roots[MOTHER] = store.node(Word::sort(sort), Word::NIL);
            }
            answers(machine, stage.code.as_ref(), |machine| match next.filter(|_| !stage.is_last) {
                Some(next) => Ok(Product { graph: detach(machine, &next.live), cost: 0.0 }),
                None => runner.mother(machine, rule).and_then(|product| runner.check_code(machine, rule, product)),
            })
        })
    }

    /// Takes a step that fails again, on a machine that is watched.
    pub fn why_not(
        &mut self,
        rules: &Rules,
        stage: StageId,
        environment: Option<&Graph>,
        daughter: &Graph,
        place: Place,
    ) -> Outcome<Option<Explanation>> {
        let setting = self.machine.as_ref().map_or(&self.setting, |machine| &machine.setting);
        let mut machine = Box::new(Machine::new(setting.clone()));
        let observer = Observer::on(&mut machine);
        observer.explains = true;
        observer.names = rules.rules[rules.stages[stage as usize].rule as usize].variables.to_vec();
        observer.names[DAUGHTER] = daughter.kind(daughter.roots()[0]).as_sort().unwrap_or(Symbol::new("daughter"));
        let own = self.machine.replace(machine);
        self.advance(rules, stage as usize, environment, Some(daughter), Some(place))?;
        let watched = std::mem::replace(&mut self.machine, own);
        Ok(watched.and_then(|machine| Observer::of(&machine)?.failures().0.next().map(|(first, _)| first.clone())))
    }

    /// What `patr` compiles while a rule runs is known to this machine alone, so it must not leave with a category.
    fn check_code(&self, machine: &Machine, rule: &Rule, product: Product) -> Outcome<Product> {
        let end = self.setting.code.end();
        let is_private = |cell: &Word| {
            cell.tag() == tag::HEADER
                && matches!(cell.shape(), Shape::Goal | Shape::Thunk | Shape::Closure)
                && cell.name() >= end
        };
        if machine.setting.code.end() == end || !product.graph.run(0).iter().any(is_private) {
            return Ok(product);
        }
        let mut fault = Fault::new("this rule leaves a predicate or an applicative value from `patr` in its mother")
            .with_help("write that part in the rule itself, as a guard or with `lazy`");
        fault.0.places.push(rule.span);
        Err(fault)
    }

    fn mother(&mut self, machine: &mut Machine, rule: &Rule) -> Outcome<Product> {
        let cost = machine.store.deref(machine.roots[COST]);
        let Some(cost) = rule.cost.or_else(|| machine.store.as_number(cost)).filter(|cost| cost.is_finite()) else {
            let mut fault = Fault::new(format!("the cost of this rule is {}", describe(&machine.store, cost)))
                .with_help("a cost must be a number once the daughters are in, so it cannot use a restricted feature");
            fault.0.places.push(rule.span);
            return Err(fault);
        };
        if self.restrictor.is_empty() {
            return Ok(Product { graph: detach(machine, &[MOTHER]), cost });
        }
        // Goals that wait only on what is cut away are dropped here, and run again when a tree is unpacked.
        waiting_goals(&mut machine.store);
        self.has_cut_deep |= machine.store.remove_features(machine.roots[MOTHER], &self.restrictor);
        Ok(Product { graph: Graph::new(&machine.store, &[machine.roots[MOTHER]], &[]), cost })
    }

    /// The expand step: evaluates the stage's expander, and lets the predicates on it narrow what it gave.
    pub fn expand(&mut self, rules: &Rules, stage: &Stage, environment: &Graph, key: Variable) -> Outcome<Vec<Graph>> {
        let (rule, forced) = (&rules.rules[stage.rule as usize], self.force(rules, stage, environment, key)?);
        let Some(expansion) = &stage.expansion else { return Ok(forced) };
        let mut narrowed = Vec::new();
        for environment in forced {
            narrowed.extend(self.with_machine(|_, machine| {
                load(machine, rule, stage, Some(&environment));
                answers(machine, Some(expansion), |machine| Ok(detach(machine, &stage.live)))
            })?);
        }
        Ok(narrowed)
    }

    /// The environments in which an expander has its value, before any guard has narrowed that.
    pub fn force(&mut self, rules: &Rules, stage: &Stage, environment: &Graph, key: Variable) -> Outcome<Vec<Graph>> {
        self.with_machine(|_, machine| {
            load(machine, &rules.rules[stage.rule as usize], stage, Some(environment));
            let force = Clause { entry: Entry::FORCE, params: [key].into() };
            answers(machine, Some(&force), |machine| Ok(detach(machine, &stage.live)))
        })
    }

    /// The category that the clause of the option `start` gives.
    pub fn start_category(&mut self, entry: Pc) -> Outcome<Option<Graph>> {
        Ok(self.results(entry, &[], |_, result| result)?.into_iter().next())
    }

    /// A twin as it reads on these daughters. A variable that they leave unbound reads as its name.
    pub fn instances(&mut self, twin: &Twin, daughters: &[&Graph]) -> Outcome<Vec<Graph>> {
        self.results(twin.instance, daughters, |store, result| {
            let parts = store.items(result).0;
            for &[variable, name] in parts[1..].as_chunks().0 {
                let variable = store.deref(variable);
                if store.is_free(variable) {
                    store.link(variable, name);
                }
            }
            parts[0]
        })
    }

    /// What `pick` makes of a clause's first argument, when `inputs` are the others.
    fn results(
        &mut self,
        entry: Pc,
        inputs: &[&Graph],
        pick: impl Fn(&mut Store, Word) -> Word,
    ) -> Outcome<Vec<Graph>> {
        self.with_machine(|_, machine| {
            machine.roots = vec![machine.store.variable()];
            machine.roots.extend(inputs.iter().map(|input| machine.store.attach(input).of(input.roots()[0])));
            let clause = Clause { entry, params: (0..=inputs.len()).collect() };
            answers(machine, Some(&clause), |machine| {
                let picked = pick(&mut machine.store, machine.roots[0]);
                Ok(Graph::new(&machine.store, &[picked], &[]))
            })
        })
    }

    /// The arguments of each answer of a clause that is called with nothing known.
    pub fn answers_of(&mut self, entry: Pc, arity: usize) -> Outcome<Vec<Graph>> {
        self.with_machine(|_, machine| {
            machine.roots = (0..arity).map(|_| machine.store.variable()).collect();
            let clause = Clause { entry, params: (0..arity).collect() };
            answers(machine, Some(&clause), |machine| Ok(Graph::without_goals(&machine.store, &machine.roots)))
        })
    }

    /// Something for each answer of the goals that unifying a category with a root of `start` wakes, for the first root
    /// that has any. So it is empty unless the category can be that of a whole input.
    pub fn unify(&mut self, start: &Graph, category: &Graph) -> Outcome<Vec<()>> {
        let program = self.setting.program.clone();
        let typed = program.rules.typed.as_deref().filter(|_| category.roots().len() > 1);
        if let Some(typed) = typed {
            let is_whole = self.restrictor.is_empty();
            if lacks_affixes(category) || is_whole && stray_predicate(typed, &program.sorts, category).is_some() {
                return Ok(Vec::new());
            }
        }
        for &root in start.roots() {
            let found = self.with_machine(|_, machine| {
                let store = &mut machine.store;
                machine.roots = vec![store.attach(start).of(root), store.attach(category).of(category.roots()[0])];
                if !store.unify(machine.roots[0], machine.roots[1]) {
                    return Ok(Vec::new());
                }
                let is_cyclic =
                    |machine: &Machine| is_cyclic(&Graph::without_goals(&machine.store, &machine.roots[..1]));
                let fits = answers(machine, None, |machine| Ok(typed.is_none() || !is_cyclic(machine)))?;
                Ok(fits.into_iter().filter(|&fits| fits).map(drop).collect())
            })?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }
}

/// Makes the machine's roots the variables of a rule.
fn load(machine: &mut Machine, rule: &Rule, stage: &Stage, environment: Option<&Graph>) {
    machine.roots.extend(rule.variables.iter().map(|_| machine.store.variable()));
    if let Some(environment) = environment {
        let placement = machine.store.attach(environment);
        for (&variable, &value) in stage.live.iter().zip(environment.roots()) {
            machine.roots[variable] = placement.of(value);
        }
    }
}

fn bare_term(store: &mut Store, head: &Atomic) -> Word {
    match *head {
        Atomic::Word(sort) if sort.as_sort().is_some() => store.node(sort, Word::NIL),
        _ => store.atomic(head),
    }
}

/// Runs a clause, or else only the goals that were woken, and leaves lazy values as they are.
fn answers<T>(
    machine: &mut Machine,
    clause: Option<&Clause>,
    mut take: impl FnMut(&mut Machine) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    let params = clause.map_or(&[][..], |clause| &clause.params);
    if clause.is_none() && machine.store.events.is_empty() {
        return Ok(vec![take(machine)?]);
    }
    let args: smallvec::SmallVec<[Word; 32]> = params.iter().map(|&variable| machine.roots[variable]).collect();
    machine.start(clause.map_or(Entry::TRUE, |clause| clause.entry), &args, Finish::AsItStands);
    let mut found = Vec::new();
    loop {
        match machine.next()? {
            solve::Outcome::Answer => found.push(take(machine)?),
            solve::Outcome::Paused => {}
            solve::Outcome::Exhausted => return Ok(found),
        }
        // A guard may have answers without end.
        machine.setting.budget.check_memory(found.len() * (size_of::<Product>() + 256))?;
    }
}

fn detach(machine: &mut Machine, variables: &[Variable]) -> Graph {
    let roots: smallvec::SmallVec<[Word; 32]> = variables.iter().map(|&variable| machine.roots[variable]).collect();
    let goals = waiting_goals(&mut machine.store);
    Graph::new(&machine.store, &roots, &goals)
}

/// Retires a goal that repeats another, so that a cyclic rule with a waiting predicate comes back to the same edge.
fn waiting_goals(store: &mut Store) -> Vec<Word> {
    let mut goals = Vec::new();
    for goal in store.waiting() {
        // A note on a term goes wherever that term does, and is of no use without it.
        if [Routine::Unproven.pc(), Routine::Parted.pc(), Routine::Joined.pc()]
            .contains(&store.read(goal.address()).name())
        {
            continue;
        } else if goals.len() < COMPARED_GOALS && goals.iter().any(|&earlier| identical(store, earlier, goal)) {
            store.retire(goal);
        } else {
            goals.push(goal);
        }
    }
    goals
}
