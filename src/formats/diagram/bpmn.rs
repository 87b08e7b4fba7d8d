//! Writes a diagram as BPMN 2.0 XML, with the places of its shapes, so that a modeller opens it as it was drawn.
//!
//! `bpmn_elements` says which element each kind is. The format has no way to write a flow with a loose end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bpmn_elements::element;
use super::common::{Lines, Visit, heads, is_frame, is_loose_text, name, rounded, walk, walk_shapes};
use crate::formats::escape;
use crate::notation::diagram::graph::{Diagram, Part};
use crate::notation::diagram::relations::{LABELS, ON};
use crate::notation::scene::Rect;

const DEFINITIONS: &str = "<definitions xmlns=\"http://www.omg.org/spec/BPMN/20100524/MODEL\" \
xmlns:bpmndi=\"http://www.omg.org/spec/BPMN/20100524/DI\" xmlns:dc=\"http://www.omg.org/spec/DD/20100524/DC\" \
xmlns:di=\"http://www.omg.org/spec/DD/20100524/DI\" id=\"definitions\" targetNamespace=\"urn:fpatr:bpmn\" exporter=\"fpatr\"";

/// The pool or sub-process that holds something; none for the process of whatever lies in no pool.
type Scope = Option<usize>;

#[derive(Clone, Copy)]
struct Flow<'a> {
    arrow: Part<'a>,
    from: Part<'a>,
    to: Part<'a>,
    /// An arrow with two heads is two flows, and this is the one that runs against its line.
    is_back: bool,
}

#[derive(Default)]
struct Writer<'a> {
    out: Lines,
    /// The nodes, lanes and loose texts of each scope.
    contents: FxHashMap<Scope, Vec<Part<'a>>>,
    /// The sequence flows and associations of each scope.
    flows: FxHashMap<Scope, Vec<Flow<'a>>>,
    /// The sequence flows and data associations that are written within each node.
    touching: FxHashMap<usize, Vec<Flow<'a>>>,
    messages: Vec<Flow<'a>>,
    /// BPMN's groups, which hold nothing and may reach across pools.
    groups: Vec<Part<'a>>,
}

pub(crate) fn write(diagram: &Diagram) -> Option<String> {
    if diagram.parts().any(|part| part.is_shape() && !element(part).is_shape) {
        return None;
    }
    let flows: Vec<Flow> = diagram.arrows().flat_map(flows).collect();
    let mut writer = Writer::default();
    writer.sort_into_scopes(diagram, &flows);
    writer.out.add("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    writer.out.open(format!("{DEFINITIONS} name=\"{}\">", escape::xml(diagram.id())));
    writer.categories();
    let pools: Vec<Part> = diagram.groups().filter(|group| tag(*group) == "participant").collect();
    let collaborates = !pools.is_empty() || !writer.messages.is_empty();
    if collaborates {
        writer.collaboration(&pools);
    }
    for pool in pools.into_iter().map(Some).chain([None]) {
        if writer.has_process(pool) || !collaborates {
            writer.process(pool);
        }
    }
    writer.drawing(diagram, &flows, if collaborates { "collaboration" } else { "process" });
    writer.out.close("</definitions>");
    Some(writer.out.text)
}

fn flows(arrow: Part<'_>) -> Vec<Flow<'_>> {
    let Some((from, to)) = arrow.from().zip(arrow.to()) else { return Vec::new() };
    let back = Flow { arrow, from: to, to: from, is_back: true };
    let is_two_way = heads(arrow)[0] && !tag(arrow).is_empty();
    [Flow { arrow, from, to, is_back: false }].into_iter().chain(is_two_way.then_some(back)).collect()
}

/// The schema has no boundary event without a shape to sit on.
fn tag(part: Part) -> &'static str {
    match element(part).tag.as_str() {
        "boundaryEvent" if part.related(ON).is_none() => "intermediateCatchEvent",
        tag => tag,
    }
}

