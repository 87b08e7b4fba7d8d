//! A term as the data that it describes, with no sorts and nothing that a data file could not say.

use num_traits::ToPrimitive;
use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};

use super::plain::is_tree;
use super::{MAX_DEPTH, Mismatch};
use crate::api::value::parts::Value;
use crate::code::native::describe;
use crate::term::cells::{Cells, View};
use crate::term::domain::Domain;
use crate::term::features;
use crate::term::symbol::Symbol;
use crate::term::word::Word;

impl Value {
    /// The term as plain data, for any serde format: records are maps without their sorts, and atoms other than `true`,
    /// `false` and `null` are strings. Within a record that has constraints, a key with no value is optional, and is
    /// left out. Anything else that is not known, and what data has no form for, is an error.
    ///
    /// ```
    /// let mut engine = fpatr::Engine::new();
    /// engine.load("schema.fpatr", ":: pool[size: N, name: string] | default(N, 4).")?;
    /// let pool = engine.query("P = pool[mode: fifo]")?.next().unwrap()?.value("P").unwrap();
    /// let copy = engine.query("Q = P")?.bind("P", &pool.to_data()?)?.next().unwrap()?;
    /// assert_eq!(copy.value("Q").unwrap().to_string(), r#"[mode: "fifo", size: 4]"#);
    /// # Ok::<(), fpatr::Error>(())
    /// ```
    pub fn to_data(&self) -> crate::Result<impl Serialize + '_> {
        let data = Data { value: self, word: self.word, is_optional: false };
        let too_large =
            format!("it is cyclic, nests deeper than {MAX_DEPTH}, or is far larger with its shared parts written out");
        let checked = if is_tree(self) { data.check() } else { Err(Mismatch::new(too_large)) };
        checked.map(|()| data).map_err(|mismatch| mismatch.into_error("value"))
    }
}

#[derive(Clone, Copy)]
struct Data<'a> {
    value: &'a Value,
    word: Word,
    /// It lies within a record that has constraints.
    is_optional: bool,
}

impl<'a> Data<'a> {
    fn part(self, word: Word) -> Data<'a> {
        Data { word: self.value.cells().deref(word), ..self }
    }

    fn entries(self) -> impl Iterator<Item = (Symbol, Data<'a>)> {
        let (cells, sorts) = (self.value.cells(), &self.value.home.0.program.sorts);
        let has_constraints = |kind| Domain::of(cells, kind).sorts().any(|sort| !sorts.constraints(sort).is_empty());
        let within = Data { is_optional: self.is_optional || has_constraints(cells.kind(self.word)), ..self };
        let entries = cells.sorted_features(self.word).into_iter().map(move |(name, word)| (name, within.part(word)));
        entries.filter(|(_, part)| !(part.is_optional && part.is_absent()))
    }

    /// Whether only constraints have spoken of it, and they give it no value.
    fn is_absent(self) -> bool {
        let (cells, sorts) = (self.value.cells(), &self.value.home.0.program.sorts);
        let runs = cells.runs(self.word);
        let is_given = features::is_given(cells, runs) && (sorts.tracks_given || features::count(cells, runs) == 0);
        self.word.is_open()
            && !cells.is_lazy(self.word)
            && !is_given
            && cells.features(self.word).all(|(_, word)| self.part(word).is_absent())
    }

    fn check(self) -> Result<(), Mismatch> {
        let cells = self.value.cells();
        match cells.view(self.word) {
            View::Int(_) | View::Float(_) | View::Text(_) | View::Atom(_) => Ok(()),
            View::BigInt(number) if number.to_i128().is_some() || number.to_u128().is_some() => Ok(()),
            View::Nil | View::Cons(..) => match cells.items(self.word) {
                (items, Word::NIL) => (0..).zip(items).try_for_each(|(index, item): (usize, _)| {
                    self.part(item).check().map_err(|mismatch| mismatch.within(|| format!("[{index}]")))
                }),
                _ => Err(Mismatch::new("the list does not end in `[]`")),
            },
            View::Open if cells.runs(self.word) != Word::NIL || self.is_record_sort() => self
                .entries()
                .try_for_each(|(name, part)| part.check().map_err(|mismatch| mismatch.within(|| format!(".{name}")))),
            View::Open | View::Variable => {
                Err(Mismatch::new(format!("it has no value yet, and is only `{}`", self.value.part(self.word))))
            }
            _ => Err(Mismatch::new(format!("plain data has no form for {}", describe(cells, self.word)))),
        }
    }

    fn is_record_sort(self) -> bool {
        let sort = self.value.cells().kind(self.word).as_sort();
        sort.is_some_and(|sort| !self.value.home.0.program.sorts.is_of_values(sort))
    }
}

impl Serialize for Data<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let cells = self.value.cells();
        match cells.view(self.word) {
            View::Int(number) => serializer.serialize_i64(number),
            View::BigInt(number) => match (number.to_i64(), number.to_i128(), number.to_u128()) {
                (Some(number), ..) => serializer.serialize_i64(number),
                (_, Some(number), _) => serializer.serialize_i128(number),
                (.., number) => serializer.serialize_u128(number.ok_or_else(|| S::Error::custom("too large"))?),
            },
            View::Float(number) => serializer.serialize_f64(number),
            View::Text(text) => serializer.serialize_str(&text),
            View::Atom(truth @ (Symbol::TRUE | Symbol::FALSE)) => serializer.serialize_bool(truth == Symbol::TRUE),
            View::Atom(Symbol::NULL) => serializer.serialize_unit(),
            View::Atom(name) => serializer.serialize_str(name.as_str()),
            View::Nil | View::Cons(..) => {
                serializer.collect_seq(cells.items(self.word).0.into_iter().map(|item| self.part(item)))
            }
            _ => {
                let entries: Vec<_> = self.entries().collect();
                let mut map = serializer.serialize_map(Some(entries.len()))?;
                entries.iter().try_for_each(|(name, part)| map.serialize_entry(name.as_str(), part))?;
                map.end()
            }
        }
    }
}
