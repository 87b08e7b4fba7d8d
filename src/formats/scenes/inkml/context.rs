//! Contexts and trace formats: which values of a point are its position, and where that is on the page.

use roxmltree::{Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::elements::{Ids, Read, at, children, reference, text_of};

/// Mappings may refer to each other, and are followed on the stack.
const MOST_MAPPINGS: usize = 32;

/// The rows for x and y, each with the factors of x and y and then an offset.
type Affine = [[f64; 3]; 2];
const IDENTITY: Affine = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

/// The elements that hold for a trace. `None` is the standard's default.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Context<'a> {
    pub format: Option<Node<'a, 'a>>,
    source: Option<Node<'a, 'a>>,
    canvas: Option<Node<'a, 'a>>,
    transform: Option<Node<'a, 'a>>,
}

/// Where channels stand among the values of a point, and what they mean.
#[derive(Clone, Copy)]
pub struct Format {
    pub position: [usize; 2],
    /// The switch in the pen's tip.
    pub switch: Option<Channel>,
    pub force: Option<Channel>,
    to_page: Affine,
}

#[derive(Clone, Copy)]
pub struct Channel {
    pub index: usize,
    /// Its value until a point gives one.
    pub default: f64,
}

impl Format {
    pub fn on_page(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        if self.to_page == IDENTITY { [x, y] } else { self.to_page.map(|[a, b, offset]| a * x + b * y + offset) }
    }
}

pub struct Contexts<'a, 'i> {
    ids: &'i Ids<'a>,
    /// The context in force at each child of `<ink>`.
    current: FxHashMap<NodeId, Context<'a>>,
    resolved: FxHashMap<NodeId, Context<'a>>,
    formats: FxHashMap<Context<'a>, Format>,
    /// The page's unit in metres: the first that is met.
    unit: Option<f64>,
}

impl<'a, 'i> Contexts<'a, 'i> {
    pub fn new(root: Node<'a, 'a>, ids: &'i Ids<'a>) -> Read<Self> {
        let (current, resolved, formats) = Default::default();
        let mut contexts = Contexts { ids, current, resolved, formats, unit: None };
        // The schema has no format directly in `<ink>`, but most files do, and some put it after their traces.
        let mut current = Context { format: children(root, "traceFormat").next(), ..Context::default() };
        for child in root.children().filter(Node::is_element) {
            contexts.current.insert(child.id(), current);
            match child.tag_name().name() {
                "context" => current = contexts.resolve(child)?,
                "traceFormat" => current.format = Some(child),
                _ => {}
            }
        }
        Ok(contexts)
    }

