//! Reads an InkML file whose strokes are grouped and labelled.
//!
//! Each innermost `traceGroup` is an object, and its annotation is its label. What the file says of the whole, such as
//! its LaTeX or MathML, is never looked at, but for the words of a `<text>` to which a group links.

use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::chart::spatial::rect::Rect;
use crate::chart::spatial::scene::{Object, Scene, name_the_nameless};

const NOT_GROUPED: &str = "fpatr reads the layout of symbols and does not recognise them: \
                           put each symbol's strokes in a <traceGroup> with an <annotation> that holds its label";

/// The scene of an InkML document, or what is wrong with it and where.
pub(super) fn read(document: &Document, id: &str) -> Result<Scene, String> {
    let ink = document.root_element();
    if !ink.has_tag_name("ink") {
        return Err(format!("not InkML: the root element is <{}>, not <ink>", ink.tag_name().name()));
    }
    let place = |node: Node| format!("line {}", document.text_pos_at(node.range().start).row);
    let channels = position_channels(ink);
    let traces: Vec<Node> = ink.descendants().filter(|node| node.has_tag_name("trace")).collect();
    let by_id: FxHashMap<&str, Node> = traces.iter().filter_map(|&trace| Some((id_of(trace)?, trace))).collect();
    let transcriptions = ink.descendants().filter(|node| node.has_tag_name("text"));
    let words: FxHashMap<&str, &str> = transcriptions.filter_map(|text| id_of(text).zip(text.text())).collect();
    let is_group = |node: &Node| node.has_tag_name("traceGroup");
    let (mut objects, mut grouped) = (Vec::new(), FxHashSet::default());
    for group in ink.descendants().filter(|node| is_group(node) && !node.children().any(|child| is_group(&child))) {
        let mut strokes = Vec::new();
        for member in group.children() {
            let trace = match member.attribute("traceDataRef").map(|id| id.trim().trim_start_matches('#')) {
                Some(id) => *by_id.get(id).ok_or_else(|| format!("{}: no trace has the id `{id}`", place(member)))?,
                None if member.has_tag_name("trace") => member,
                None => continue,
            };
            if member.has_attribute("from") || member.has_attribute("to") {
                return Err(format!("{}: a <traceView> of part of a trace cannot be read", place(member)));
            }
            grouped.insert(trace.id());
            strokes.push(points(trace, channels).map_err(|cause| format!("{}: {cause}", place(trace)))?);
        }
        strokes.retain(|stroke| !stroke.is_empty());
        let Some(rect) = Rect::around_points(strokes.iter().flatten()) else { continue };
        let label = label(group).ok_or_else(|| format!("{}: this group has no label; {NOT_GROUPED}", place(group)))?;
        let link = group.children().find_map(|child| child.attribute("href"));
        let text = link
            .and_then(|link| words.get(link.trim().trim_start_matches('#')))
            .map(|text| text.trim().nfc().collect());
        objects.push(Object { strokes, text, ..Object::new(id_of(group).unwrap_or_default(), label, rect) });
    }
    if grouped.is_empty() && !traces.is_empty() {
        return Err(format!("the strokes are not grouped into symbols; {NOT_GROUPED}"));
    }
    name_the_nameless(&mut objects);
    let scene = Scene::new(id, objects);
    scene.check().map(|()| scene)
}

/// `xml:id` as the standard has it, or `id` as most files do.
fn id_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "id").map(|attribute| attribute.value().trim())
}

fn label(group: Node) -> Option<String> {
    let annotations = || group.children().filter(|node| node.has_tag_name("annotation"));
    let named = annotations().find(|node| matches!(node.attribute("type"), Some("truth" | "label")));
    let text = named.or_else(|| annotations().next())?.text()?.trim();
    (!text.is_empty()).then(|| text.nfc().collect())
}

/// Where x and y stand among the values of a point.
fn position_channels(ink: Node) -> [usize; 2] {
    let format = ink.descendants().find(|node| node.has_tag_name("traceFormat"));
    let position = |name| {
        let mut channels = format?.children().filter(|node| node.has_tag_name("channel"));
        channels.position(|channel| channel.attribute("name") == Some(name))
    };
    [position("X").unwrap_or(0), position("Y").unwrap_or(1)]
}

