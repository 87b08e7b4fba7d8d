//! A skeleton as the steps that take apart a term which has all its parts already.

use super::near::{FIRST_RESERVED, Near, SPARE, ZERO, near, several};
use super::skeleton::Skeleton;
use crate::term::store::private::BLOCK;
use crate::term::symbol::Symbol;
use crate::term::word::{Shape, Word};

#[derive(Clone, Copy, Debug)]
pub struct Tuple {
    pub from: Near,
    pub count: u8,
    pub parts: [Near; BLOCK - 1],
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Step {
    Tuple(Tuple, Word),
    List {
        from: Near,
        head: Near,
        tail: Near,
    },
    /// The term is a record of just this sort.
    Sort {
        from: Near,
        kind: Word,
    },
    Feature {
        from: Near,
        to: Near,
        name: Word,
    },
    Constant {
        from: Near,
        value: Word,
    },
    Same(Near, Near),
    /// The term is a small integer, and so is of the sort that is asked for.
    Integer(Near),
}

#[derive(Debug)]
pub struct Pattern {
    pub steps: Vec<Step>,
    next_free: Near,
}

impl Pattern {
    /// That of `term` for the term in `from`, which its steps may overwrite.
    pub fn of(from: Near, term: &Skeleton) -> Option<Pattern> {
        let mut pattern = Pattern { steps: Vec::new(), next_free: FIRST_RESERVED };
        pattern.add(from, term).map(|()| pattern)
    }

    fn register(&mut self, part: &Skeleton) -> Option<Near> {
        match *part {
            Skeleton::Void => Some(SPARE),
            Skeleton::First(reg) => near(reg),
            _ => self.reserve(),
        }
    }

    fn reserve(&mut self) -> Option<Near> {
        (self.next_free < ZERO).then(|| (self.next_free, self.next_free += 1).0)
    }

    fn add(&mut self, mut from: Near, term: &Skeleton) -> Option<()> {
        match *term {
            Skeleton::Void | Skeleton::First(_) => {}
            Skeleton::Value(reg) => self.steps.push(Step::Same(from, near(reg)?)),
            Skeleton::Constant(value) => self.steps.push(Step::Constant { from, value }),
            Skeleton::Object(header, ref terms) if header.has_shape(Shape::Tuple) => {
                let (count, parts) = several(terms.iter().map(|part| self.register(part)))?;
                self.steps.push(Step::Tuple(Tuple { from, count, parts }, header));
                parts.iter().zip(terms).try_for_each(|(&reg, part)| self.add(reg, part))?;
            }
            Skeleton::List(ref parts) => {
                let (last, items) = parts.split_last()?;
                for (number, item) in (1..).zip(items) {
                    let head = self.register(item)?;
                    let tail = if number == items.len() { self.register(last) } else { self.reserve() }?;
                    self.steps.push(Step::List { from, head, tail });
                    self.add(head, item)?;
                    from = tail;
                }
                self.add(from, last)?;
            }
            Skeleton::Record { kind, ref features, .. } if !features.is_empty() => {
                self.steps.extend((kind != Word::ANY).then_some(Step::Sort { from, kind }));
                let mut regs = Vec::new();
                features.iter().try_for_each(|(_, value)| self.register(value).map(|reg| regs.push(reg)))?;
                let mut reads = Vec::from_iter(features.iter().zip(&regs).map(|(&(name, _), &to)| (to, name)));
                reads.sort_by_key(|&(to, _)| to == from);
                self.steps.extend(reads.into_iter().map(|(to, name)| Step::Feature { from, to, name }));
                regs.iter().zip(features).try_for_each(|(&reg, (_, value))| self.add(reg, value))?;
            }
            Skeleton::Record { kind, .. } if matches!(kind.as_sort(), Some(Symbol::INT | Symbol::NUMBER)) => {
                self.steps.push(Step::Integer(from))
            }
            _ => return None,
        }
        Some(())
    }
}