    /// The context that a trace or the nearest group around it names, or else the one in force where it stands.
    pub fn of(&mut self, trace: Node<'a, 'a>) -> Read<Context<'a>> {
        for node in trace.ancestors() {
            if reference(node, "contextRef").is_some() {
                return self.referred(node, "context")?.map_or(Ok(Context::default()), |named| self.resolve(named));
            } else if let Some(&current) = self.current.get(&node.id()) {
                return Ok(current);
            }
        }
        Ok(Context::default())
    }

    /// What the attribute `{tag}Ref` names, unless that is the standard's default, such as `#DefaultCanvas`.
    fn referred(&self, node: Node, tag: &str) -> Read<Option<Node<'a, 'a>>> {
        let attribute = format!("{tag}Ref");
        let is_default = |id: &str| id.strip_prefix("Default").is_some_and(|rest| rest.eq_ignore_ascii_case(tag));
        match reference(node, &attribute) {
            Some(id) if is_default(id) => Ok(self.ids.get(tag, id)),
            _ => self.ids.follow(node, &attribute, &[tag]),
        }
    }

    /// A part that `node` holds or refers to, or else the `inherited` one.
    fn part(
        &self,
        node: Node<'a, 'a>,
        tag: &'static str,
        inherited: Option<Node<'a, 'a>>,
    ) -> Read<Option<Node<'a, 'a>>> {
        match children(node, tag).next() {
            None if reference(node, &format!("{tag}Ref")).is_some() => self.referred(node, tag),
            own => Ok(own.or(inherited)),
        }
    }

    /// A context changes the one that it names. If it names none, it changes the current one, or in `<definitions>` the
    /// default.
    fn resolve(&mut self, mut node: Node<'a, 'a>) -> Read<Context<'a>> {
        let (mut chain, mut seen) = (Vec::new(), FxHashSet::default());
        let mut context = loop {
            if let Some(&known) = self.resolved.get(&node.id()) {
                break known;
            } else if !seen.insert(node.id()) {
                return Err(at(node, "this context is based on itself"));
            }
            chain.push(node);
            match self.referred(node, "context")? {
                Some(base) => node = base,
                None if reference(node, "contextRef").is_some() => break Context::default(),
                None => break self.current.get(&node.id()).copied().unwrap_or_default(),
            }
        };
        for node in chain.into_iter().rev() {
            let of_source = self.part(node, "inkSource", None)?.and_then(|it| children(it, "traceFormat").next());
            context = Context {
                format: self.part(node, "traceFormat", of_source.or(context.format))?,
                source: self.part(node, "inkSource", context.source)?,
                canvas: self.part(node, "canvas", context.canvas)?,
                transform: self.part(node, "canvasTransform", context.transform)?,
            };
            self.resolved.insert(node.id(), context);
        }
        Ok(context)
    }

    pub fn format(&mut self, context: Context<'a>) -> Read<Format> {
        if let Some(&known) = self.formats.get(&context) {
            return Ok(known);
        }
        let channels = channels(context.format);
        let index = |name| channels.iter().position(|&channel| is_named(channel, name));
        let position = match (index("X"), index("Y"), context.format) {
            (Some(x), Some(y), _) => [x, y],
            (.., Some(format)) if !channels.is_empty() => {
                return Err(at(format, "this format lacks the channel X or Y"));
            }
            _ => [0, 1],
        };
        let channel = |name| {
            let index = index(name)?;
            Some(Channel { index, default: channels[index].attribute("default").and_then(number).unwrap_or(0.0) })
        };
        let (mut to_page, mut left) = (IDENTITY, MOST_MAPPINGS);
        if let Some(mapping) = context.transform.and_then(|transform| children(transform, "mapping").next()) {
            self.apply(mapping, &channels, &mut to_page, &mut left)?;
        }
        // What a transform gives is measured along the canvas's axes.
        let scales = match (to_page == IDENTITY, context.canvas) {
            (true, _) => self.scales(context.format, context.source)?,
            (false, Some(canvas)) => self.scales(self.part(canvas, "traceFormat", None)?, None)?,
            (false, None) => [1.0; 2],
        };
        let to_page = [0, 1].map(|axis| to_page[axis].map(|factor| factor * scales[axis]));
        let format = Format { position, switch: channel("S"), force: channel("F"), to_page };
        self.formats.insert(context, format);
        Ok(format)
    }

    /// The factors that bring x and y to the page's unit, growing to the right and downward.
    fn scales(&mut self, format: Option<Node<'a, 'a>>, source: Option<Node<'a, 'a>>) -> Read<[f64; 2]> {
        let (channels, mut scales) = (channels(format), [1.0; 2]);
        for (name, scale) in ["X", "Y"].into_iter().zip(&mut scales) {
            let Some(&channel) = channels.iter().find(|&&channel| is_named(channel, name)) else { continue };
            if let Some(step) = step(channel, name, source) {
                *scale = step / *self.unit.get_or_insert(step);
            }
            match channel.attribute("orientation").map(str::trim) {
                None | Some("+ve") => {}
                Some("-ve") => *scale = -*scale,
                Some(other) => return Err(at(channel, format!("an orientation is `+ve` or `-ve`, not `{other}`"))),
            }
        }
        Ok(scales)
    }

    /// Writes the rows of `to_page` that a mapping gives.
    fn apply(&self, mapping: Node<'a, 'a>, channels: &[Node], to_page: &mut Affine, left: &mut usize) -> Read<()> {
        *left = left.checked_sub(1).ok_or_else(|| {
            at(mapping, format!("this transform holds itself, or more than the limit of {MOST_MAPPINGS} mappings"))
        })?;
        if let Some(named) = self.referred(mapping, "mapping")? {
            return self.apply(named, channels, to_page, left);
        }
        let bound = |side| children(mapping, "bind").filter_map(|bind| bind.attribute(side)).collect::<Vec<_>>();
        let (sources, targets) = (bound("source"), bound("target"));
        if !targets.is_empty() && targets.iter().all(|target| axis(target).is_none()) {
            return Ok(());
        }
        let rows = match mapping.attribute("type").unwrap_or("unknown") {
            "unknown" => return Ok(()),
            "product" => {
                return children(mapping, "mapping").try_for_each(|part| self.apply(part, channels, to_page, left));
            }
            "identity" => {
                for (source, target) in sources.iter().zip(&targets) {
                    let Some(target) = axis(target) else { continue };
                    to_page[target] = IDENTITY[axis(source).ok_or_else(|| at(mapping, NOT_PLANAR))?];
                }
                return Ok(());
            }
            "affine" => matrix(mapping).ok_or_else(|| at(mapping, "this mapping needs an <affine> of numbers"))?,
            other => return Err(at(mapping, format!("a `{other}` mapping of X or Y cannot be read; use `affine`"))),
        };
        let inputs = rows[0].len() - 1;
        let sources = match sources.is_empty() {
            true if inputs == channels.len() => {
                channels.iter().filter_map(|channel| channel.attribute("name")).collect()
            }
            true => vec!["X", "Y"],
            false => sources,
        };
        let targets = match targets.is_empty() {
            true if rows.len() == 1 || rows.len() > 2 && rows.len() == inputs => sources.clone(),
            true => vec!["X", "Y"],
            false => targets,
        };
        if rows.len() < targets.len() || rows.iter().any(|row| row.len() != sources.len() + 1) {
            return Err(at(
                mapping,
                "its <affine> needs a row for each target, with a factor for each source and an offset",
            ));
        }
        for (row, target) in rows.iter().zip(targets) {
            let Some(target) = axis(target) else { continue };
            to_page[target] = [0.0, 0.0, row[inputs]];
            for (&factor, source) in row.iter().zip(&sources).filter(|(factor, _)| **factor != 0.0) {
                to_page[target][axis(source).ok_or_else(|| at(mapping, NOT_PLANAR))?] = factor;
            }
        }
        Ok(())
    }
}