fn points(trace: Node, channels: [usize; 2]) -> Result<Vec<[f64; 2]>, String> {
    let text: String = trace.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
    let mut decoders = [Channel::default(); 2];
    let point = |written: &str| {
        let values = values(written);
        let mut next = |axis: usize| decoders[axis].next(values.get(channels[axis])?);
        let point = next(0).zip(next(1));
        point.map(<[f64; 2]>::from).ok_or_else(|| format!("`{written:.40}` is not a point with an x and a y"))
    };
    text.split(',').map(str::trim).filter(|written| !written.is_empty()).map(point).collect()
}

/// The values of a point, each with its prefix. A sign or a prefix parts two values as a space does.
fn values(point: &str) -> Vec<String> {
    let mut values: Vec<String> = Vec::new();
    let mut parted = true;
    for c in point.chars() {
        match values.last_mut() {
            _ if c.is_whitespace() => {}
            Some(last) if last.ends_with(['!', '\'', '"', '-', 'e', 'E']) => last.push(c),
            Some(last) if !parted && !"!'\"-+*?".contains(c) => last.push(c),
            _ => values.push(c.into()),
        }
        parted = c.is_whitespace();
    }
    values
}

/// Decodes one channel. After `'` its values are first differences, after `"` second ones, and after `!` explicit.
#[derive(Clone, Copy, Default)]
struct Channel {
    order: usize,
    /// The value, its last change, and the last change of that.
    state: [f64; 3],
}

impl Channel {
    fn next(&mut self, written: &str) -> Option<f64> {
        let prefix = ['!', '\'', '"'].iter().position(|&prefix| written.starts_with(prefix));
        self.order = prefix.unwrap_or(self.order);
        let given = match &written[usize::from(prefix.is_some())..] {
            "*" => self.state[self.order],
            digits => digits.parse().ok()?,
        };
        let [value, change, _] = self.state;
        let next = [given, value + given, value + change + given][self.order];
        self.state = [next, next - value, next - value - change];
        Some(next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ink(body: &str) -> Result<Scene, String> {
        read(&Document::parse(&format!("<ink xmlns='http://www.w3.org/2003/InkML'>{body}</ink>")).unwrap(), "s")
    }

    #[test]
    fn innermost_groups_are_objects() {
        let scene = ink("<traceFormat><channel name='T'/><channel name='X'/><channel name='Y'/></traceFormat>
            <annotation type='truth'>$y$</annotation> <trace xml:id='t'>0 1 2, 9 3 -4.5</trace>
            <traceGroup><annotation type='truth'>Segmentation</annotation>
              <traceGroup xml:id='a'><annotation type='truth'>&lt;</annotation><traceView traceDataRef='#t'/></traceGroup>
              <traceGroup><annotation>2</annotation><trace>0 5 6</trace></traceGroup>
            </traceGroup>")
        .unwrap();
        let objects: Vec<_> = scene.objects.iter().map(|object| (&*object.id, object.label(), object.rect)).collect();
        assert_eq!(objects, [("a", "<", [1.0, -4.5, 3.0, 2.0].into()), ("1", "2", [5.0, 6.0, 5.0, 6.0].into())]);
    }

    #[test]
    fn differences_are_added_up() {
        let scene =
            ink("<traceGroup><annotation>x</annotation><trace>10 20,'2'3,\"1\"-1,1-1,!0 *</trace></traceGroup>");
        let expected = [[10.0, 20.0], [12.0, 23.0], [15.0, 25.0], [19.0, 26.0], [0.0, 26.0]];
        assert_eq!(scene.unwrap().objects[0].strokes, [expected]);
    }

    #[test]
    fn raw_ink_is_refused_in_plain_words() {
        assert!(ink("<trace>1 2</trace>").unwrap_err().starts_with("the strokes are not grouped into symbols"));
        let unlabelled = ink("\n<traceGroup><trace>1 2</trace></traceGroup>").unwrap_err();
        assert!(unlabelled.starts_with("line 2: this group has no label"));
    }
}
