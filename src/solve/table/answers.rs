//! Deciding which answers a table keeps while it is being filled: each once, the most general, and the best.

use super::generals::Generals;
use super::rows::{Distinct, Row, Rows};
use crate::code::fault::Fault;
use crate::code::limits::Budget;
use crate::term::sorts::Hierarchy;
use crate::term::word::tag;

/// How much looking for general answers is done between two looks at the limits.
const WORK_PER_CHARGE: u64 = 1024;

#[derive(Default)]
pub struct Sieve {
    distinct: Option<Box<Distinct>>,
    generals: Option<Box<Generals>>,
    groups: Option<Box<Groups>>,
}

/// For `min` and `max`: each choice of the other arguments, and its best answer.
struct Groups {
    keys: Rows,
    numbers: Distinct,
    best: Vec<u32>,
}

impl Sieve {
    /// Adds `row` to `rows`, and says so, unless it is there or a more general one is.
    #[inline]
    pub fn add(&mut self, rows: &mut Rows, row: Row, sorts: &Hierarchy, budget: &Budget) -> Result<bool, Fault> {
        if !Distinct::is_new(&mut self.distinct, rows, row) {
            return Ok(false);
        }
        rows.push(row);
        let is_open = row.graph.is_some() || row.key.iter().any(|cell| cell.tag() == tag::VARIABLE);
        if self.generals.is_none() && !is_open {
            return Ok(true);
        }
        let (generals, number) = (self.generals.get_or_insert_default(), rows.count() - 1);
        let is_kept = !drop_if_subsumed(generals, rows, number, sorts, budget)?;
        if is_kept && is_open && !row.has_goals() {
            generals.add(row, number);
        }
        Ok(is_kept)
    }

    /// Drops the answers that later ones subsume.
    pub fn finish(&mut self, rows: &mut Rows, sorts: &Hierarchy, budget: &Budget) -> Result<(), Fault> {
        let Some(generals) = &mut self.generals else { return Ok(()) };
        (0..rows.count() - 1).try_for_each(|number| drop_if_subsumed(generals, rows, number, sorts, budget).map(drop))
    }

    /// The number of the best answer whose other arguments are `key`. It is `new` if there has been none.
    pub fn best(&mut self, key: Row, new: u32) -> &mut u32 {
        let groups = self.groups.get_or_insert_with(|| {
            Box::new(Groups { keys: Rows::new(key.width), numbers: Distinct::default(), best: Vec::new() })
        });
        let number = groups.numbers.number(&groups.keys, key, groups.keys.count());
        if number == groups.keys.count() {
            groups.keys.push(key);
            groups.best.push(new);
        }
        &mut groups.best[number as usize]
    }

    pub fn bytes_in_use(&self) -> usize {
        let groups = |own: &Groups| own.keys.bytes_in_use() + own.numbers.bytes_in_use() + size_of_val(&own.best[..]);
        self.distinct.as_deref().map_or(0, Distinct::bytes_in_use)
            + self.generals.as_deref().map_or(0, Generals::bytes_in_use)
            + self.groups.as_deref().map_or(0, groups)
    }
}

fn drop_if_subsumed(
    generals: &mut Generals,
    rows: &mut Rows,
    number: u32,
    sorts: &Hierarchy,
    budget: &Budget,
) -> Result<bool, Fault> {
    let is_subsumed = generals.subsume(rows, number, sorts);
    if is_subsumed {
        rows.drop_row(number);
    }
    if generals.work > WORK_PER_CHARGE {
        budget.spend(std::mem::take(&mut generals.work))?;
    }
    Ok(is_subsumed)
}
