//! Calling a tabled clause: SLG resolution with local scheduling (Chen and Warren 1996).
//!
//! A new call runs its clauses on a copy of its arguments, behind a barrier, and each answer is stored and then fails. A
//! call to a table that is still open copies the frames back to that barrier, as a *consumer*, and fails too. When the
//! machine comes back to the barrier it resumes consumers until none has an answer to take. Only then does the first
//! caller get the answers, so `not`, `all` and `once` only ever see complete tables.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::code::fault::Fault;
use crate::code::instr::{Code, Enclosure, Pc, Reg};
use crate::code::native::describe;
use crate::code::stored::Tabled;
use crate::print;
use crate::solve::formula::order::order;
use crate::solve::machine::choice::{Kind, Purpose};
use crate::solve::machine::extra::Extra;
use crate::solve::machine::{FAIL, Finish, Machine, Next, RETURN};
use crate::solve::table::proof::Premise;
use crate::solve::table::{Cursor, Generator, Need, Row, Standing, TableId, Tables};
use crate::solve::wait::finish;
use crate::term::cells::{Cells, goal};
use crate::term::graph::Graph;
use crate::term::graph::pairs::identical;
use crate::term::store::Store;
use crate::term::word::Word;

type Words = SmallVec<[Word; 8]>;

/// Of more goals than this in one answer, repeats are not looked for.
const MOST_GOALS_COMPARED: usize = 64;
const MOST_CALLS_NAMED: usize = 6;

/// Runs `step` with the tables out of the machine, once those that lost their barrier to an error are forgotten.
#[inline(always)]
fn with_tables(machine: &mut Machine, step: impl FnOnce(&mut Machine, &mut Tables) -> Next) -> Next {
    let mut tables = machine.tables.take().unwrap_or_default();
    let is_lost = |last: &mut Generator| machine.barrier_at(last.barrier).is_none_or(|at| at.purpose != Purpose::Table);
    while let Some(lost) = tables.generators.pop_if(is_lost) {
        tables.abandon(lost.position);
    }
    let next = step(machine, &mut tables);
    machine.tables = Some(tables);
    next
}

/// Tables grow in loops that only fail and retry, where the machine does not look at its memory.
#[inline]
fn weigh(machine: &Machine, tables: &Tables) -> Next {
    let (budget, bytes) = (&machine.setting.budget, tables.bytes_in_use() + machine.extra_bytes);
    if bytes > budget.memory() {
        let advice = "look for a tabled clause whose calls or answers never end";
        return Err(budget.out_of_memory("the query's tables passed its", advice));
    }
    Ok(FAIL)
}

pub fn call(machine: &mut Machine, code: &Code, tabled: &Tabled, pc: Pc) -> Next {
    with_tables(machine, |machine, tables| {
        let arg = |argument: usize| machine.regs[argument as Reg];
        let args: Words = (0..tabled.arity).filter(|&argument| !tabled.is_moded(argument)).map(arg).collect();
        let mut outputs = Words::new();
        let (id, is_new) = tables.find((pc, &args, tabled.modes.len()), &machine.store, &machine.setting, &mut outputs);
        outputs.extend(tabled.modes.iter().map(|mode| arg(mode.0)));
        machine.regs.load(&outputs);
        if !is_new {
            return consume(machine, tables, code, id, pc);
        }
        machine.push_barrier(Purpose::Table, pc, outputs.len());
        let (barrier, position) = (machine.barrier, tables.open.len() as u32 - 1);
        // What is behind it shares nothing with any test around it.
        machine.choices[barrier as usize - 1].change_barrier(|own| (own.condition, own.is_reconsidering) = (0, false));
        tables.generators.push(Generator { position, barrier, owner: position, consumer: None });
        tables.proofs.iter_mut().for_each(|proofs| proofs.begin(None, machine.choices.len()));
        outputs.clear();
        let mut args: SmallVec<[Word; 8]> = smallvec::smallvec![Word::NIL; tabled.arity];
        tables.open[position as usize].table.instantiate(tabled, &mut machine.store, &mut args, &mut outputs);
        machine.regs.load(&args);
        machine.frame = Word::NIL;
        machine.push_frame(pc + 1, &outputs);
        weigh(machine, tables).map(|_| tabled.clauses)
    })
}

