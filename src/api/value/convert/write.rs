//! A serde serializer that builds terms.

use serde::ser::{self, Serialize};
use smallvec::SmallVec;

use super::dynamic::{NAME, NAMED};
use super::special::{COVER, ONE_OF, OPAQUE, PARCEL, Parcel, VALUE, WANTS_PARCEL};
use super::{MAX_DEPTH, Mismatch};
use crate::code::limits::MAX_INTEGER_BITS;
use crate::code::native::describe;
use crate::term::atomic::{Atomic, MAX_BYTES};
use crate::term::cells::Cells;
use crate::term::domain::{Domain, member_of};
use crate::term::features::Entry;
use crate::term::graph::Graph;
use crate::term::store::Store;
use crate::term::symbol::{Symbol, TooManyNames};
use crate::term::word::{MAX_OBJECT_CELLS, Shape, Word};

type Written<T = Word> = Result<T, Mismatch>;

/// The term for `value`. `None` stands for a failure: a disjunction with no members, or if `is_result` a `None`.
/// A host function's result may also be a `Result`, which is unwrapped.
pub fn write(store: &mut Store, value: &(impl Serialize + ?Sized), is_result: bool) -> Written<Option<Word>> {
    let mut session = Session { is_result, ..Session::new(store) };
    let word = value.serialize(&mut session)?;
    Ok((!session.failed).then_some(word))
}

/// As `write`, with each part that fits in a word behind a cell of its own, so that any part's word tells where it is.
pub fn write_in_cells(store: &mut Store, value: &(impl Serialize + ?Sized)) -> Written {
    let mut session = Session { has_cells: true, ..Session::new(store) };
    let word = session.part(value)?;
    if session.failed { Err(Mismatch::new("it holds a disjunction with no members")) } else { Ok(word) }
}

/// The term for the arguments of a fact. With `spreads`, a struct is the list of its fields.
pub fn write_arguments(store: &mut Store, value: &(impl Serialize + ?Sized), spreads: bool) -> Written {
    let mut session = Session { spreads, ..Session::new(store) };
    let word = value.serialize(&mut session)?;
    if session.failed { Err(Mismatch::new("it holds a disjunction with no members")) } else { Ok(word) }
}

struct Session<'s> {
    store: &'s mut Store,
    depth: usize,
    is_result: bool,
    spreads: bool,
    failed: bool,
    /// The run that all empty records share, once there is one.
    no_features: Word,
    has_cells: bool,
    /// That of a [`Named`](super::Named), until its content takes it.
    name: Option<Symbol>,
}

impl<'s> Session<'s> {
    fn new(store: &'s mut Store) -> Session<'s> {
        let (is_result, spreads, failed, has_cells, name) = Default::default();
        Session { store, depth: 0, is_result, spreads, failed, no_features: Word::NIL, has_cells, name }
    }

    fn named(&mut self, content: &(impl Serialize + ?Sized)) -> Written {
        self.name = Some(NAME.with_borrow(|name| Symbol::from_input(name)).map_err(too_many_names)?);
        let word = content.serialize(&mut *self)?;
        if self.name.is_none() { Ok(word) } else { Err(takes_no_name()) }
    }

    fn atom_or_sort(&mut self, name: Symbol) -> Word {
        if self.store.sorts.is_declared(name) { self.store.node(Word::sort(name), Word::NIL) } else { Word::atom(name) }
    }

    fn nested(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        if self.depth == MAX_DEPTH {
            return Err(Mismatch::too_deep());
        }
        self.make_room(0)?;
        self.depth += 1;
        let word = value.serialize(&mut *self);
        self.depth -= 1;
        word
    }

    fn part(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        let word = self.nested(value)?;
        Ok(if self.has_cells && !word.is_pointer() { self.store.cell_for(word) } else { word })
    }

    fn make_room(&mut self, cells: usize) -> Written<()> {
        if self.store.make_room(cells) { Ok(()) } else { Err(Mismatch::new("the system has too little memory for it")) }
    }

    fn compound<'a>(&'a mut self, name: Option<&'static str>) -> Written<Compound<'a, 's>> {
        Ok(Compound {
            name: self.name.take().or(name.map(Symbol::of_static)),
            session: self,
            items: SmallVec::new(),
            entries: SmallVec::new(),
            list: (Word::NIL, Word::NIL),
            length: 0,
        })
    }

    fn disjunction(&mut self, list: Word) -> Written {
        let store = &*self.store;
        let member = |&item: &Word| match store.kind(item).as_sort() {
            Some(sort) if store.runs(item) == Word::NIL => Ok(Atomic::Word(Word::sort(sort))),
            _ => member_of(store, item)
                .ok_or_else(|| Mismatch::new(format!("{} cannot be a member of a disjunction", describe(store, item)))),
        };
        let members = store
            .items(list)
            .0
            .iter()
            .map(|&item| member(&store.deref(item)))
            .collect::<Written<Domain>>()?
            .simplified(&store.sorts);
        self.failed |= members.count() == 0;
        Ok(self.store.disjunction(&members).unwrap_or(Word::NIL))
    }

