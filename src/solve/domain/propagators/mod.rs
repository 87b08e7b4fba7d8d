//! The propagators. Each is written once, against `Domains`, and serves a woken goal, a depth-first search and a
//! search that learns. Each file's `post` says which events wake it.

pub mod circuit;
pub mod counts;
pub mod cumulative;
pub mod distinct;
mod edge_finding;
pub mod element;
pub mod equal;
mod hall;
pub mod linear;
pub mod maximum;
pub mod no_overlap;
pub mod product;
pub mod table;
pub mod triple;
pub mod unequal;

use super::space::Var;

/// It runs from `start` for `length`, and not at all unless that is positive.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Var,
    pub length: Var,
    pub usage: Var,
}

/// Whether two of them are views of one variable, so that narrowing one narrows another.
fn share_variable(variables: &[Var]) -> bool {
    let mut numbers: Vec<usize> = variables.iter().map(|x| x.number()).filter(|&number| number != 0).collect();
    numbers.sort_unstable();
    numbers.windows(2).any(|pair| pair[0] == pair[1])
}

/// Sorts what is nearly in order, as things are from one run of a propagator to the next.
#[inline]
fn resort<T: Copy>(items: &mut [T], key: impl Fn(&T) -> i64) {
    if items.len() > 64 {
        return items.sort_by_key(key);
    }
    for next in 1..items.len() {
        let (item, mut at) = (items[next], next);
        while at > 0 && key(&items[at - 1]) > key(&item) {
            items[at] = items[at - 1];
            at -= 1;
        }
        items[at] = item;
    }
}