/// Gives the answers of a table to the caller, whose terms for them are in the registers.
fn consume(machine: &mut Machine, tables: &mut Tables, code: &Code, id: TableId, pc: Pc) -> Next {
    let table = match &tables.standings[id as usize] {
        Standing::Complete(table) => table,
        &Standing::Open(position) => return suspend(machine, tables, code, position),
        Standing::Abandoned => return Ok(FAIL),
    };
    let (first, can_change) = (table.rows.next_kept(0), table.can_change());
    let second = first.and_then(|first| table.rows.next_kept(first + 1));
    if let Some(next) = second {
        machine.push_choice(Kind::Relation, pc, table.rows.width());
        machine.push_extra(Extra::Stored(Cursor::Rows { table: table.clone(), id, next }));
    }
    let next = first.map_or(FAIL, |first| give(machine, table.rows.get(first)));
    first.into_iter().for_each(|first| tables.note_use(Premise::Answer(id, first), machine.choices.len()));
    tables.refused = (next == FAIL && second.is_none()).then_some(pc);
    if can_change {
        tables.need(Need::Table(id));
    }
    Ok(next)
}

#[inline(always)]
fn give(machine: &mut Machine, row: Row) -> Pc {
    let placed = row.attach(&mut machine.store);
    let fits = (0..).zip(row.roots()).all(|(reg, &root)| machine.store.unify(machine.regs[reg], placed(root)));
    if fits { machine.return_pc() } else { FAIL }
}

/// The state is that of the newest choice point, which is for the answers of a complete table.
pub fn next_row(machine: &mut Machine) -> Pc {
    let Some((owner, Extra::Stored(Cursor::Rows { table, id, next: row }))) = machine.extras.pop() else { return FAIL };
    let more = table.rows.next_kept(row + 1);
    if more.is_none() {
        machine.pop_choice();
    }
    let pc = give(machine, table.rows.get(row));
    machine.tables.iter_mut().for_each(|tables| tables.note_use(Premise::Answer(id, row), machine.choices.len()));
    machine.extras.extend(more.map(|next| (owner, Extra::Stored(Cursor::Rows { table, id, next }))));
    pc
}

fn suspend(machine: &mut Machine, tables: &mut Tables, code: &Code, source: u32) -> Next {
    let Some(&generator) = tables.generators.last() else { return Ok(FAIL) };
    let (owner, table) = (tables.owner(&generator).id, &tables.open[source as usize]);
    if machine.barrier != generator.barrier {
        return Err(enclosed_cycle(machine, tables, code, table.id, owner));
    }
    let mut roots = Words::from_elem(machine.frame, 1);
    roots.extend_from_slice(&machine.regs.first(table.table.rows.width()));
    let goals: Words = machine.store.waiting_since(machine.mark_of(generator.barrier)).collect();
    tables.proofs.iter_mut().for_each(|proofs| proofs.suspend(tables.consumers.len()));
    tables.join(source);
    tables.add_consumer(source, owner, Graph::new(&machine.store, &roots, &goals));
    weigh(machine, tables)
}