    fn parcel(&mut self, content: &(impl Serialize + ?Sized)) -> Written {
        WANTS_PARCEL.set(true);
        self.nested(content)?;
        match PARCEL.take() {
            Some(Parcel::Opaque(value)) => Ok(self.store.host(value)),
            Some(Parcel::Integer(number)) if number.bits() > MAX_INTEGER_BITS => {
                Err(Mismatch::new(format!("it passes the fixed limit of {MAX_INTEGER_BITS} bits for an integer")))
            }
            Some(Parcel::Integer(number)) => Ok(self.store.big_integer(&number)),
            Some(Parcel::Value(value)) => match Graph::without_goals(value.cells(), &[value.word]) {
                graph if graph.has_code() => Err(Mismatch::new("a function or a lazy value cannot leave its answer")),
                graph => Ok(self.store.attach(&graph).of(graph.roots()[0])),
            },
            None => Err(Mismatch::new("a type uses a name that is reserved for the engine")),
        }
    }
}

fn too_many_names(full: TooManyNames) -> Mismatch {
    Mismatch::new(format!("{full}: {}", TooManyNames::HELP))
}

fn takes_no_name() -> Mismatch {
    Mismatch::new("only `()`, a sequence, a map or a struct can be named")
}

macro_rules! numbers {
    ($($method:ident $type:ty),* => $make:ident) => {
        $(fn $method(self, value: $type) -> Written {
            self.$make(value.into())
        })*
    };
}

impl<'a, 's> ser::Serializer for &'a mut Session<'s> {
    type Ok = Word;
    type Error = Mismatch;
    type SerializeSeq = Compound<'a, 's>;
    type SerializeTuple = Compound<'a, 's>;
    type SerializeTupleStruct = Compound<'a, 's>;
    type SerializeTupleVariant = Compound<'a, 's>;
    type SerializeMap = Compound<'a, 's>;
    type SerializeStruct = Compound<'a, 's>;
    type SerializeStructVariant = Compound<'a, 's>;

