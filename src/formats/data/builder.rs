//! Grows a tree for the reader of any format, and keeps the limits that all formats share.

use std::hint::black_box;
use std::ops::Sub;

use rustc_hash::FxHashMap;

use super::contents::Data;
use super::remark::{Read, Remark};
use super::tree::{Id, Node, Origin, Ring, Tree, Value};
use crate::formats::text::compose;
use crate::term::atomic::MAX_BYTES;
use crate::term::symbol::{Symbol, TooManyNames};
use crate::term::word::Word;

/// As deep as the engine converts a value.
pub const DEEPEST: usize = 128;

/// The first keys of a table are searched, and those after this many are indexed.
const NARROW: usize = 16;

const MOST_WARNINGS: usize = 20;

/// The bytes of a term's parts: a list cell or a feature, an empty record, and a number that needs more than a word.
const MEMBER_BYTES: usize = 16;
const RECORD_BYTES: usize = 32;
const NUMBER_BYTES: usize = 40;
/// What a new name takes in the table of names and in the index of keys, as they double.
const NAME_BYTES: usize = 128;

/// The system is asked for this much more than is needed, and not at all for less.
const SPARE_BYTES: usize = 16 << 20;

/// The size of data with its aliases spelt out.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    pub values: usize,
    pub text_bytes: usize,
    pub term_bytes: usize,
}

impl Sub for Weight {
    type Output = Weight;

    fn sub(self, earlier: Weight) -> Weight {
        Weight {
            values: self.values - earlier.values,
            text_bytes: self.text_bytes - earlier.text_bytes,
            term_bytes: self.term_bytes - earlier.term_bytes,
        }
    }
}

pub struct Builder {
    pub tree: Tree,
    pub weight: Weight,
    /// The byte that the reader has come to, which is the place of new nodes and of faults.
    pub at: usize,
    documents: Vec<Id>,
    /// Each warning, and how often it was given again.
    warnings: Vec<(Remark, usize)>,
    wide_tables: FxHashMap<(Id, Symbol), Id>,
    max_memory: usize,
    /// The bytes of names, and of what else cannot be allocated without the risk of an abort.
    other_bytes: usize,
    /// The system had room for this many term and other bytes, when it was last asked.
    assured_bytes: usize,
}

impl Builder {
    pub fn new(text: &str, max_memory: usize) -> Read<Builder> {
        if u32::try_from(text.len()).is_err() {
            return Err(Remark::new("it passes the fixed limit of 4 GiB for a data file", 0));
        }
        let (tree, weight, at, documents, warnings, wide_tables, other_bytes) = Default::default();
        let assured_bytes = SPARE_BYTES;
        Ok(Builder { tree, weight, at, documents, warnings, wide_tables, max_memory, other_bytes, assured_bytes })
    }

    pub fn finish(mut self) -> Data {
        self.tree.nodes.shrink_to_fit();
        let counted = |(mut warning, repeats): (Remark, usize)| {
            if repeats > 0 {
                warning.message += &format!(" (and {repeats} more)");
            }
            warning
        };
        let warnings = self.warnings.into_iter().map(counted).collect();
        Data { tree: self.tree, documents: self.documents, warnings, term_bytes: self.weight.term_bytes }
    }

    pub fn fault(&self, message: impl Into<String>) -> Remark {
        Remark::new(message, self.at)
    }

    pub fn too_deep(&self) -> Remark {
        self.fault(format!("it nests too deep: the limit for data is {DEEPEST} levels"))
    }

    /// Refuses lists and tables that lie this many within one another.
    pub fn check_depth(&self, levels: usize) -> Read {
        if levels < DEEPEST { Ok(()) } else { Err(self.too_deep()) }
    }

    /// A warning is given once, at its first place.
    pub fn warn(&mut self, mut warning: Remark) {
        let mut earlier = self.warnings.iter().position(|(earlier, _)| earlier.message == warning.message);
        if earlier.is_none() && self.warnings.len() >= MOST_WARNINGS {
            warning = self.fault("further warnings are left out, from this one on");
            earlier = (self.warnings.len() > MOST_WARNINGS).then_some(MOST_WARNINGS);
        }
        match earlier {
            Some(index) => self.warnings[index].1 += 1,
            None => self.warnings.push((warning, 0)),
        }
    }