/// The state is that of the barrier of a table, which is the newest choice point.
pub fn schedule(machine: &mut Machine, code: &Code, pc: Pc) -> Next {
    with_tables(machine, |machine, tables| {
        let Some(&generator) = tables.generators.last() else { return Ok(FAIL) };
        let id = tables.open[generator.position as usize].id;
        if tables.is_leader(generator.position) {
            if let Some((number, owner)) = tables.next_consumer() {
                tables.generators.pop();
                tables.generators.push(Generator { owner, consumer: Some(number), ..generator });
                tables.proofs.iter_mut().for_each(|proofs| proofs.begin(Some(number), machine.choices.len()));
                let rest = &tables.consumers[number as usize].rest;
                let (placement, width) = (machine.store.attach(rest), rest.roots().len() - 1);
                (machine.frame, machine.barrier) = (placement.of(rest.roots()[0]), generator.barrier);
                machine.regs.first_mut(width).zip(&rest.roots()[1..]).for_each(|(to, &root)| *to = placement.of(root));
                machine.push_choice(Kind::Relation, pc + 1, width);
                return Ok(feed(machine, tables));
            }
            tables.complete(&machine.setting)?;
        }
        tables.generators.pop();
        machine.pop_choice();
        consume(machine, tables, code, id, pc)
    })
}

/// The state is that of the newest choice point, which is that of the running consumer.
pub fn feed_again(machine: &mut Machine) -> Next {
    with_tables(machine, |machine, tables| Ok(feed(machine, tables)))
}

#[inline]
fn feed(machine: &mut Machine, tables: &mut Tables) -> Pc {
    let generator = tables.generators.last().filter(|generator| !tables.owner(generator).is_proved());
    let Some((source, row)) = generator.and_then(|last| last.consumer).and_then(|number| tables.feed(number)) else {
        machine.pop_choice();
        return FAIL;
    };
    tables.note_use(Premise::Answer(tables.open[source as usize].id, row), machine.choices.len());
    give(machine, tables.open[source as usize].table.rows.get(row))
}

/// A clause has come to an answer, for the terms in its frame.
pub fn answer(machine: &mut Machine, tabled: &Tabled, is_settled: bool, pc: Pc) -> Next {
    let mark = machine.mark_of(machine.barrier);
    let mut goals = Words::new();
    if machine.store.has_goals_since(mark) || !machine.store.events.is_empty() {
        if !is_settled {
            machine.push_call(pc + 1, 0);
            finish::push_finish(machine, Finish::Settled);
            return Ok(RETURN);
        }
        goals.extend(machine.store.waiting_since(mark));
        retire_repeats(&mut machine.store, &mut goals);
    }
    with_tables(machine, |machine, tables| {
        let Some(&generator) = tables.generators.last() else { return Ok(FAIL) };
        let is_new = if tabled.modes.is_empty() {
            let row = tables.copies.row(&machine.store, &machine.store.object(machine.frame).1[1..], &goals);
            let open = &mut tables.open[generator.owner as usize];
            open.sieve.add(&mut open.table.rows, row, &machine.store.sorts, &machine.setting.budget)?
        } else {
            offer(machine, tables, tabled, generator.owner, &goals)?
        };
        if is_new {
            tables.announce(generator.owner);
            if tables.owner(&generator).is_proved() && generator.consumer.is_none() {
                machine.cut(generator.barrier as usize);
            }
        }
        if is_new || tables.copies.terms.bytes_in_use() > 0 { weigh(machine, tables) } else { Ok(FAIL) }
    })
}

/// A cycle may post the same goal again and again, and each time would be a new answer.
fn retire_repeats(store: &mut Store, goals: &mut Words) {
    let is_same = |store: &Store, a: Word, b: Word| {
        let ((place, own), (other_place, other)) = (store.object(a), store.object(b));
        place == other_place && own.iter().zip(other).skip(goal::RESULT - 1).all(|(&a, &b)| identical(store, a, b))
    };
    for index in (1..goals.len().min(MOST_GOALS_COMPARED)).rev() {
        if goals[..index].iter().any(|&earlier| is_same(store, earlier, goals[index])) {
            store.retire(goals.remove(index));
        }
    }
}

