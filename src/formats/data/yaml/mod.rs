//! YAML: documents, keys, aliases and merges, from the events of granit-parser.

mod scalar;

use granit_parser::{ErrorKind, Event, Marker, Parser, Tag};

use self::scalar::{Scalar, Version};
use super::builder::{Builder, Weight};
use super::remark::{Read, Remark, brief};
use super::tree::{Id, Origin, Value};

/// What aliases may add to a file, beyond what a file of its length could spell out.
const MOST_ALIASED_VALUES: usize = 1_000_000;
const MOST_ALIASED_BYTES: usize = 64 << 20;

/// What an anchor takes here and in the parser.
const ANCHOR_BYTES: usize = 200;

pub fn read(text: &str, builder: &mut Builder) -> Read {
    let offset = |marker: &Marker| {
        marker.byte_offset().unwrap_or_else(|| text.chars().take(marker.index()).map(char::len_utf8).sum())
    };
    let (open, anchors) = Default::default();
    let mut reader = Reader { builder, length: text.len(), version: Version::Unstated, open, anchors, tag_at: 0 };
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            reader.builder.at = offset(error.marker());
            match error.kind() {
                ErrorKind::RecursionLimitExceeded => reader.builder.too_deep(),
                _ => reader.builder.fault(error.info()),
            }
        })?;
        reader.builder.at = offset(&span.start);
        reader.tag_at = span.tag_start().map_or(0, |start| offset(&start));
        reader.event(event)?;
    }
    if !builder.has_document() {
        builder.at = 0;
        builder.document()?;
    }
    Ok(())
}

struct Reader<'a> {
    builder: &'a mut Builder,
    length: usize,
    version: Version,
    open: Vec<Collection>,
    /// By the parser's numbers. An anchor has none here until its node has ended.
    anchors: Vec<Option<Anchored>>,
    /// The place of the present event's tag.
    tag_at: usize,
}

/// A sequence or a mapping that has not yet ended.
struct Collection {
    id: Id,
    anchor: usize,
    weight_before: Weight,
    /// The most levels in any member.
    height: u8,
    /// In a mapping, the node for the value of the key that was just read.
    awaited: Option<Id>,
    /// The values of its `<<` keys.
    merged: Vec<Id>,
}

#[derive(Clone, Copy)]
struct Anchored {
    value: Value,
    weight: Weight,
    height: u8,
    /// How a scalar is written, which is its name if it is used as a key.
    spelling: Option<u32>,
}

