//! A grammar of typed feature structures, as its reader leaves it: types, instances, and the settings of its parser.
//!
//! The order of its types is not here. That is in ordinary statements, beside this in its module.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ast::Name;
use super::problem::{Problem, Span};
use crate::term::structure::{Description, Script};
use crate::term::symbol::Symbol;

/// The sort above all the types.
pub const TOP: &str = "*top*";

/// Cuts a sentence into tokens, or says why it cannot.
pub type Tokenizer = dyn Fn(&str) -> Result<Vec<String>, String> + Send + Sync;

#[derive(Default)]
pub struct TypedGrammar {
    /// The start of the file that was loaded.
    pub span: Span,
    pub script: Arc<Script>,
    pub types: Vec<Type>,
    pub instances: Vec<Instance>,
    pub settings: Settings,
    /// What reading found wrong. They are reported together with what compiling finds.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The features that a definition which could not be read may have introduced.
    pub excused: FxHashSet<Symbol>,
}

pub struct Type {
    pub name: Name,
    /// Its definition and its addenda.
    pub descriptions: Vec<Description>,
    /// It has an error, so nothing that rests on it is judged.
    pub is_broken: bool,
}

pub struct Instance {
    pub name: Box<str>,
    pub span: Span,
    pub role: Role,
    pub descriptions: SmallVec<[Description; 1]>,
    pub affix: Option<Box<Affix>>,
    pub is_broken: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Entry,
    LexicalRule,
    Rule,
    Idiom,
    /// It takes no part in parsing, unless a setting names it.
    Other,
}

/// How a lexical rule changes the spelling.
pub struct Affix {
    pub is_prefix: bool,
    /// Each is what the stem has at that end, and what the form has in its place.
    pub changes: Vec<[Vec<Letter>; 2]>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Letter {
    Plain(char),
    /// One of some letters. Within one change, all with the same name are the same letter.
    Among(Arc<[char]>, Option<char>),
}

pub struct Irregular {
    pub form: String,
    /// The number of the rule's instance.
    pub rule: usize,
    pub stem: String,
}

pub type Path = Vec<Symbol>;

/// Instances are given by their numbers.
#[derive(Default)]
pub struct Settings {
    pub tokenizer: Option<Box<Tokenizer>>,
    pub orthography: Path,
    pub roots: Vec<usize>,
    pub deleted_daughters: Vec<Symbol>,
    pub restrictor: Vec<Symbol>,
    pub spanning_only: Vec<usize>,
    /// An entry that has the first path needs some entry of the sentence to agree with it at the second.
    pub dependencies: Vec<[Path; 2]>,
    pub irregulars: Vec<Irregular>,
    pub most_spelling_rules: usize,
    /// The types of a list's cells and of its end.
    pub list_types: Option<[Symbol; 2]>,
    pub semantics: Semantics,
}

/// Where a sign has its meaning, and how that is written.
#[derive(Default)]
pub struct Semantics {
    pub path: Path,
    pub deleted_roles: Vec<Symbol>,
    pub invents_top: bool,
    pub handle: Option<Symbol>,
    /// The path to the individual constraints, and the features of their two sides.
    pub icons: Option<(Path, [Symbol; 2])>,
    /// `None` if the grammar has no mapping of variable properties.
    pub mapping: Option<Mapping>,
}

#[derive(Default)]
pub struct Mapping {
    pub types: Vec<MappingRule>,
    pub properties: Vec<PropertyMapping>,
}

pub struct PropertyMapping {
    pub paths: Vec<Path>,
    pub names: Vec<String>,
    pub rules: Vec<MappingRule>,
}

pub struct MappingRule {
    /// It takes only the very types that it names, and not those below them.
    pub is_exact: bool,
    pub from: Vec<Wanted>,
    /// `*` is the value as it was, and `!` is none.
    pub to: Vec<String>,
}

pub enum Wanted {
    Type(Symbol),
    Any,
    Absent,
    /// Absent, from a variable of this letter.
    AbsentFrom(String),
}

/// A word as it is looked up: in lower case, and with its accents composed.
pub fn folded(word: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    // One capital has both these small letters.
    word.chars().flat_map(char::to_lowercase).map(|letter| if letter == 'ς' { 'σ' } else { letter }).nfc().collect()
}
