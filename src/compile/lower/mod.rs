//! From clauses, functions and queries to steps. Goals and terms nest in each other, so its files call each other as
//! the grammar does. It uses `emit`.

mod attempts;
pub mod depth;
mod excerpts;
mod expectations;
pub mod fragment;
mod goals;
mod keys;
mod nested;
mod operators;
pub mod patterns;
pub mod procedure;
pub mod reading;
pub mod refinement;
mod terms;
pub mod variables;
