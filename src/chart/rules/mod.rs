//! A grammar's rules as the chart meets them: a step from a state and a category to the states that follow.
//!
//! The [`automaton`] remembers each step, over terms that are interned once, and the [`runner`] takes a new step on
//! a machine, unless its rule is [`typed`]. Nothing here knows of edges, so what is learned holds for the next input.

pub mod automaton;
pub mod categories;
pub mod runner;
pub mod typed;
mod typed_steps;
