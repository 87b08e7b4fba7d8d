//! Names for code. A goal, a function value or a lazy value refers to an instruction. That is named by where it is
//! written and by what it says, which is source text with a numbered variable for each value that it holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tags::Kind;
use super::texts::Texts;
use crate::code::expectation::Expectation;
use crate::code::fault::PRELUDE;
use crate::code::formula::{Tree, Unary};
use crate::code::instr::{Code, Enclosure, Instr, PRELUDE_START, Pc, Wording};
use crate::code::names::Scope;
use crate::syntax::problem::{SourceId, Span};
use crate::syntax::unparse::{Piece, write_name};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Where code is written, which decides what its names mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    /// A stretch of a file or a query.
    At(Span),
    /// Anywhere in the prelude or a library.
    BuiltIn(SourceId),
    Host,
    /// No text: the code that `patr` made when a library called it.
    Main,
}

/// What code says. Its values are those of the holes, then the unnamed ones, then the arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub kind: Kind,
    pub has_result: bool,
    pub text: String,
    /// The holes are the variables that have this before a number, from 1 in order of first appearance.
    pub prefix: String,
    pub holes: usize,
    /// Values that the text does not mention, such as data that a test has built already.
    pub unnamed: usize,
    pub arguments: usize,
}

/// An instruction with its form.
#[derive(Clone)]
pub struct Described {
    pub pc: Pc,
    pub form: Form,
    /// For each value of the form, its place among the instruction's.
    pub places: Vec<usize>,
}

impl Described {
    /// `None` if nothing in a state can refer to the instruction.
    pub fn at(code: &Code, pc: Pc) -> Option<Described> {
        let instr = code.get(pc)?;
        if let Some(formula) = instr.formula() {
            let mut writer = Writer::new("V".into());
            writer.tree(&formula.tree, code);
            return Some(writer.finish(pc, Kind::Formula, !matches!(instr, Instr::Test(_)), formula.inputs.len(), 0));
        }
        if let Instr::Expect(expectation) = instr {
            let (text, holes) = match &**expectation {
                Expectation::Refined(refined) => (format!("V1 = {}", refined.text), 1),
                Expectation::Default => ("default(V1, V2)".to_owned(), 2),
                Expectation::Required => ("required(V1)".to_owned(), 1),
                Expectation::Closed => ("closed(V1)".to_owned(), 1),
                Expectation::Attempt(_) | Expectation::Reason(_) => return None,
            };
            let (kind, prefix) = (Kind::Expectation, "V".to_owned());
            let form = Form { kind, has_result: false, text, prefix, holes, unnamed: 0, arguments: 0 };
            return Some(Described { pc, form, places: (0..holes).collect() });
        }
        let site = instr.site()?;
        let kind = match instr {
            Instr::Label(_) if matches!(site.wording, Wording::Call(_)) => Kind::Definition,
            Instr::Label(_) => Kind::Procedure,
            Instr::Relation(..) | Instr::Resume(..) | Instr::Patr(_) => Kind::Native,
            Instr::Branch { .. } => Kind::Branch,
            Instr::Enter { enclosure: Enclosure::Condition, .. } => Kind::Condition,
            Instr::Check(_) => Kind::Predicate,
            Instr::Apply(_) => Kind::Application,
            _ => return None,
        };
        // A native's notes only save it work, so they are left out.
        let count = if let Instr::Resume(native, _) = instr { native.arity } else { site.values.len() };
        let (writer, given) = match &site.wording {
            Wording::Call(name) => (Writer { text: name.as_str().to_owned(), ..Writer::new(String::new()) }, 0),
            Wording::Source(template, given) => (Writer::of_pieces(&template.pieces), *given),
            Wording::Application => (Writer::of_application(count), count),
        };
        Some(writer.finish(pc, kind, site.has_result, given, count - given))
    }
}

struct Writer {
    text: String,
    prefix: String,
    places: Vec<usize>,
    numbers: FxHashMap<usize, usize>,
}

impl Writer {
    fn new(prefix: String) -> Writer {
        Writer { text: String::new(), prefix, places: Vec::new(), numbers: FxHashMap::default() }
    }

    fn of_pieces(pieces: &[Piece]) -> Writer {
        let own = |piece: &Piece| match piece {
            Piece::Parameter(name) | Piece::Local(name) => Some(name.as_str()),
            Piece::Text(_) | Piece::Value(..) => None,
        };
        let longest = pieces.iter().filter_map(own).map(|name| name.len() - name.trim_start_matches('V').len()).max();
        let mut writer = Writer::new("V".repeat(longest.unwrap_or(0) + 1));
        for piece in pieces {
            match piece {
                Piece::Text(text) => writer.text.push_str(text),
                Piece::Value(place, _) => writer.hole(*place),
                Piece::Parameter(name) | Piece::Local(name) => writer.text.push_str(name.as_str()),
            }
        }
        writer
    }

    fn of_application(count: usize) -> Writer {
        let mut writer = Writer::new("V".into());
        writer.hole(0);
        writer.arguments(1..count, Writer::hole);
        writer
    }

