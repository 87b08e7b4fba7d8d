//! The libraries that are built in, each with its natives.

use std::sync::{Arc, LazyLock};

use crate::code::fault::PRELUDE;
use crate::code::names::Scope;
use crate::code::native::Native;
use crate::compile::Module;
use crate::formats::grammar::nltk_values;
use crate::notation::{diagram, layout};
use crate::solve::builtin;
use crate::syntax::bounds::Bounds;
use crate::syntax::parse_program;

pub struct Library {
    pub name: &'static str,
    /// Its file, as errors name it.
    pub path: &'static str,
    pub text: &'static str,
    pub natives: fn() -> Vec<Native>,
}

macro_rules! library {
    ($folder:literal, $name:literal, $natives:expr) => {
        Library {
            name: $name,
            path: concat!("lang/", $folder, "/", $name, ".fpatr"),
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/lang/", $folder, "/", $name, ".fpatr")),
            natives: $natives,
        }
    };
}

pub const LIBRARIES: &[Library] = &[
    library!("diagram", "diagram", diagram::natives::natives),
    library!("diagram", "pseudocode", Vec::new),
    library!("diagram", "flowchart", Vec::new),
    library!("diagram", "bpmn", Vec::new),
    library!("std", "geometry", layout::natives::natives),
    library!("math", "math", Vec::new),
    library!("math", "math_symbols", Vec::new),
    library!("math", "math_groups", Vec::new),
    library!("math", "math_terms", Vec::new),
    library!("math", "math_writers", Vec::new),
    library!("grammar", "nltk", nltk_values::natives),
];

/// The libraries that define `name`, among those for grammars to build on, which are the ones with natives.
pub fn offering(name: &str) -> impl Iterator<Item = &'static str> {
    let offers = move |library: &&Library| {
        let (natives, mut heads) = ((library.natives)(), library.text.lines().filter_map(|line| line.split_once('(')));
        natives.iter().any(|native| native.name.as_str() == name)
            || (!natives.is_empty() && heads.any(|(head, _)| head == name))
    };
    LIBRARIES.iter().filter(offers).map(|library| library.name)
}

pub const PRELUDE_TEXT: &str = include_str!("../../lang/std/prelude.fpatr");

pub struct Prelude {
    pub module: Module,
    pub natives: Vec<(Scope, Arc<Native>)>,
}

/// Read once for the process.
pub static PARSED_PRELUDE: LazyLock<Prelude> = LazyLock::new(|| Prelude {
    module: Module {
        scope: Scope::Prelude,
        statements: Arc::new(parse_program(PRELUDE_TEXT, PRELUDE, Bounds::DEFAULT).0),
    },
    natives: builtin::natives()
        .into_iter()
        .chain([crate::notation::goal::native()])
        .map(|native| (Scope::Prelude, Arc::new(native)))
        .collect(),
});
