//! Tabled clauses over facts that change: through the library, the commands and random programs.

mod commands;
mod fixpoint;
mod hosting;
