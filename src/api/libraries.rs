//! The libraries that are built in, each with its natives.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::api::source::Sources;
use crate::code::fault::PRELUDE;
use crate::code::names::Scope;
use crate::code::native::Native;
use crate::compile::Module;
use crate::compile::Prelude;
use crate::formats::grammar::nltk_values;
use crate::notation::{diagram, layout};
use crate::solve::{builtin, domain};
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
    library!("diagram", "connectors", Vec::new),
    library!("diagram", "sketch", Vec::new),
    library!("diagram", "flowchart", Vec::new),
    library!("diagram", "bpmn_symbols", Vec::new),
    library!("diagram", "bpmn", Vec::new),
    library!("std", "fd", domain::natives),
    library!("std", "geometry", layout::natives::natives),
    library!("math", "math", Vec::new),
    library!("math", "math_symbols", Vec::new),
    library!("math", "math_groups", Vec::new),
    library!("math", "math_terms", Vec::new),
    library!("math", "math_writers", Vec::new),
    library!("math", "math_latex", Vec::new),
    library!("math", "math_mathml", Vec::new),
    library!("math", "math_tree", Vec::new),
    library!("math/print", "math_print", Vec::new),
    library!("math/print", "math_glyphs", Vec::new),
    library!("math/print", "math_words", Vec::new),
    library!("math/print", "math_scripts", Vec::new),
    library!("math/print", "math_limits", Vec::new),
    library!("math/print", "math_accents", Vec::new),
    library!("math/print", "math_lines", Vec::new),
    library!("math/print", "math_tables", Vec::new),
    library!("math/print", "math_metrics", Vec::new),
    library!("grammar", "nltk", nltk_values::natives),
];

/// The libraries that define `name`, among those for grammars to build on, which are the ones with natives.
pub fn offering(name: &str) -> impl Iterator<Item = &'static str> {
    fn offered(library: &Library) -> FxHashSet<&'static str> {
        let (natives, heads) = ((library.natives)(), library.text.lines().filter_map(|line| line.split_once('(')));
        let heads = heads.map(|(head, _)| head).filter(|_| !natives.is_empty());
        natives.iter().map(|native| native.name.as_str()).chain(heads).collect()
    }
    static OFFERED: LazyLock<Vec<FxHashSet<&str>>> = LazyLock::new(|| LIBRARIES.iter().map(offered).collect());
    LIBRARIES.iter().zip(&*OFFERED).filter(move |(_, names)| names.contains(name)).map(|(library, _)| library.name)
}

/// The files of the prelude are one source.
const PRELUDE_TEXT: &str = concat!(
    include_str!("../../lang/std/prelude.fpatr"),
    "\n",
    include_str!("../../lang/std/lists.fpatr"),
    "\n",
    include_str!("../../lang/std/ordering.fpatr"),
    "\n",
    include_str!("../../lang/std/strings.fpatr"),
    "\n",
    include_str!("../../lang/std/numbers.fpatr"),
    "\n",
    include_str!("../../lang/std/records.fpatr"),
    "\n",
);

/// What every engine starts with. It is read and compiled once for the process.
pub struct Foundation {
    pub sources: Sources,
    pub module: Module,
    pub prelude: Prelude,
}

pub static FOUNDATION: LazyLock<Foundation> = LazyLock::new(|| {
    let mut sources = Sources::default();
    sources.add("prelude", PRELUDE_TEXT);
    let (statements, problems) = parse_program(PRELUDE_TEXT, PRELUDE, Bounds::DEFAULT);
    assert_eq!(problems, [], "the prelude is read");
    let module = Module::new(PRELUDE, Scope::Prelude, statements);
    let natives = builtin::natives().into_iter().chain([crate::notation::goal::native()]);
    Foundation { prelude: Prelude::compile(&module, natives).expect("the prelude compiles"), sources, module }
});
