//! A skeleton of lists, tuples and records laid out flat, so that building it is one loop with no choice in it.

use super::near::{Near, SPARE, ZERO, near};
use super::skeleton::Skeleton;
use crate::term::features::run_header;
use crate::term::word::{Word, tag};

/// The sum of some bits and a register. While a term is built, the spare register points to its first cell.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub bits: u64,
    pub plus: Near,
}

/// Cells are written so many at a time, which spares most terms the start and the end of a loop.
pub const AT_ONCE: usize = 4;

#[derive(Debug, Default)]
pub struct Template {
    /// They are padded to a multiple of `AT_ONCE`, and the term has the first `count`.
    pub cells: Vec<Cell>,
    pub count: usize,
    /// The registers of the new variables, and the bits that point to each from the first cell.
    pub variables: Vec<(Near, u64)>,
    /// The bits that point to the whole from the first cell.
    pub root: u64,
    /// It makes a node, which the constraints of a sort may concern.
    pub has_nodes: bool,
}

impl Cell {
    fn constant(word: Word) -> Cell {
        Cell { bits: word.bits(), plus: ZERO }
    }

    fn pointer(index: usize, tag: u64) -> Cell {
        Cell { bits: Word::pointer(index, tag).bits(), plus: SPARE }
    }
}

impl Template {
    pub fn of(term: &Skeleton) -> Option<Template> {
        let mut template = Template::default();
        template.root = template.add(term)?.bits;
        template.count = template.cells.len();
        template.cells.resize(template.count.next_multiple_of(AT_ONCE), Cell::constant(Word::NONE));
        template.cells.shrink_to_fit();
        Some(template)
    }

    fn add(&mut self, term: &Skeleton) -> Option<Cell> {
        let (start, unknown) = (self.cells.len(), Cell::constant(Word::NONE));
        match term {
            Skeleton::List(parts) => {
                let items = parts.len() - 1;
                self.cells.extend((1..=items).flat_map(|item| [unknown, Cell::pointer(start + 2 * item, tag::LIST)]));
                for (index, part) in parts.iter().enumerate() {
                    self.fill(start + 2 * index - usize::from(index == items), part)?;
                }
                Some(Cell::pointer(start, tag::LIST))
            }
            Skeleton::Object(header, parts) => {
                self.cells.resize(start + 1 + parts.len(), Cell::constant(*header));
                (start + 1..).zip(parts).try_for_each(|(index, part)| self.fill(index, part))?;
                Some(Cell::pointer(start, tag::OBJECT))
            }
            Skeleton::Record { kind, features, marks } => {
                let mut runs = Cell::constant(Word::NIL);
                if !features.is_empty() {
                    self.cells.extend([Cell::constant(run_header(features.len(), features.len(), *marks)), runs]);
                    self.cells.extend(features.iter().flat_map(|&(name, _)| [Cell::constant(name), unknown]));
                    (start + 3..).step_by(2).zip(features).try_for_each(|(index, (_, part))| self.fill(index, part))?;
                    runs = Cell::pointer(start, tag::OBJECT);
                }
                let node = Cell::pointer(self.cells.len(), tag::NODE);
                self.cells.extend([node, Cell::constant(Word::NIL), Cell::constant(*kind), runs]);
                self.has_nodes = true;
                Some(node)
            }
            _ => None,
        }
    }

    fn fill(&mut self, index: usize, part: &Skeleton) -> Option<()> {
        let variable = Cell::pointer(index, tag::VARIABLE);
        self.cells[index] = match *part {
            Skeleton::Void => variable,
            Skeleton::First(reg) => {
                self.variables.push((near(reg)?, variable.bits));
                variable
            }
            Skeleton::Value(reg) => Cell { bits: 0, plus: near(reg)? },
            Skeleton::Constant(word) => Cell::constant(word),
            _ => self.add(part)?,
        };
        Some(())
    }
}