impl Reader<'_> {
    fn event(&mut self, event: Event) -> Read {
        match event {
            Event::DocumentStart { version, .. } => {
                self.version = match version {
                    None => Version::Unstated,
                    Some(version) if version.minor < 2 => Version::Old,
                    Some(_) => Version::Core,
                };
                Ok(())
            }
            Event::Scalar { style, tag: None, .. } if style.is_omitted() && self.open.is_empty() => Ok(()),
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let text = if style.is_omitted() { "" } else { &value };
                let tag = self.standard(tag.as_deref(), Kind::Scalar)?;
                self.scalar(Scalar { text, is_plain: style.is_plain(), tag, version: self.version }, anchor_id)
            }
            Event::SequenceStart { anchor_id, tag, .. } => self.start(Kind::Sequence, anchor_id, tag.as_deref()),
            Event::MappingStart { anchor_id, tag, .. } => self.start(Kind::Mapping, anchor_id, tag.as_deref()),
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.end(),
            Event::Alias { anchor_id, .. } => self.alias(anchor_id),
            _ => Ok(()),
        }
    }

    /// The name of a tag that YAML itself defines. Any other is dropped, with a warning.
    fn standard(&mut self, tag: Option<&Tag>, kind: Kind) -> Read<Option<&'static str>> {
        let Some(tag) = tag else { return Ok(None) };
        let written = brief(&tag.original());
        if written == "!" {
            return Ok(Some("str"));
        }
        let name = tag.suffix_in_namespace("tag:yaml.org,2002:");
        match STANDARD_TAGS.iter().find(|(standard, _)| Some(*standard) == name.as_deref()) {
            Some(&(name, wanted)) if wanted == kind => Ok(Some(name)),
            Some((_, wanted)) => {
                let wanted = format!("{wanted:?}").to_lowercase();
                Err(Remark::new(format!("the tag `{written}` needs a {wanted}"), self.tag_at))
            }
            None => {
                let message = format!("the tag `{written}` is dropped, and its value is read as if it had none");
                self.builder.warn(Remark::new(message, self.tag_at));
                Ok(None)
            }
        }
    }

    /// The mapping whose key comes next, if a key does.
    fn keyless(&self) -> Option<Id> {
        let innermost = self.open.last().filter(|open| open.awaited.is_none())?;
        matches!(self.builder.tree[innermost.id].value, Value::Table(..)).then_some(innermost.id)
    }

    /// The node for the value that comes next.
    fn slot(&mut self) -> Read<Id> {
        if self.keyless().is_some() {
            return Err(self
                .builder
                .fault("a list or a mapping cannot be a key")
                .with_help("put it in quotes if it is text"));
        }
        match self.open.last_mut() {
            Some(open) => open.awaited.take().map_or_else(|| self.builder.item(open.id), Ok),
            None => self.builder.document(),
        }
    }

    fn scalar(&mut self, scalar: Scalar, anchor: usize) -> Read {
        let table = self.keyless();
        let slot = match table {
            Some(table) => self.key(table, &scalar).map(|()| None)?,
            None => Some(self.slot()?),
        };
        if slot.is_none() && anchor == 0 {
            return Ok(());
        }
        let before = self.builder.weight;
        let value = scalar.value(self.builder)?;
        slot.inspect(|&id| self.builder.set(id, value));
        if anchor != 0 {
            let spelling = Some(self.builder.keep(scalar.text)?);
            self.anchor(anchor, Anchored { value, weight: self.builder.weight - before, height: 0, spelling })?;
        }
        Ok(())
    }

    /// A key is a name, so it stays as it is spelt, whatever it would be as a value.
    fn key(&mut self, table: Id, key: &Scalar) -> Read {
        let is_merge = key.text == "<<" && key.tag.map_or(key.is_plain, |tag| tag == "merge");
        let id = if is_merge { self.builder.node()? } else { self.entry(table, key.text, key.is_string())? };
        self.await_value(id, is_merge);
        Ok(())
    }

    fn await_value(&mut self, id: Id, is_merge: bool) {
        if let Some(open) = self.open.last_mut() {
            open.awaited = Some(id);
            open.merged.extend(is_merge.then_some(id));
        }
    }

    fn entry(&mut self, table: Id, key: &str, is_string: bool) -> Read<Id> {
        let name = self.builder.name(key)?;
        let (id, exists) = self.builder.entry(table, name, is_string)?;
        match self.builder.tree[id - 1].value {
            _ if !exists => {}
            // `1` and `"1"` are two keys to YAML, and one name here.
            Value::Key { is_string: was_string, .. } if was_string != is_string => self.builder.supersede(id),
            _ => return Err(self.builder.fault(format!("duplicate mapping key `{}`", brief(key)))),
        }
        Ok(id)
    }

    fn start(&mut self, kind: Kind, anchor: usize, tag: Option<&Tag>) -> Read {
        self.standard(tag, kind)?;
        self.builder.check_depth(self.open.len() + 1)?;
        let (id, weight_before) = (self.slot()?, self.builder.weight);
        let value = match kind {
            Kind::Mapping => self.builder.table(Origin::Inline)?,
            _ => self.builder.list(Origin::Inline),
        };
        self.builder.set(id, value);
        self.open.push(Collection { id, anchor, weight_before, height: 0, awaited: None, merged: Vec::new() });
        Ok(())
    }

    fn end(&mut self) -> Read {
        let Some(Collection { id, anchor, weight_before, height, merged, .. }) = self.open.pop() else { return Ok(()) };
        merged.into_iter().try_for_each(|source| self.merge(id, source))?;
        self.rise(height + 1);
        let (value, weight) = (self.builder.tree[id].value, self.builder.weight - weight_before);
        if anchor == 0 {
            Ok(())
        } else {
            self.anchor(anchor, Anchored { value, weight, height: height + 1, spelling: None })
        }
    }

    fn rise(&mut self, height: u8) {
        if let Some(open) = self.open.last_mut() {
            open.height = open.height.max(height);
        }
    }

    /// Gives `table` the keys of `source` that it lacks. They keep the places at which they are written.
    fn merge(&mut self, table: Id, source: Id) -> Read {
        let tree = &self.builder.tree;
        let (node, members) = (tree[source], tree.members(source).collect::<Vec<_>>());
        self.builder.at = node.at as usize;
        match node.value {
            Value::Null => Ok(()),
            Value::List(..) => members.into_iter().try_for_each(|item| self.merge(table, item)),
            Value::Table(..) => members.into_iter().try_for_each(|key| {
                let (id, exists) = self.builder.entry(table, self.builder.tree.name(key), true)?;
                if !exists {
                    let tree = &mut self.builder.tree;
                    (tree[id - 1].at, tree[id]) = (tree[key].at, tree[key + 1]);
                }
                Ok(())
            }),
            _ => Err(self.builder.fault("`<<` merges a mapping or a list of mappings, and this is neither")),
        }
    }

    fn anchor(&mut self, anchor: usize, anchored: Anchored) -> Read {
        self.builder.hold(ANCHOR_BYTES)?;
        self.anchors.resize(self.anchors.len().max(anchor + 1), None);
        self.anchors[anchor] = Some(anchored);
        Ok(())
    }

    fn alias(&mut self, anchor: usize) -> Read {
        let anchored = self.anchors.get(anchor).copied().flatten();
        let Anchored { value, weight, height, spelling } =
            anchored.ok_or_else(|| self.builder.fault("this alias lies inside the value that it stands for"))?;
        if let (Some(table), Some(spelling)) = (self.keyless(), spelling) {
            let key = self.builder.tree.text(spelling).to_owned();
            let id = self.entry(table, &key, matches!(value, Value::Text(_)))?;
            self.await_value(id, false);
        } else {
            self.builder.check_depth(self.open.len() + usize::from(height))?;
            let id = self.slot()?;
            self.builder.set(id, value);
            self.builder.repeat(weight)?;
            self.rise(height);
        }
        let Weight { values, text_bytes, .. } = self.builder.weight;
        if values > MOST_ALIASED_VALUES + self.length || text_bytes > MOST_ALIASED_BYTES + 2 * self.length {
            let limit = format!("{MOST_ALIASED_VALUES} values or {} MiB", MOST_ALIASED_BYTES >> 20);
            return Err(self.builder.fault(format!("its aliases add more than the limit of {limit}")));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Scalar,
    Sequence,
    Mapping,
}

/// The tags of YAML 1.2's core schema and of 1.1's types, and what each can stand on.
const STANDARD_TAGS: [(&str, Kind); 14] = [
    ("str", Kind::Scalar),
    ("null", Kind::Scalar),
    ("bool", Kind::Scalar),
    ("int", Kind::Scalar),
    ("float", Kind::Scalar),
    ("timestamp", Kind::Scalar),
    ("binary", Kind::Scalar),
    ("merge", Kind::Scalar),
    ("value", Kind::Scalar),
    ("seq", Kind::Sequence),
    ("omap", Kind::Sequence),
    ("pairs", Kind::Sequence),
    ("map", Kind::Mapping),
    ("set", Kind::Mapping),
];
