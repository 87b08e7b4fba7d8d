//! The meaning of a sign in SimpleMRS, the usual text for Minimal Recursion Semantics.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::syntax::typed::{MappingRule, Semantics, Wanted};
use crate::term::sorts::Hierarchy;
use crate::term::store::Cursor;
use crate::term::symbol::Symbol;

/// The letters of variables, by the customary names of their types, for a grammar that maps none.
const LETTERS: [(&str, &str); 6] = [
    ("event", "e"),
    ("ref-ind", "x"),
    ("individual", "i"),
    ("non_expl", "i"),
    ("event_or_index", "i"),
    ("non_event", "p"),
];

/// With no mapping, the properties of a variable are looked for this many features deep.
const DEEPEST_PROPERTY: usize = 4;

struct Writer<'a> {
    semantics: &'a Semantics,
    sorts: &'a Hierarchy,
    /// The names of the variables so far, by their identities.
    names: FxHashMap<u64, String>,
    out: String,
}

/// `None` if the sign has nothing at the path of its semantics.
pub fn write(sign: Cursor, semantics: &Semantics, sorts: &Hierarchy) -> Option<String> {
    let [hook, ltop, index, rels, hcons, harg, larg] =
        ["HOOK", "LTOP", "INDEX", "RELS", "HCONS", "HARG", "LARG"].map(Symbol::of_static);
    let meaning = sign.at(&semantics.path)?;
    let (relations, top) = (meaning.feature(rels)?.items(), meaning.at(&[hook, ltop]));
    let mut writer = Writer { semantics, sorts, names: FxHashMap::default(), out: "[".into() };
    let mut invented = String::new();
    match top {
        Some(top) if semantics.invents_top => {
            writer.out.push_str(" LTOP: h0");
            invented = format!(" h0 qeq {}", writer.name(top).0);
        }
        _ => writer.role("LTOP", top),
    }
    writer.role("INDEX", meaning.at(&[hook, index]));
    writer.out.push_str(" RELS: <");
    relations.into_iter().for_each(|relation| writer.relation(relation));
    writer.out.extend([" > HCONS: <", &invented]);
    writer.constraints(meaning.feature(hcons), [harg, larg]);
    if let Some((path, sides)) = &semantics.icons {
        writer.out.push_str(" ICONS: <");
        writer.constraints(meaning.at(path), *sides);
    }
    Some(writer.out + " ]")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

impl Writer<'_> {
    fn relation(&mut self, relation: Cursor) {
        let [pred, label, carg] = ["PRED", "LBL", "CARG"].map(Symbol::of_static);
        let predicate = relation.feature(pred).unwrap_or(relation);
        self.out.extend([" [ ", &predicate.text().map_or_else(|| predicate.name(), |text| quoted(&text))]);
        self.role("LBL", relation.feature(label));
        let mut roles = relation.sort().map_or(Vec::new(), |sort| self.sorts.features_of(sort).to_vec());
        roles.retain(|role| ![pred, label].contains(role) && !self.semantics.deleted_roles.contains(role));
        roles.sort_by_key(|role| (!role.as_str().starts_with("ARG"), role.as_str() == "BODY", role.as_str()));
        for (role, value) in roles.into_iter().filter_map(|role| Some((role, relation.feature(role)?))) {
            match value.text() {
                Some(text) => self.out.extend([" ", role.as_str(), ": ", &quoted(&text)]),
                None if role == carg => self.out.extend([" CARG: ", &quoted(&value.name())]),
                None => self.role(role.as_str(), Some(value)),
            }
        }
        self.out.push_str(" ]");
    }

    /// Writes the items of a list, each as its type between two of its variables, and closes the list.
    fn constraints(&mut self, list: Option<Cursor>, sides: [Symbol; 2]) {
        for constraint in list.map_or(Vec::new(), Cursor::items) {
            if let [Some(left), Some(right)] = sides.map(|side| constraint.feature(side)) {
                self.variable(left);
                self.out.extend([" ", &constraint.name()]);
                self.variable(right);
            }
        }
        self.out.push_str(" >");
    }

    fn role(&mut self, role: &str, value: Option<Cursor>) {
        if let Some(value) = value {
            self.out.extend([" ", role, ":"]);
            self.variable(value);
        }
    }

    /// The name of a variable, and its letter if this is the first mention.
    fn name(&mut self, variable: Cursor) -> (String, Option<String>) {
        if let Some(name) = self.names.get(&variable.identity()) {
            return (name.clone(), None);
        }
        let letter = self.letter(variable);
        let name = format!("{letter}{}", self.names.len() + 1);
        self.names.insert(variable.identity(), name.clone());
        (name, Some(letter))
    }

    fn letter(&self, variable: Cursor) -> String {
        let rules = self.semantics.mapping.as_ref().map_or(&[][..], |mapping| &mapping.types);
        if !rules.is_empty() {
            return mapped(rules, &[Some(variable)], "").pop().flatten().unwrap_or_else(|| "u".into());
        }
        let named = LETTERS.iter().filter_map(|&(name, letter)| Some((Symbol::existing(name)?, letter)));
        let handles = self.semantics.handle.into_iter().chain(Symbol::existing("handle")).map(|sort| (sort, "h"));
        handles.chain(named).find(|&(sort, _)| variable.is_below(sort)).map_or("u", |(_, letter)| letter).into()
    }

    fn variable(&mut self, variable: Cursor) {
        let (name, letter) = self.name(variable);
        self.out.extend([" ", &name]);
        let Some(letter) = letter else { return };
        let mut properties = Vec::new();
        match &self.semantics.mapping {
            Some(mapping) => {
                for property in &mapping.properties {
                    let values: Vec<_> = property.paths.iter().map(|path| variable.at(path)).collect();
                    let named = property.names.iter().cloned().zip(mapped(&property.rules, &values, &letter));
                    properties.extend(named.filter_map(|(name, value)| Some((name, value?))));
                }
            }
            None => self.own_properties(variable, &mut Vec::new(), &mut properties),
        }
        if !properties.is_empty() {
            self.out.extend([" [ ", &letter]);
            // Writing to a `String` cannot fail.
            properties.iter().for_each(|(name, value)| _ = write!(self.out, " {name}: {value}"));
            self.out.push_str(" ]");
        }
    }

    fn own_properties(&self, part: Cursor, path: &mut Vec<&str>, found: &mut Vec<(String, String)>) {
        let features = part.sort().map_or(&[][..], |sort| self.sorts.features_of(sort));
        if (features.is_empty() || path.len() == DEEPEST_PROPERTY) && !path.is_empty() {
            return found.push((path.join("."), part.name()));
        }
        // `INSTLOC` only tells variables apart in generation.
        for &name in features.iter().filter(|name| name.as_str() != "INSTLOC") {
            path.push(name.as_str());
            part.feature(name).into_iter().for_each(|value| self.own_properties(value, path, found));
            path.pop();
        }
    }
}

/// What the first rule that takes `values` makes of them.
fn mapped(rules: &[MappingRule], values: &[Option<Cursor>], letter: &str) -> Vec<Option<String>> {
    let takes = |rule: &&MappingRule| {
        rule.from.iter().zip(values).all(|(wanted, value)| match (wanted, value) {
            (Wanted::Type(sort), Some(value)) if rule.is_exact => value.sort() == Some(*sort),
            (Wanted::Type(sort), Some(value)) => value.is_below(*sort),
            (Wanted::Any, Some(_)) | (Wanted::Absent, None) => true,
            (Wanted::AbsentFrom(own), None) => own == letter,
            _ => false,
        })
    };
    let written = rules.iter().find(takes).map_or(&[][..], |rule| &rule.to).iter().enumerate();
    let value = |(at, written): (usize, &String)| match written.as_str() {
        "!" => None,
        "*" => values.get(at).copied().flatten().map(|value| value.text().unwrap_or_else(|| value.name())),
        _ => Some(written.clone()),
    };
    written.map(value).collect()
}