    /// Makes way for another value of a key that is given again, with a warning.
    pub fn supersede(&mut self, value: Id) {
        if let Value::Table(..) = self.tree[value].value {
            for key in self.tree.members(value).skip(NARROW) {
                self.wide_tables.remove(&(value, self.tree.name(key)));
            }
        }
        self.tree[value - 1].at = self.at as u32;
        let name = super::remark::brief(self.tree.name(value - 1).as_str());
        self.warn(self.fault(format!("the key {name:?} is given twice, and only the last counts")));
    }

    fn no_memory(&self) -> Remark {
        self.fault("the system has too little memory for the data, from here on").with_help("split the file")
    }

    /// Counts memory that a reader holds for itself.
    pub fn hold(&mut self, bytes: usize) -> Read {
        self.other_bytes += bytes;
        self.charge(0)
    }

    /// Counts a part that is used once more.
    pub fn repeat(&mut self, part: Weight) -> Read {
        self.weight.values += part.values;
        self.weight.text_bytes += part.text_bytes;
        self.charge(part.term_bytes)
    }

    fn charge(&mut self, term_bytes: usize) -> Read {
        self.weight.term_bytes += term_bytes;
        if self.weight.term_bytes > self.max_memory {
            let limit = self.max_memory as f64 / f64::from(1 << 20);
            let fault = self.fault(format!("as a term, the data passes the memory limit of {limit:.1} MiB here"));
            return Err(fault.with_help("split the file, or raise the limit with `--max-memory`"));
        }
        let needed = self.weight.term_bytes + self.other_bytes;
        if needed > self.assured_bytes {
            // Memory that is asked for and given back untouched costs nothing, and shows that it can be had.
            self.assured_bytes = needed + needed / 8;
            let mut trial = Vec::<u8>::new();
            trial.try_reserve_exact(self.assured_bytes + SPARE_BYTES).map_err(|_| self.no_memory())?;
            black_box(&trial);
        }
        Ok(())
    }

    /// A node that belongs to nothing yet. Its value is `null` until it is set.
    pub fn node(&mut self) -> Read<Id> {
        self.weight.values += 1;
        let node = Node { value: Value::Null, at: self.at as u32, next: 0 };
        push(&mut self.tree.nodes, node).ok_or_else(|| self.no_memory())
    }

    pub fn set(&mut self, id: Id, value: Value) {
        let node = &mut self.tree[id];
        (node.value, node.at) = (value, self.at as u32);
    }

    pub fn document(&mut self) -> Read<Id> {
        let id = self.node()?;
        push(&mut self.documents, id).ok_or_else(|| self.no_memory())?;
        Ok(id)
    }

    pub fn has_document(&self) -> bool {
        !self.documents.is_empty()
    }

    pub fn item(&mut self, list: Id) -> Read<Id> {
        self.charge(MEMBER_BYTES)?;
        let id = self.node()?;
        self.tree.append(list, id);
        Ok(id)
    }

    /// An escape such as `\u0301` gets past the reader of files, so accents are composed again.
    pub fn name(&mut self, key: &str) -> Read<Symbol> {
        let key = compose(key);
        self.weight.text_bytes += key.len();
        match Symbol::existing(&key) {
            Some(name) => Ok(name),
            None => self.hold(NAME_BYTES + key.len()).and_then(|()| {
                Symbol::from_input(&key).map_err(|full| self.fault(full.to_string()).with_help(TooManyNames::HELP))
            }),
        }
    }

