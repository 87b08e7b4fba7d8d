//! How code that holds values is written: waiting goals, function values and lazy values.

use super::naming::Hold;
use super::{Item, Printer, enclose, separated};
use crate::code::formula::{Tree, Unary};
use crate::code::instr::{Instr, Pc, Wording};
use crate::code::routine::Routine;
use crate::syntax::ast::{Operator, Precedence};
use crate::syntax::unparse::{Piece, write_name};
use crate::term::cells::{Cells, goal};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// The name of a call as users know it, with its opening parenthesis.
fn opening(name: Symbol) -> Item {
    let mut text = String::new();
    write_name(&mut text, name.as_str().strip_prefix('$').unwrap_or(name.as_str()));
    (text + "(").into()
}

impl<C: Cells> Printer<'_, C> {
    /// The values of a goal, each as often as it is written.
    pub(super) fn printed_values(&self, record: Word) -> Vec<Word> {
        let mut items = Vec::new();
        self.expression(record, &mut items);
        items.into_iter().filter_map(|item| if let Item::Term(word, _) = item { Some(word) } else { None }).collect()
    }

    pub(super) fn goal_items(&self, record: Word) -> Vec<Item> {
        let result = self.cells.deref(self.cells.read(record.address() + goal::RESULT));
        let is_unused =
            self.cells.is_free(result) && !self.census.needs_name(result) && !self.naming.hints.contains_key(&result);
        let is_procedure = matches!(self.code.at(self.cells.read(record.address()).name()).site().map(|site| &site.wording), Some(Wording::Call(name)) if name.as_str().starts_with('$'));
        let mut items = Vec::new();
        let own = self.expression(record, &mut items);
        let is_test = || match self.code.at(self.cells.read(record.address()).name()) {
            Instr::Check(_) => true,
            instr => instr.formula().map_or(own != Precedence::Conditional, |formula| may_be_goal(&formula.tree)),
        };
        let is_goal = result == Word::NONE || (result == Word::TRUE && is_test()) || (is_unused && is_procedure);
        let place = if is_goal || own == Precedence::Conditional { Precedence::Conditional } else { Precedence::Sum };
        enclose(&mut items, 0, own, place);
        if !is_goal {
            items.splice(0..0, [Item::Term(result, Precedence::Sum), " = ".into()]);
        }
        items
    }

    /// Adds what a goal computes, and gives how tightly that binds.
    pub(super) fn expression(&self, record: Word, items: &mut Vec<Item>) -> Precedence {
        let (header, cells) = self.cells.object(record);
        self.computation(header.name(), &cells[goal::VALUES - 1..], items)
    }

    /// The same, for the code at `pc` given `values`.
    pub(super) fn computation(&self, pc: Pc, values: &[Word], items: &mut Vec<Item>) -> Precedence {
        if let Some(formula) = self.code.at(pc).formula() {
            tree(&formula.tree, values, items)
        } else if pc == Routine::DelayedUnify.pc() {
            items.extend([
                Item::Term(values[0], Precedence::Sum),
                " = ".into(),
                Item::Term(values[1], Precedence::Sum),
            ]);
            Precedence::Comparison
        } else {
            self.worded(pc, values, items)
        }
    }

    pub(super) fn worded(&self, pc: Pc, values: &[Word], items: &mut Vec<Item>) -> Precedence {
        let start = items.len();
        let values = if let Instr::Resume(native, _) = self.code.at(pc) { &values[..native.shown] } else { values };
        let args = match self.code.at(pc).site().map(|site| &site.wording) {
            None => {
                items.push(if pc == Routine::Need.pc() { "force(" } else { "lazy evaluating(" }.into());
                values
            }
            Some(Wording::Call(name)) => {
                let value = |index: usize| Item::Term(values[index], Precedence::Conditional);
                match name.as_str() {
                    // The prelude's helpers, as the calls that would post them again.
                    "$choose" => items.extend(["label([".into(), value(0), "]".into()]),
                    "$label_smallest" | "$solve" => items.extend([opening(*name), value(1)]),
                    "$differs_from_each" => {
                        items.extend(["distinct([".into(), value(0), " | ".into(), value(1), "]".into()])
                    }
                    _ => {
                        items.push(opening(*name));
                        separated(items, values);
                    }
                }
                &[]
            }
            Some(Wording::Application) => {
                items.extend([Item::Term(values[0], Precedence::Primary), "(".into()]);
                &values[1..]
            }
            Some(&Wording::Source(ref template, given)) => {
                let scope = self.scopes.replace(self.scopes.get() + 1);
                items.push(Item::Hold(match self.code.at(pc) {
                    Instr::Check(_) => Hold::Nothing,
                    Instr::Label(_) if template.precedence != Precedence::Conditional => Hold::Shared,
                    Instr::Label(_) => Hold::Open,
                    Instr::Enter { .. } => Hold::All,
                    _ => Hold::Shared,
                }));
                items.extend(template.pieces.iter().map(|piece| match *piece {
                    Piece::Text(ref text) => text.clone().into(),
                    Piece::Value(index, level) => Item::Term(values[index], level),
                    Piece::Parameter(name) => Item::Own { scope, name, is_parameter: true },
                    Piece::Local(name) => Item::Own { scope, name, is_parameter: false },
                }));
                items.push(Item::Release);
                if values.len() == given {
                    return template.precedence;
                }
                enclose(items, start, template.precedence, Precedence::Primary);
                items.push("(".into());
                &values[given..]
            }
        };
        separated(items, args);
        items.push(")".into());
        Precedence::Primary
    }
}

