//! `fpatr parse`: loads a grammar, and hands its inputs to the side that reads them.
//!
//! The sides are `sentences` and `scenes`, which share the `flags` and work through a `batch` on all cores. [`fit`] reads
//! the same grammars and scenes. It uses no other command.

mod batch;
pub mod fit;
mod flags;
mod load;
mod scenes;
mod sentences;
mod suite;

pub use self::flags::Args;
use self::load::load;
use self::scenes::{diagrams, spatial};
use crate::cli::status::{Abort, Status};

pub fn run(args: &Args) -> Result<Status, Abort> {
    let engine = load(&args.grammar, &args.options)?;
    if engine.is_notation() {
        return diagrams::run(&engine.notation()?, args);
    }
    // A program that uses the library `diagram` and has no rules is a notation with something missing.
    if engine.grammar().is_err() && engine.prepare("_ = scene_objects()").is_ok() {
        engine.notation()?;
    }
    let grammar = args.grammar(&engine)?;
    grammar.warnings().into_iter().for_each(crate::cli::diagnostics::report);
    if !grammar.reads_words() {
        return spatial::run(grammar, args);
    }
    let status = sentences::run(&grammar, args);
    // The process is about to end, and freeing a large grammar piece by piece only delays that.
    std::mem::forget((engine, grammar));
    status
}