    /// The node for the value of a key, and whether the table had the key already.
    pub fn entry(&mut self, table: Id, name: Symbol, is_string: bool) -> Read<(Id, bool)> {
        let mut width = 0;
        let near =
            self.tree.members(table).take(NARROW).inspect(|_| width += 1).find(|&key| self.tree.name(key) == name);
        let far = || (width == NARROW).then(|| self.wide_tables.get(&(table, name)).copied()).flatten();
        if let Some(key) = near.or_else(far) {
            return Ok((key + 1, true));
        }
        // The first feature brings the header of its run.
        self.charge(if width == 0 { 2 * MEMBER_BYTES } else { MEMBER_BYTES })?;
        let key = self.node()?;
        self.set(key, Value::Key { name, is_string });
        self.tree.append(table, key);
        if width == NARROW {
            self.wide_tables.try_reserve(1).map_err(|_| self.no_memory())?;
            self.wide_tables.insert((table, name), key);
        }
        Ok((self.node()?, false))
    }

    pub fn list(&self, origin: Origin) -> Value {
        Value::List(origin, Ring::EMPTY)
    }

    pub fn table(&mut self, origin: Origin) -> Read<Value> {
        self.charge(RECORD_BYTES).map(|()| Value::Table(origin, Ring::EMPTY))
    }

    pub fn text(&mut self, text: &str) -> Read<Value> {
        let text = compose(text);
        if text.len() > MAX_BYTES {
            return Err(self.fault(format!("this string passes the fixed limit of {MAX_BYTES} bytes")));
        }
        self.weight.text_bytes += text.len();
        self.charge(if text.len() > 7 { 8 * (2 + text.len().div_ceil(7)) } else { 0 })?;
        self.keep(&text).map(Value::Text)
    }

    /// Keeps a string as it is, for `Tree::text`.
    pub fn keep(&mut self, text: &str) -> Read<u32> {
        self.tree.texts.try_reserve(text.len()).map_err(|_| self.no_memory())?;
        self.tree.texts.push_str(text);
        let end = u32::try_from(self.tree.texts.len()).ok();
        end.and_then(|end| push(&mut self.tree.text_ends, end)).ok_or_else(|| self.no_memory())
    }

    /// The caller has seen that these are digits, with a sign or without.
    pub fn integer(&mut self, digits: &str, radix: u32) -> Read<Value> {
        if digits.is_empty() {
            return Err(self.fault("this number has no digits"));
        }
        let too_large = "this integer has more than 128 bits, the limit for data; write it as a string";
        self.integer_if_it_fits(digits, radix)?.ok_or_else(|| self.fault(too_large))
    }

    pub fn integer_if_it_fits(&mut self, digits: &str, radix: u32) -> Read<Option<Value>> {
        if let Ok(small) = i32::from_str_radix(digits, radix) {
            return Ok(Some(Value::Small(small)));
        }
        let (bits, value): (_, fn(u32) -> Value) = match i128::from_str_radix(digits, radix) {
            Ok(signed) => (signed, Value::Integer),
            Err(_) => match u128::from_str_radix(digits, radix) {
                Ok(unsigned) => (unsigned.cast_signed(), Value::Unsigned),
                Err(_) => return Ok(None),
            },
        };
        self.charge(if digits.len() > 14 { NUMBER_BYTES } else { 0 })?;
        push(&mut self.tree.integers, bits).map(|index| Some(value(index))).ok_or_else(|| self.no_memory())
    }

    pub fn float(&mut self, number: f64) -> Read<Value> {
        if !number.is_finite() {
            return Err(self.fault("a term can hold only a finite number").with_help("put it in quotes if it is text"));
        }
        self.charge(if Word::float(number).is_none() { NUMBER_BYTES } else { 0 })?;
        push(&mut self.tree.floats, number).map(Value::Float).ok_or_else(|| self.no_memory())
    }
}

/// Gives the item's index, or `None` if there is no room. It grows by a quarter, since doubling would ask for
/// gigabytes that are never used.
fn push<T>(items: &mut Vec<T>, item: T) -> Option<u32> {
    let index = u32::try_from(items.len()).ok().filter(|&index| index < u32::MAX)?;
    if items.len() == items.capacity() {
        items.try_reserve_exact(items.len() / 4 + 64).ok()?;
    }
    items.push(item);
    Some(index)
}
