//! The chart parser, for strings and for scenes.
//!
//! `parser` fills a chart, asking the `automaton` what each rule makes of each category. `parse` turns the chart into a
//! `forest`, from which `ranking` and `unpack` draw trees.

pub mod automaton;
mod categories;
mod cycles;
mod edges;
pub mod explain;
pub mod forest;
mod index;
pub mod layout;
pub mod listing;
mod lookahead;
pub mod nltk_values;
mod packing;
pub mod parse;
mod parser;
mod pruning;
mod ranking;
pub mod runner;
mod terms;
#[cfg(test)]
mod tests;
pub mod unpack;

use crate::compile::fault::Fault;
use crate::compile::limits::Budget;
pub use edges::Label;
pub use terms::TermId;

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
