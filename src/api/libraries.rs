//! The libraries that are built in, each with its natives.

use std::sync::{Arc, LazyLock};

use crate::chart::graph;
use crate::chart::nltk_values;
use crate::chart::spatial;
use crate::compile::Module;
use crate::compile::fault::PRELUDE;
use crate::compile::names::Scope;
use crate::compile::native::Native;
use crate::solve::builtins;
use crate::syntax::bounds::Bounds;
use crate::syntax::parse_program;

pub struct Library {
    pub name: &'static str,
    pub text: &'static str,
    pub natives: fn() -> Vec<Native>,
}

pub const LIBRARIES: &[Library] = &[
    Library { name: "diagram", text: include_str!("../../lang/diagram.fpatr"), natives: graph::natives::natives },
    Library { name: "pseudocode", text: include_str!("../../lang/pseudocode.fpatr"), natives: Vec::new },
    Library { name: "flowchart", text: include_str!("../../lang/flowchart.fpatr"), natives: Vec::new },
    Library { name: "bpmn", text: include_str!("../../lang/bpmn.fpatr"), natives: Vec::new },
    Library { name: "geometry", text: include_str!("../../lang/geometry.fpatr"), natives: spatial::natives::natives },
    Library { name: "math", text: include_str!("../../lang/math.fpatr"), natives: Vec::new },
    Library { name: "math_symbols", text: include_str!("../../lang/math_symbols.fpatr"), natives: Vec::new },
    Library { name: "math_groups", text: include_str!("../../lang/math_groups.fpatr"), natives: Vec::new },
    Library { name: "math_terms", text: include_str!("../../lang/math_terms.fpatr"), natives: Vec::new },
    Library { name: "math_writers", text: include_str!("../../lang/math_writers.fpatr"), natives: Vec::new },
    Library { name: "nltk", text: include_str!("../../lang/nltk.fpatr"), natives: nltk_values::natives },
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

pub const PRELUDE_TEXT: &str = include_str!("../../lang/prelude.fpatr");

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
    natives: builtins::natives()
        .into_iter()
        .chain([crate::chart::goal::native()])
        .map(|native| (Scope::Prelude, Arc::new(native)))
        .collect(),
});