const NOT_PLANAR: &str = "a mapping that takes X or Y from any other channel cannot be read";

fn axis(name: &str) -> Option<usize> {
    ["X", "Y"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))
}

fn is_named(channel: Node, name: &str) -> bool {
    channel.attribute("name").is_some_and(|own| own.trim().eq_ignore_ascii_case(name))
}

/// The regular channels and then the intermittent ones, as a point gives them.
fn channels<'a>(format: Option<Node<'a, 'a>>) -> Vec<Node<'a, 'a>> {
    format.iter().flat_map(Node::descendants).filter(|node| node.has_tag_name("channel")).collect()
}

fn number(text: &str) -> Option<f64> {
    super::elements::value(text.trim())
}

/// At least one row, none of them empty.
fn matrix<'a>(mapping: Node<'a, 'a>) -> Option<Vec<Vec<f64>>> {
    let text = text_of(children(mapping, "affine").chain(children(mapping, "matrix")).next()?);
    let rows = text.split(',').filter(|row| !row.trim().is_empty());
    let rows: Vec<Vec<f64>> = rows.map(|row| row.split_whitespace().map(number).collect()).collect::<Option<_>>()?;
    (!rows.is_empty()).then_some(rows)
}

fn metres(unit: &str) -> Option<f64> {
    const INCH: f64 = 0.0254;
    let units = [
        ("m", 1.0),
        ("cm", 1e-2),
        ("mm", 1e-3),
        ("himetric", 1e-5),
        ("in", INCH),
        ("pc", INCH / 6.0),
        ("pt", INCH / 72.0),
    ];
    units.into_iter().find(|(name, _)| *name == unit.trim()).map(|(_, size)| size)
}

/// How many metres a value of 1 is, if the file says. Integers count steps of the device's resolution, as Office writes.
fn step<'a>(channel: Node<'a, 'a>, name: &str, source: Option<Node<'a, 'a>>) -> Option<f64> {
    let own = channel.attribute("units").and_then(metres);
    let counts_steps = own.is_none() || channel.attribute("type") == Some("integer");
    let resolution = || {
        let property = source.filter(|_| counts_steps)?.descendants().find(|property| {
            property.attribute("channel") == Some(name) && property.attribute("name") == Some("resolution")
        })?;
        let (value, unit) = (number(property.attribute("value")?)?, property.attribute("units")?);
        let step = match unit.strip_prefix("1/") {
            Some(unit) => metres(unit)? / value,
            None => metres(unit)? * value,
        };
        (step.is_normal() && step > 0.0).then_some(step)
    };
    resolution().or(own)
}
