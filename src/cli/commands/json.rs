//! An answer as one line of JSON: its values as plain data, and then what plain data does not show.

use std::collections::hash_map::Entry;
use std::io::{self, Write};

use fpatr::{Answer, Value, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// Sharing is looked for as deep as plain data goes.
const DEEPEST: usize = 128;

/// A list or a tuple is walked wherever it stands, but no more than this many items are walked a second time.
const MOST_REPEATED: usize = 100_000;

pub fn write(answer: &Answer, is_proven: bool, query: Option<&str>, out: &mut impl Write) -> io::Result<()> {
    let variables = answer.variables();
    let unbound: Vec<_> = variables.iter().filter(|(_, value)| is_unbound(value)).map(|(name, _)| name).collect();
    let waiting: Vec<_> = answer.waiting().iter().map(ToString::to_string).collect();
    let sharing = Sharing::of(&variables);

    let mut serializer = serde_json::Serializer::new(&mut *out);
    let mut line = serializer.serialize_map(None)?;
    query.map_or(Ok(()), |text| line.serialize_entry("query", text))?;
    line.serialize_entry("bindings", &Bindings(&variables))?;
    line.serialize_entry("waiting", &waiting)?;
    if !is_proven {
        line.serialize_entry("proven", &false)?;
    }
    if !unbound.is_empty() {
        line.serialize_entry("unbound", &unbound)?;
    }
    if !sharing.groups.is_empty() {
        line.serialize_entry("shared", &sharing)?;
    }
    // A waiting goal may call a part of a value by a name that only the text gives it.
    if sharing.is_partial || (sharing.has_inner_unknown && !waiting.is_empty()) {
        line.serialize_entry("text", &answer.to_string())?;
    }
    line.end()?;
    writeln!(out)
}

fn is_unbound(value: &Value) -> bool {
    value.kind() == ValueKind::Unbound
}

struct Bindings<'a>(&'a [(&'static str, Value)]);

impl Serialize for Bindings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().filter(|(_, value)| !is_unbound(value)).map(|(name, value)| (name, value)))
    }
}

#[derive(Clone, Copy)]
enum Step {
    Name(&'static str),
    Index(usize),
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Step::Name(name) => name.serialize(serializer),
            Step::Index(index) => index.serialize(serializer),
        }
    }
}

/// The places that hold one and the same term, among those terms that can still change.
#[derive(Default)]
struct Sharing {
    /// Each is a step from an earlier place, or else a variable of the query.
    places: Vec<(Option<usize>, Step)>,
    groups: Vec<Vec<usize>>,
    /// For each term its first place, and its group once it has one.
    met: FxHashMap<u64, (usize, Option<usize>)>,
    walked: FxHashSet<u64>,
    /// The lists and tuples that are being walked.
    open: Vec<u64>,
    repeated: usize,
    /// Whether some part could not be looked into.
    is_partial: bool,
    has_inner_unknown: bool,
}

impl Sharing {
    fn of(variables: &[(&'static str, Value)]) -> Sharing {
        let mut sharing = Sharing::default();
        variables.iter().for_each(|(name, value)| sharing.visit(value, (None, Step::Name(name)), 0));
        sharing
    }

    fn visit(&mut self, value: &Value, place: (Option<usize>, Step), depth: usize) {
        use ValueKind::*;
        let (Some(identity), kind @ (Unbound | Record | Choice | Lazy | Function | List | Tuple)) =
            (value.identity(), value.kind())
        else {
            return;
        };
        let is_value = matches!(kind, List | Tuple);
        let is_repeat = is_value && !self.walked.insert(identity);
        if depth > DEEPEST || (is_repeat && (self.repeated > MOST_REPEATED || self.open.contains(&identity))) {
            self.is_partial = true;
            return;
        }
        let here = self.places.len();
        self.places.push(place);
        self.is_partial |= matches!(kind, Lazy | Function);
        self.has_inner_unknown |= depth > 0 && !is_value;
        if is_value {
            let (items, rest) = (value.items(), value.rest());
            self.repeated += if is_repeat { items.len() } else { 0 };
            self.open.push(identity);
            for (index, item) in items.iter().enumerate() {
                self.visit(item, (Some(here), Step::Index(index)), depth + 1);
            }
            self.open.pop();
            self.is_partial |= rest.is_some();
        } else if kind != Function && self.meet(identity, here) {
            for (name, part) in value.features() {
                self.visit(&part, (Some(here), Step::Name(name)), depth + 1);
            }
        }
    }

    /// Tells whether this is the term's first place.
    fn meet(&mut self, identity: u64, place: usize) -> bool {
        let (first, group) = match self.met.entry(identity) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert((place, None));
                return true;
            }
        };
        let group = *group.get_or_insert_with(|| {
            self.groups.push(vec![*first]);
            self.groups.len() - 1
        });
        self.groups[group].push(place);
        false
    }

    fn path(&self, place: usize) -> Vec<Step> {
        let upwards = std::iter::successors(Some(place), |&place| self.places[place].0);
        let mut steps: Vec<Step> = upwards.map(|place| self.places[place].1).collect();
        steps.reverse();
        steps
    }
}

impl Serialize for Sharing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let paths = |group: &Vec<usize>| group.iter().map(|&place| self.path(place)).collect::<Vec<_>>();
        serializer.collect_seq(self.groups.iter().map(paths))
    }
}