/// Whether the formula can stand as a goal, to say that it is `true`.
fn may_be_goal(formula: &Tree) -> bool {
    match formula {
        Tree::Binary(operator, _) => matches!(operator, Operator::And | Operator::Or),
        Tree::Unary(operation, _) => *operation != Unary::Negate,
        Tree::Native(native, _) => !native.opens,
        Tree::Compare(..) | Tree::Input { .. } | Tree::Constant(_) => true,
    }
}

fn tree(formula: &Tree, values: &[Word], items: &mut Vec<Item>) -> Precedence {
    let part = |inner: &Tree, place, items: &mut Vec<Item>| match *inner {
        Tree::Input { slot, .. } => items.push(Item::Term(values[slot as usize], place)),
        Tree::Constant(word) => items.push(Item::Term(word, place)),
        _ => {
            let (start, own) = (items.len(), tree(inner, values, items));
            enclose(items, start, own, place);
        }
    };
    let infix = |operator: Operator, sides: &[Tree; 2], items: &mut Vec<Item>| {
        let [own, left, right] = operator.precedence();
        part(&sides[0], left, items);
        items.push(format!(" {} ", operator.text()).into());
        part(&sides[1], right, items);
        own
    };
    let call = |name, args: &[Tree], items: &mut Vec<Item>| {
        let [open, between, close] = match Symbol::as_str(name) {
            "$range" => ["{".into(), "..".into(), "}".into()],
            _ => [opening(name), ", ".into(), ")".into()],
        };
        let Item::Text(between) = between else { return Precedence::Primary };
        items.push(open);
        for (index, arg) in args.iter().enumerate() {
            items.extend((index > 0).then(|| between.clone().into()));
            part(arg, if between == ".." { Precedence::Sum } else { Precedence::Conditional }, items);
        }
        items.push(close);
        Precedence::Primary
    };
    match formula {
        Tree::Binary(operator, sides) => infix(*operator, sides, items),
        Tree::Compare(relation, sides) => infix(relation.operator(), sides, items),
        Tree::Native(native, args) if native.name == Symbol::PATH => {
            part(&args[0], Precedence::Primary, items);
            items.push(".(".into());
            part(&args[1], Precedence::Conditional, items);
            items.push(")".into());
            Precedence::Primary
        }
        Tree::Native(native, args) => call(native.name, args, items),
        Tree::Unary(Unary::Abs, _) => call(Symbol::ABS, formula.parts(), items),
        Tree::Unary(operation, inner) => {
            let (text, own) =
                if *operation == Unary::Not { ("not ", Precedence::Not) } else { ("-", Precedence::Unary) };
            items.push(text.into());
            part(inner, if *operation == Unary::Not { own } else { Precedence::Power }, items);
            own
        }
        Tree::Input { .. } | Tree::Constant(_) => {
            part(formula, Precedence::Conditional, items);
            Precedence::Primary
        }
    }
}