fn is_data(part: Part) -> bool {
    element(part).is_data
}

fn is_flow_node(part: Part) -> bool {
    element(part).is_flow_node
}

fn is_node(part: Part) -> bool {
    is_flow_node(part) || is_data(part)
}

impl<'a> Flow<'a> {
    fn is_sequence(self) -> bool {
        tag(self.arrow) == "sequenceFlow" && is_flow_node(self.from) && is_flow_node(self.to)
    }

    /// The node within which a data association is written.
    fn host(self) -> Option<Part<'a>> {
        let reader = (is_data(self.from) && element(self.to).reads).then_some(self.to);
        let host = reader.or((is_data(self.to) && element(self.from).writes).then_some(self.from));
        host.filter(|_| tag(self.arrow) == "dataAssociation")
    }

    fn name(self) -> String {
        name(self.arrow) + if self.is_back { "_back" } else { "" }
    }

    fn element(self, tag: &str, attributes: String) -> String {
        let (own, from, to) = (self.name(), name(self.from), name(self.to));
        format!("<{tag} id=\"{own}\"{attributes} sourceRef=\"{from}\" targetRef=\"{to}\"/>")
    }
}

fn id(part: Part) -> String {
    format!("id=\"{}\"", name(part))
}

fn id_and_name(part: Part) -> String {
    id(part) + &words(part)
}

fn words(part: Part) -> String {
    let text = part.text();
    if text.is_empty() { text } else { format!(" name=\"{}\"", escape::xml(&text)) }
}

fn process_id(pool: Option<Part>) -> String {
    pool.map_or_else(|| "process".into(), |pool| format!("{}_process", name(pool)))
}

