//! The chart parser, for strings and for covers, and its forests.
//!
//! [`fill`] makes a chart, asking [`rules`] what each rule makes of each category, and [`forest`] draws trees from it.
//! A [`parse`] holds one input's chart, of which [`listing`], `count`, [`explain`] and [`misses`] ask their questions.
//! The chart knows no geometry and no file format. It may use the engine, from `term` to `solve`.

mod count;
pub mod explain;
pub mod extents;
pub mod fill;
pub mod forest;
pub mod listing;
pub mod misses;
pub mod parse;
pub mod rules;
#[cfg(test)]
mod tests;

use crate::code::fault::Fault;
use crate::code::limits::Budget;

/// Stands for no term, edge, link or completion.
const NONE: u32 = u32::MAX;

type Outcome<T> = Result<T, Fault>;

/// The economies that can be turned off, to measure them or to check one against its absence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Techniques {
    pub sharing: bool,
    pub quick_check: bool,
    pub packing: bool,
    pub subsumption: bool,
}

impl Default for Techniques {
    fn default() -> Techniques {
        Techniques { sharing: true, quick_check: true, packing: true, subsumption: true }
    }
}

fn too_large(budget: &Budget, for_cycles: bool) -> Fault {
    let advice = match for_cycles {
        true => {
            "there are too many ways round the grammar's cycles, so give its rules costs and ask for the best trees"
        }
        false => {
            "restrict a feature that differs from tree to tree, with `parse_option(restrict, FEATURE).` or `--restrict`"
        }
    };
    budget.out_of_memory("the chart passed the", advice)
}