    fn hole(&mut self, place: usize) {
        let number = self.numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len()
        });
        self.text += &format!("{}{number}", self.prefix);
    }

    fn arguments<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Writer, T)) {
        self.text.push('(');
        for (index, item) in items.into_iter().enumerate() {
            self.text.push_str(if index == 0 { "" } else { ", " });
            write(self, item);
        }
        self.text.push(')');
    }

    fn tree(&mut self, tree: &Tree, code: &Code) {
        let call = |writer: &mut Writer, name: Symbol| {
            write_name(&mut writer.text, name.as_str());
            writer.arguments(tree.parts(), |writer, part| writer.tree(part, code));
        };
        let operator = match tree {
            Tree::Input { slot, .. } => return self.hole(*slot as usize),
            Tree::Constant(word) => return self.text.push_str(&constant(*word, code)),
            Tree::Native(native, _) => return call(self, native.name),
            Tree::Unary(Unary::Abs, _) => return call(self, Symbol::ABS),
            Tree::Unary(Unary::Negate, _) => "-",
            Tree::Unary(Unary::Not, _) => "not",
            Tree::Binary(operator, _) => operator.text(),
            Tree::Compare(relation, _) => relation.operator().text(),
        };
        let Some((last, before)) = tree.parts().split_last() else { return };
        for left in before {
            self.operand(left, code);
            self.text.push(' ');
        }
        self.text.extend([operator, " "]);
        self.operand(last, code);
    }

    fn operand(&mut self, tree: &Tree, code: &Code) {
        match tree {
            Tree::Input { .. } => self.tree(tree, code),
            _ => self.arguments([tree], |writer, tree| writer.tree(tree, code)),
        }
    }

    fn finish(mut self, pc: Pc, kind: Kind, has_result: bool, given: usize, arguments: usize) -> Described {
        let holes = self.places.len();
        self.places.extend((0..given + arguments).filter(|place| !self.numbers.contains_key(place)));
        let (text, prefix) = (self.text, self.prefix);
        let form = Form { kind, has_result, text, prefix, holes, unnamed: given - holes, arguments };
        Described { pc, form, places: self.places }
    }
}

fn constant(word: Word, code: &Code) -> String {
    crate::print::term(&crate::term::graph::Graph::default(), code, &Default::default(), word, usize::MAX)
}

pub fn home(texts: &Texts, code: &Code, pc: Pc) -> Home {
    let span = code.span(pc);
    if pc >= PRELUDE_START {
        Home::BuiltIn(PRELUDE)
    } else if pc < texts.program.code.end() && span == Span::default() {
        home_of_native(texts, code, pc)
    } else if !texts.is_built_in(span.source) {
        Home::At(span)
    } else if pc < texts.program.code.end() || span.end == 0 {
        Home::BuiltIn(span.source)
    } else {
        Home::Main
    }
}

/// The code of a native has no span, and follows its label.
fn home_of_native(texts: &Texts, code: &Code, pc: Pc) -> Home {
    let is_label = |pc: &Pc| matches!(code.at(*pc), Instr::Label(_));
    let label = (0..=pc).rev().find(is_label).and_then(|label| Some((label, code.at(label).site()?)));
    let Some((label, site)) = label else { return Home::Main };
    let Wording::Call(name) = site.wording else { return Home::Main };
    let is_in = |scope| texts.program.names.own(scope, name, site.values.len()).is_some_and(|own| own.label == label);
    let is_its = |source: &SourceId| texts.library_at(*source).is_some_and(|library| is_in(Scope::Library(library)));
    if is_in(Scope::Host) { Home::Host } else { (0..texts.first_query).find(is_its).map_or(Home::Main, Home::BuiltIn) }
}

/// The span that code which is compiled anew gets, so that `home` gives the same for it.
pub fn span_for(home: Home) -> Span {
    match home {
        Home::At(span) => span,
        Home::BuiltIn(source) => Span { source, start: 0, end: 0 },
        Home::Host | Home::Main => Span { source: PRELUDE, start: 0, end: 1 },
    }
}

/// Describes some instructions, among which each `fn` has both its forms.
pub fn describe_all(code: &Code, pcs: impl Iterator<Item = Pc>) -> Vec<Described> {
    let mut all: Vec<Described> = pcs.filter_map(|pc| Described::at(code, pc)).collect();
    let posting: FxHashSet<Pc> = all.iter().filter_map(|one| code.at(one.pc).site()?.as_goal).collect();
    all.iter_mut().filter(|one| posting.contains(&one.pc)).for_each(|one| one.form.kind = Kind::Posting);
    all
}

/// The instructions of some homes. Those that say the same in one home are in the order of the code.
pub type Catalogue = FxHashMap<(Home, Form), Vec<Described>>;

pub fn catalogue(texts: &Texts, code: &Code, homes: &FxHashSet<Home>) -> Catalogue {
    let mut catalogue = Catalogue::default();
    if homes.is_empty() {
        return catalogue;
    }
    let prelude = PRELUDE_START..PRELUDE_START + code.prelude().len() as Pc;
    let is_site =
        |pc: &Pc| code.at(*pc).site().is_some() || code.at(*pc).formula().is_some() || code.expectation(*pc).is_some();
    let wanted = prelude.chain(0..code.end()).filter(is_site).filter(|&pc| homes.contains(&home(texts, code, pc)));
    for one in describe_all(code, wanted) {
        catalogue.entry((home(texts, code, one.pc), one.form.clone())).or_default().push(one);
    }
    catalogue
}
