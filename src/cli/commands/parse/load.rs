//! The grammar that a command names: a file, or a built-in library.

use std::path::Path;

use fpatr::Engine;
use miette::miette;

use crate::cli::flags::program::Options;
use crate::cli::status::Abort;

/// An engine with a grammar's file or, if there is no such file, the library of that name.
pub(super) fn load(grammar: &Path, options: &Options) -> Result<Engine, Abort> {
    let library = Engine::libraries().find(|&name| Path::new(name) == grammar && !grammar.is_file());
    let Some(library) = library else {
        return options.load(&[grammar.to_owned()]).map_err(|abort| mistaken(grammar).map_or(abort, Abort::from));
    };
    let mut engine = options.engine();
    engine.load_library(library)?;
    Ok(engine)
}

/// What to say, in place of the error in loading it, of an argument that was hardly meant as a grammar's file.
fn mistaken(grammar: &Path) -> Option<miette::Report> {
    let help = "the grammar comes first: a file of rules, or one of the built-in `math`, `flowchart` and `bpmn`";
    let (name, extension) = (grammar.display(), grammar.extension().unwrap_or_default().to_ascii_lowercase());
    match extension.to_str()? {
        "" if !grammar.exists() && grammar != Path::new("-") => {
            Some(miette!(help = help, "cannot read `{name}`: no file or built-in grammar has that name"))
        }
        "json" | "jsonl" | "inkml" | "drawio" | "excalidraw" | "xml" => {
            Some(miette!(help = help, "`{name}` is an input, where a grammar is needed"))
        }
        _ => None,
    }
}