/// Keeps an answer of a `min` or `max` table if it is the best of those that agree with it elsewhere, and says so.
fn offer(
    machine: &mut Machine,
    tables: &mut Tables,
    tabled: &Tabled,
    owner: u32,
    goals: &[Word],
) -> Result<bool, Fault> {
    let store = &mut machine.store;
    let outputs = Words::from_slice(&store.object(machine.frame).1[1..]);
    let (others, values) = outputs.split_at(outputs.len() - tabled.modes.len());
    let unordered = |store: &Store, word| {
        let (name, found) = (tabled.name, describe(store, word));
        Fault::new(format!(
            "`{name}` is tabled with `min` or `max`, but an answer has {found} there, which has no order"
        ))
        .with_help("have each of its clauses give that argument a value")
    };
    if let Some(&unknown) = values.iter().find(|&&value| goals.is_empty() && store.is_free(store.deref(value))) {
        return Err(unordered(store, unknown));
    }
    let open = &mut tables.open[owner as usize];
    let (new, rows) = (open.table.rows.count(), &mut open.table.rows);
    // An answer with goals stands for no other, so it is alone in its group.
    let key = tables.copies.row(store, if goals.is_empty() { others } else { &outputs }, goals);
    let best = open.sieve.best(Row { width: others.len(), ..key }, new);
    if *best != new {
        let row = rows.get(*best);
        let (placed, mut is_better) = (row.attach(store), false);
        let pairs = values.iter().zip(&row.roots()[others.len()..]).zip(&tabled.modes);
        for ((&value, &known), &(_, wanted)) in pairs.filter(|_| goals.is_empty()) {
            let found = match store.deref(value).as_int().zip(known.as_int()) {
                Some((value, known)) => value.cmp(&known),
                None => order(store, value, placed(known)).map_err(|_| unordered(store, value))?,
            };
            if found != Ordering::Equal {
                is_better = found == wanted;
                break;
            }
        }
        if !is_better {
            return Ok(false);
        }
        rows.drop_row(std::mem::replace(best, new));
    }
    rows.push(tables.copies.row(store, &outputs, goals));
    Ok(true)
}

/// The error for a call from `caller` to `callee`, which needs it, from within a goal that is judged as a whole.
#[cold]
fn enclosed_cycle(machine: &mut Machine, tables: &Tables, code: &Code, callee: TableId, caller: TableId) -> Fault {
    let enclosure = match machine.barriers().next() {
        Some(Purpose::Enclosed(Enclosure::Condition)) => "`not` or `if`",
        Some(Purpose::Enclosed(Enclosure::Once)) => "`once`",
        Some(Purpose::Enclosed(Enclosure::All)) => "`all`",
        Some(Purpose::Enclosed(Enclosure::Minimize)) => "`minimize`",
        _ => "a test or a lazy value",
    };
    let mut name = |id: TableId| {
        let Some((table, tabled)) = tables.table(id).and_then(|table| Some((table, table.clause(code)?))) else {
            return String::new();
        };
        let mut args = vec![Word::NIL; tabled.arity];
        table.instantiate(tabled, &mut machine.store, &mut args, &mut Words::new());
        let args =
            Vec::from_iter(args.iter().map(|&arg| print::brief(&machine.store, code, &[], print::Subject::Term(arg))));
        if args.is_empty() { format!("`{}`", tabled.name) } else { format!("`{}({})`", tabled.name, args.join(", ")) }
    };
    let chain = tables.chain(callee, caller);
    let mut calls = Vec::from_iter(chain.iter().take(MOST_CALLS_NAMED).map(|&id| name(id)));
    if chain.len() > MOST_CALLS_NAMED {
        calls.push(format!("{} more calls", chain.len() - MOST_CALLS_NAMED));
    }
    let first = name(callee);
    Fault::new(format!("{first} is called under {enclosure} inside its own cycle: {} -> {first}", calls.join(" -> ")))
        .with_help("such a goal needs all the answers of the call, so that call must not depend on it")
}