    numbers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32 => serialize_i64);
    numbers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32 => serialize_i64);
    numbers!(serialize_f32 f32 => serialize_f64);

    fn serialize_bool(self, value: bool) -> Written {
        Ok(Word::boolean(value))
    }

    fn serialize_i64(self, value: i64) -> Written {
        Ok(self.store.integer(value))
    }

    fn serialize_u64(self, value: u64) -> Written {
        match i64::try_from(value) {
            Ok(value) => self.serialize_i64(value),
            Err(_) => self.serialize_u128(value.into()),
        }
    }

    fn serialize_i128(self, value: i128) -> Written {
        Ok(self.store.big_integer(&value.into()))
    }

    fn serialize_u128(self, value: u128) -> Written {
        Ok(self.store.big_integer(&value.into()))
    }

    fn serialize_f64(self, value: f64) -> Written {
        if value.is_finite() {
            Ok(self.store.float(value))
        } else {
            Err(Mismatch::new(format!("{value} is not a finite number")))
        }
    }

    fn serialize_char(self, value: char) -> Written {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, value: &str) -> Written {
        if value.len() > MAX_BYTES {
            return Err(Mismatch::new(format!("it passes the fixed limit of {MAX_BYTES} bytes for a string")));
        }
        self.make_room(value.len() / 7)?;
        Ok(self.store.text(value))
    }

    fn serialize_bytes(self, value: &[u8]) -> Written {
        self.collect_seq(value)
    }

    fn serialize_none(self) -> Written {
        self.failed |= self.is_result && self.depth == 0;
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Written {
        Ok(self.name.take().map_or(Word::atom(Symbol::NULL), |name| self.atom_or_sort(name)))
    }

    fn serialize_unit_struct(self, _: &'static str) -> Written {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written {
        Ok(self.atom_or_sort(Symbol::of_static(variant)))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Written {
        match name {
            NAMED | OPAQUE | VALUE | ONE_OF | COVER if self.name.is_some() => Err(takes_no_name()),
            NAMED => self.named(value),
            OPAQUE | VALUE => self.parcel(value),
            ONE_OF => self.nested(value).and_then(|list| self.disjunction(list)),
            COVER => {
                let list = self.nested(value)?;
                let position = |item: &Word| {
                    self.store.deref(*item).as_int().filter(|at| (0..1 << 24).contains(at)).map(|at| at as usize)
                };
                let cover = self.store.items(list).0.iter().map(position).collect::<Option<_>>();
                Ok(self
                    .store
                    .cover(&cover.ok_or_else(|| Mismatch::new("an object's position is too large for a cover"))?))
            }
            _ => value.serialize(self),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        value: &T,
    ) -> Written {
        let is_outcome = self.is_result && self.depth == 0 && name == "Result";
        if is_outcome && index == 0 {
            return value.serialize(self);
        }
        let part = self.nested(value)?;
        if is_outcome {
            let message = self.store.as_text(part).unwrap_or_else(|| describe(self.store, part));
            return Err(Mismatch { is_host_error: true, ..Mismatch::new(message) });
        }
        Ok(self.store.tuple(Symbol::of_static(variant), &[part]))
    }

    fn serialize_seq(self, _: Option<usize>) -> Written<Compound<'a, 's>> {
        self.compound(None)
    }

    fn serialize_tuple(self, _: usize) -> Written<Compound<'a, 's>> {
        self.compound(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Written<Compound<'a, 's>> {
        self.compound(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Written<Compound<'a, 's>> {
        self.compound(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Written<Compound<'a, 's>> {
        self.compound(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Written<Compound<'a, 's>> {
        self.compound(None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Written<Compound<'a, 's>> {
        self.compound(Some(variant))
    }
}

struct Compound<'a, 's> {
    session: &'a mut Session<'s>,
    /// The variant, which names the tuple or is the sort.
    name: Option<Symbol>,
    /// The parts of a tuple, or the key whose value comes next.
    items: SmallVec<[Word; 8]>,
    entries: SmallVec<[Entry; 16]>,
    /// The first and the last cell of a list, which grows in the store so that a long one is not held twice.
    list: (Word, Word),
    length: usize,
}

impl Compound<'_, '_> {
    fn is_spread(&self) -> bool {
        self.session.spreads && self.session.depth == 0 && self.name.is_none()
    }

    fn item(&mut self, value: &(impl Serialize + ?Sized)) -> Written<()> {
        let word = self.session.part(value).map_err(|error| error.within(|| format!("[{}]", self.length)))?;
        self.length += 1;
        if self.name.is_some() {
            self.items.push(word);
            return Ok(());
        }
        let cell = self.session.store.cons(word, Word::NIL);
        match std::mem::replace(&mut self.list.1, cell) {
            Word::NIL => self.list.0 = cell,
            last => self.session.store.initialize(last.address() + 1, cell),
        }
        Ok(())
    }

    fn feature(&mut self, name: Symbol, value: &(impl Serialize + ?Sized)) -> Written<()> {
        let word = self.session.part(value).map_err(|error| error.within(|| format!(".{name}")))?;
        self.entries.push([Word::atom(name), word]);
        Ok(())
    }

    fn sequence(self) -> Written {
        Ok(match self.name {
            Some(_) if self.items.len() >= MAX_OBJECT_CELLS => {
                return Err(Mismatch::new(format!(
                    "it passes the fixed limit of {MAX_OBJECT_CELLS} parts for a tuple"
                )));
            }
            Some(name) => self.session.store.tuple(name, &self.items),
            None => self.list.0,
        })
    }

    fn record(mut self) -> Written {
        self.session.make_room(2 * self.entries.len())?;
        let Session { store, no_features, .. } = self.session;
        self.entries.sort_unstable();
        if let Some(pair) = self.entries.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
            return Err(Mismatch::new(format!("it has the key `{}` twice", pair[0][0].symbol())));
        } else if 2 * self.entries.len() >= MAX_OBJECT_CELLS {
            return Err(Mismatch::new(format!("it passes the fixed limit of {} features", MAX_OBJECT_CELLS / 2)));
        }
        let kind = store.kind_with_features(self.name.map_or(Word::ANY, Word::sort));
        let kind = kind.ok_or_else(|| Mismatch::new("it has the name of a sort of values, which take no features"))?;
        if self.entries.is_empty() && *no_features == Word::NIL {
            *no_features = store.add_run(Word::NIL, &[], true);
        }
        let runs = if self.entries.is_empty() { *no_features } else { store.add_run(Word::NIL, &self.entries, true) };
        Ok(store.node(kind, runs))
    }
}

macro_rules! sequences {
    ($($trait:ident $method:ident),*) => {$(
        impl ser::$trait for Compound<'_, '_> {
            type Ok = Word;
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
                self.item(value)
            }

            fn end(self) -> Written {
                self.sequence()
            }
        }
    )*};
}

sequences!(SerializeSeq serialize_element, SerializeTuple serialize_element);
sequences!(SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);

macro_rules! records {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Compound<'_, '_> {
            type Ok = Word;
            type Error = Mismatch;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Written<()> {
                if self.is_spread() { self.item(value) } else { self.feature(Symbol::of_static(name), value) }
            }

            fn end(self) -> Written {
                if self.is_spread() { self.sequence() } else { self.record() }
            }
        }
    )*};
}

records!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Compound<'_, '_> {
    type Ok = Word;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written<()> {
        let start = self.session.store.top();
        let (word, store) = (self.session.nested(key)?, &mut *self.session.store);
        let text = store.as_text(word).or_else(|| word.as_int().map(|number| number.to_string()));
        let name = text
            .map(|text| Symbol::from_input(&text))
            .transpose()
            .map_err(too_many_names)?
            .or(word.as_atom())
            .or(store.kind(word).as_sort());
        let name =
            name.ok_or_else(|| Mismatch::new(format!("{} cannot be the name of a feature", describe(store, word))))?;
        if store.shape_of(word) == Some(Shape::Text) {
            store.release(start, store.top() - start);
        }
        self.items.push(Word::atom(name));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
        let name = self.items.pop().ok_or_else(|| Mismatch::new("a value came before its key"))?;
        self.feature(name.symbol(), value)
    }

    fn end(self) -> Written {
        self.record()
    }
}
