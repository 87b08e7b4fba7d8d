//! From the steps of a clause to instructions, with a register for each value. It uses `code`.

pub mod output;
pub mod registers;
mod spill;
pub mod step;
