//! Terms and the store that holds them: nodes, sorts, unification and subsumption.

pub mod symbol;