impl<'a> Writer<'a> {
    fn sort_into_scopes(&mut self, diagram: &'a Diagram, flows: &[Flow<'a>]) {
        let mut scopes: FxHashMap<usize, Scope> = FxHashMap::default();
        let mut parts = Vec::new();
        for visit in walk_shapes(diagram) {
            let Visit::Enter(part) = visit else { continue };
            let holds = |parent: Part| matches!(tag(parent), "participant" | "subProcess");
            let scope =
                part.parent().and_then(|parent| if holds(parent) { Some(parent.at) } else { scopes[&parent.at] });
            scopes.insert(part.at, scope);
            parts.push(part);
        }
        // Data and annotations lie in no pool of their own, and go with a node to which they are tied.
        for (loose, tied) in flows.iter().flat_map(|flow| [(flow.from, flow.to), (flow.to, flow.from)]) {
            if loose.parent().is_none() && !is_flow_node(loose) && is_flow_node(tied) {
                scopes.insert(loose.at, scopes[&tied.at]);
            }
        }
        for part in parts.into_iter().filter(|part| tag(*part) != "participant") {
            match tag(part) {
                "group" => self.groups.push(part),
                _ => self.contents.entry(scopes[&part.at]).or_default().push(part),
            }
        }
        for &flow in flows {
            if tag(flow.arrow) == "messageFlow" {
                self.messages.push(flow);
            } else if let Some(host) = flow.host() {
                self.touching.entry(host.at).or_default().push(flow);
            } else {
                self.flows.entry(scopes[&flow.from.at]).or_default().push(flow);
            }
            if flow.is_sequence() {
                let ends: FxHashSet<usize> = [flow.from.at, flow.to.at].into_iter().collect();
                ends.into_iter().for_each(|end| self.touching.entry(end).or_default().push(flow));
            }
        }
    }

    fn has_process(&self, pool: Option<Part>) -> bool {
        let scope = pool.map(|pool| pool.at);
        self.contents.contains_key(&scope) || self.flows.contains_key(&scope)
    }

    fn collaboration(&mut self, pools: &[Part]) {
        self.out.open("<collaboration id=\"collaboration\">");
        for &pool in pools {
            let process = self.has_process(Some(pool)).then(|| format!(" processRef=\"{}\"", process_id(Some(pool))));
            self.out.add(format!("<participant {}{}/>", id_and_name(pool), process.unwrap_or_default()));
        }
        self.messages.iter().for_each(|flow| self.out.add(flow.element("messageFlow", words(flow.arrow))));
        self.groups();
        self.out.close("</collaboration>");
    }

    fn process(&mut self, pool: Option<Part>) {
        self.out.open(format!("<process id=\"{}\" isExecutable=\"false\">", process_id(pool)));
        let scope = pool.map(|pool| pool.at);
        self.lanes(scope);
        let nodes = |scope| self.contents.get(&scope).into_iter().flatten().copied().filter(|&p| is_node(p)).collect();
        for visit in walk(nodes(scope), |part| nodes(Some(part.at))).collect::<Vec<_>>() {
            match visit {
                Visit::Enter(part) => self.open_node(part),
                Visit::Leave(part) => {
                    self.flows_and_artifacts(Some(part.at));
                    self.close_element(tag(part));
                }
            }
        }
        self.flows_and_artifacts(scope);
        self.groups();
        self.close_element("process");
    }

    /// A group's name is the value of a category.
    fn categories(&mut self) {
        for &group in &self.groups {
            let (own, text) = (name(group), group.text());
            let value = format!("<categoryValue id=\"{own}_value\" value=\"{}\"/>", escape::xml(&text));
            self.out.add(format!("<category id=\"{own}_category\">{value}</category>"));
        }
    }

    /// They go into the collaboration or, where there is none, the one process.
    fn groups(&mut self) {
        for group in std::mem::take(&mut self.groups) {
            self.out.add(format!("<group {} categoryValueRef=\"{}_value\"/>", id(group), name(group)));
        }
    }

    fn close_element(&mut self, tag: &str) {
        self.out.close(format!("</{tag}>"));
    }

    fn lanes(&mut self, scope: Scope) {
        let is_lane = |part: &Part| tag(*part) == "lane";
        let lanes = self.contents.get(&scope).into_iter().flatten().copied().filter(is_lane);
        let outermost: Vec<Part> = lanes.filter(|lane| !lane.parent().is_some_and(|parent| is_lane(&parent))).collect();
        let Some(&first) = outermost.first() else { return };
        self.out.open(format!("<laneSet id=\"{}_set\">", name(first)));
        for visit in walk(outermost, |lane| lane.members().filter(is_lane).collect()) {
            let (Visit::Enter(lane) | Visit::Leave(lane)) = visit;
            let is_divided = lane.members().any(|member| is_lane(&member));
            if let Visit::Enter(_) = visit {
                self.out.open(format!("<lane {}>", id_and_name(lane)));
                let nodes = lane.members().filter(|&member| is_flow_node(member));
                nodes.for_each(|node| self.out.add(format!("<flowNodeRef>{}</flowNodeRef>", name(node))));
                if is_divided {
                    self.out.open(format!("<childLaneSet id=\"{}_lanes\">", name(lane)));
                }
            } else {
                if is_divided {
                    self.close_element("childLaneSet");
                }
                self.close_element("lane");
            }
        }
        self.close_element("laneSet");
    }

    /// The schema fixes the order of what a node holds.
    fn open_node(&mut self, part: Part) {
        let (own, element) = (name(part), tag(part));
        let reference = match (element, part.related(ON)) {
            ("boundaryEvent", Some(host)) => format!(" attachedToRef=\"{}\"", name(host)),
            ("dataObjectReference", _) => {
                self.out.add(format!("<dataObject id=\"{own}_data\"/>"));
                format!(" dataObjectRef=\"{own}_data\"")
            }
            _ => String::new(),
        };
        self.out.open(format!("<{element} {}{reference}>", id_and_name(part)));
        let touching = self.touching.remove(&part.at).unwrap_or_default();
        let select = |sequence: bool, entering: bool| {
            let end = move |flow: &Flow| if entering { flow.to.at } else { flow.from.at };
            touching.iter().filter(move |flow| flow.is_sequence() == sequence && end(flow) == part.at)
        };
        for (tag, entering) in [("incoming", true), ("outgoing", false)] {
            select(true, entering).for_each(|flow| self.out.add(format!("<{tag}>{}</{tag}>", flow.name())));
        }
        if select(false, true).next().is_some() {
            self.out.add(format!("<property id=\"{own}_input\"/>"));
        }
        for flow in select(false, true) {
            let ends = format!("<sourceRef>{}</sourceRef><targetRef>{own}_input</targetRef>", name(flow.from));
            self.out.add(format!("<dataInputAssociation id=\"{}\">{ends}</dataInputAssociation>", flow.name()));
        }
        for flow in select(false, false) {
            let end = format!("<targetRef>{}</targetRef>", name(flow.to));
            self.out.add(format!("<dataOutputAssociation id=\"{}\">{end}</dataOutputAssociation>", flow.name()));
        }
        self.lanes(Some(part.at));
    }

    fn flows_and_artifacts(&mut self, scope: Scope) {
        let (sequences, others): (Vec<Flow>, _) =
            self.flows.get(&scope).into_iter().flatten().partition(|f| f.is_sequence());
        sequences.iter().for_each(|flow| self.out.add(flow.element("sequenceFlow", words(flow.arrow))));
        for &part in self.contents.get(&scope).into_iter().flatten().filter(|p| tag(**p) != "lane" && !is_node(**p)) {
            self.out.add(format!(
                "<textAnnotation {}><text>{}</text></textAnnotation>",
                id(part),
                escape::xml(&part.text())
            ));
        }
        others.iter().for_each(|flow| self.out.add(flow.element("association", String::new())));
    }

    fn drawing(&mut self, diagram: &Diagram, flows: &[Flow], subject: &str) {
        let texts = diagram.parts().filter_map(|text| Some((text.related(LABELS)?.at, text.object().rect)));
        let labels: FxHashMap<usize, Rect> = texts.collect();
        let label = |part: Part| {
            labels.get(&part.at).map(|rect| format!("<bpmndi:BPMNLabel>{}</bpmndi:BPMNLabel>", bounds(rect)))
        };
        let about = |own: String| format!("id=\"{own}_di\" bpmnElement=\"{own}\"");
        self.out.open("<bpmndi:BPMNDiagram id=\"diagram\">");
        self.out.open(format!("<bpmndi:BPMNPlane id=\"plane\" bpmnElement=\"{subject}\">"));
        for part in diagram.parts().filter(|&part| part.is_shape() || is_loose_text(part)) {
            let rect = part.object().rect;
            let look = match tag(part) {
                "participant" | "lane" => format!(" isHorizontal=\"{}\"", rect.width() >= rect.height()),
                "subProcess" => format!(" isExpanded=\"{}\"", is_frame(part)),
                _ => String::new(),
            };
            let inside = bounds(&rect) + &label(part).unwrap_or_default();
            self.out.add(format!("<bpmndi:BPMNShape {}{look}>{inside}</bpmndi:BPMNShape>", about(name(part))));
        }
        for flow in flows {
            let mut line = flow.arrow.line();
            line.resize(line.len().max(2), line[0]);
            if flow.is_back {
                line.reverse();
            }
            let waypoints =
                line.iter().map(|&[x, y]| format!("<di:waypoint x=\"{}\" y=\"{}\"/>", rounded(x), rounded(y)));
            let inside: String = waypoints.chain(label(flow.arrow)).collect();
            self.out.add(format!("<bpmndi:BPMNEdge {}>{inside}</bpmndi:BPMNEdge>", about(flow.name())));
        }
        self.close_element("bpmndi:BPMNPlane");
        self.close_element("bpmndi:BPMNDiagram");
    }
}

fn bounds(rect: &Rect) -> String {
    let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(rounded);
    format!("<dc:Bounds x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/>")
}
