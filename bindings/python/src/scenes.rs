//! What is drawn or printed: scenes, and the readings and diagrams that are made of them.

use std::collections::BTreeMap;

use fpatr::formats::scenes::{self, pdf};
use fpatr::formats::text::DEFAULT_MAX_BYTES;
use fpatr::{Notation, Rect, Relation};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::{no_pickle, refusal};
use crate::grammar::Tree;
use crate::running::released;
use crate::sketch::{Pad, symbols};
use crate::term::Term;

crate::from_python! {
    object_class = "fpatr._reports".SceneObject;
    node_class = "fpatr._reports".Node;
    arrow_class = "fpatr._reports".Arrow;
    finding_class = "fpatr._reports".Finding;
}

type Objects<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

pub fn sides(rect: Rect) -> (f64, f64, f64, f64) {
    (rect.left, rect.top, rect.right, rect.bottom)
}

pub fn triple(relation: &Relation) -> (String, String, String) {
    (relation.from.clone(), relation.name.clone(), relation.to.clone())
}

/// The scenes of a file, and what is wrong with each that cannot be read.
#[pyfunction]
pub fn read_scenes(
    py: Python<'_>,
    bytes: &[u8],
    file: &str,
    pages: Vec<usize>,
    region: Option<[f64; 4]>,
) -> PyResult<(Vec<Scene>, Vec<String>)> {
    let is_pdf = pdf::is_pdf(bytes) || file.to_ascii_lowercase().ends_with(".pdf");
    if !is_pdf && (!pages.is_empty() || region.is_some()) {
        return Err(PyValueError::new_err(format!("`pages` and `region` are for a PDF, which {file} is not")));
    }
    let mut selection = pdf::Selection::default();
    (selection.pages, selection.region) = (pages.iter().map(|&page| page..=page).collect(), region.map(Rect::from));
    let all = py.detach(|| match is_pdf {
        true => pdf::read(bytes.to_vec(), file, &selection, DEFAULT_MAX_BYTES),
        false => scenes::read(bytes, file, DEFAULT_MAX_BYTES).collect(),
    });
    let faults = all.iter().filter_map(|scene| scene.as_ref().err()).map(ToString::to_string).collect();
    Ok((all.into_iter().flatten().map(Scene).collect(), faults))
}

/// Labelled boxes or bare strokes, for a grammar or a notation to read.
#[pyclass(frozen, module = "fpatr")]
pub struct Scene(pub fpatr::Scene);

#[pymethods]
impl Scene {
    /// What its file calls it. The second formula on page 3 of a PDF is "3.2".
    #[getter]
    fn id(&self) -> &str {
        &self.0.id
    }

    /// The page of a PDF, counted from 1.
    #[getter]
    fn page(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.page)
    }

    /// The number that is printed beside a formula.
    #[getter]
    fn number(&self) -> Option<&str> {
        self.0.place.as_ref()?.number.as_deref()
    }

    /// Where it is on its page: left, top, right and bottom, in points.
    #[getter(r#box)]
    fn rect(&self) -> Option<(f64, f64, f64, f64)> {
        self.0.place.as_ref().map(|place| sides(place.rect))
    }

    /// Its bare strokes, each a list of points.
    #[getter]
    fn strokes(&self) -> Vec<Vec<[f64; 2]>> {
        self.0.loose_strokes.clone()
    }

    /// Its labelled boxes.
    #[getter]
    fn objects<'py>(&self, py: Python<'py>) -> Objects<'py> {
        let one = |it: &fpatr::Object| object_class(py)?.call1((&it.id, it.label(), sides(it.rect), &it.text));
        self.0.objects.iter().map(one).collect()
    }

    fn __repr__(&self) -> String {
        format!("<Scene {}>", self.0.id)
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a scene", "send its file's path or bytes, or the dict that it was made from"))
    }
}

/// What a spatial grammar makes of a scene. `str` gives it in the grammar's first format.
#[pyclass(frozen, module = "fpatr")]
pub struct Reading {
    reading: fpatr::Reading,
    formats: Vec<String>,
    program: Py<PyAny>,
}

impl Reading {
    pub fn new(reading: fpatr::Reading, formats: &[String], program: &Bound<'_, PyAny>) -> Reading {
        Reading { reading, formats: formats.to_vec(), program: program.clone().unbind() }
    }
}

#[pymethods]
impl Reading {
    /// The reading in one of its grammar's formats, such as "latex" or "mathml".
    fn write(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        released(py, || self.reading.write(format))
    }

    /// What it means.
    #[getter]
    fn term(&self, py: Python<'_>) -> Option<Term> {
        self.reading.term().map(|value| Term::new(value, self.program.bind(py)))
    }

    /// Its derivation, unless no rule applies or the scene was read as print.
    #[getter]
    fn tree(&self, py: Python<'_>) -> Option<Tree> {
        self.reading.tree().map(|tree| Tree::new(tree.clone(), self.program.bind(py)))
    }

    /// Triples of an object's id, a relation, and another id.
    #[getter]
    fn relations(&self) -> Vec<(String, String, String)> {
        self.reading.relations().iter().map(triple).collect()
    }

    /// For each object's id, the label that the grammar chose.
    #[getter]
    fn labels(&self) -> BTreeMap<String, String> {
        self.reading.labels().clone()
    }

    /// The ids of the objects that are no part of it.
    #[getter]
    fn left_over(&self) -> Vec<String> {
        self.reading.left_over().to_vec()
    }

    /// The symbols that were found in bare strokes.
    #[getter]
    fn symbols<'py>(&self, py: Python<'py>) -> Objects<'py> {
        symbols(py, self.reading.symbols())
    }

    /// The strokes that are in no symbol, such as stray dots.
    #[getter]
    fn set_aside(&self) -> Vec<usize> {
        self.reading.set_aside().to_vec()
    }

    /// Each formula of a page of strokes. A single formula is its own only part.
    #[getter]
    fn parts(&self, py: Python<'_>) -> Vec<Reading> {
        let one = |part: &fpatr::Reading| Reading::new(part.clone(), &self.formats, self.program.bind(py));
        self.reading.parts().iter().map(one).collect()
    }

    /// The sum of the costs of its rules.
    #[getter]
    fn cost(&self) -> f64 {
        self.reading.cost()
    }

    /// How likely it is to be exactly right, from 0 to 1.
    #[getter]
    fn confidence(&self) -> f64 {
        self.reading.confidence()
    }

    /// What the grammar found amiss, in words.
    #[getter]
    fn doubts(&self) -> Vec<String> {
        self.reading.doubts().to_vec()
    }

    /// A picture of the input, with the reading drawn over it.
    fn to_svg(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.reading.to_svg(None))
    }

    fn _repr_latex_(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let latex = self.formats.iter().find(|format| *format == "latex");
        let display = |text: String| text.lines().map(|line| format!("$${line}$$")).collect::<Vec<_>>().join("\n");
        latex.map(|latex| self.write(py, latex).map(display)).transpose()
    }

    /// A notebook prefers a picture to a formula, so there is one only if there is no formula.
    fn _repr_svg_(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.formats.iter().all(|format| format != "latex").then(|| self.to_svg(py)).transpose()
    }

    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        match self.formats.first() {
            Some(format) => self.write(py, format),
            None => Ok(self.reading.term().map(|term| term.to_string()).unwrap_or_default()),
        }
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<Reading {}>", self.__str__(py)?))
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a reading", "send what its `write` gives, or its `term`"))
    }
}

#[pyclass(frozen, module = "fpatr._native")]
pub struct GraphRules {
    pub notation: Notation,
    pub program: Py<PyAny>,
}

#[pymethods]
impl GraphRules {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn readings(this: &Bound<'_, GraphRules>, scene: &Scene, most: usize) -> PyResult<Vec<Diagram>> {
        let notation = &this.get().notation;
        let diagrams = released(this.py(), || notation.readings(&scene.0, most))?;
        Ok(diagrams.into_iter().map(|diagram| Diagram { diagram, rules: this.clone().unbind() }).collect())
    }

    fn sketch(&self, py: Python<'_>) -> Pad {
        Pad::new(self.notation.sketch(), self.program.bind(py))
    }

    fn formats(&self) -> Vec<&str> {
        formats_of(&self.notation)
    }
}

fn formats_of(notation: &Notation) -> Vec<&str> {
    let mut known = vec!["mermaid", "dot", "json", "svg"];
    known.extend(notation.has_bpmn().then_some("bpmn"));
    known.extend(notation.has_pseudocode().then_some("pseudocode"));
    known.extend(notation.formats().filter(|own| !known.contains(own)).collect::<Vec<_>>());
    known
}

/// The graph that a notation finds in a scene. `str` gives it as a Mermaid flowchart.
#[pyclass(frozen, module = "fpatr")]
pub struct Diagram {
    pub diagram: fpatr::Diagram,
    pub rules: Py<GraphRules>,
}

fn node<'py>(py: Python<'py>, part: fpatr::Part<'_>) -> PyResult<Bound<'py, PyAny>> {
    let parent = part.parent().map(fpatr::Part::id);
    node_class(py)?.call1((part.id(), part.kind(), part.text(), sides(part.object().rect), parent))
}

#[pymethods]
impl Diagram {
    /// The diagram in one of its notation's formats, such as "mermaid", "dot", "json", "svg" or "pseudocode".
    fn write(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let (diagram, notation) = (&self.diagram, &self.rules.get().notation);
        let known = formats_of(notation);
        if !known.contains(&format) {
            let hint = format!("it has {}", known.join(", "));
            return Err(refusal(py, "Input", format!("the notation has no format `{format}`"), None, Some(&hint)));
        }
        let text = released(py, || match format {
            _ if notation.formats().any(|own| own == format) => notation.write(diagram, format).map(Some),
            "dot" => Ok(Some(diagram.to_dot())),
            "json" => Ok(Some(diagram.to_json())),
            "svg" => Ok(Some(diagram.to_svg())),
            "bpmn" => Ok(diagram.to_bpmn()),
            "pseudocode" => notation.pseudocode(diagram),
            _ => Ok(Some(diagram.to_mermaid())),
        })?;
        let cause = if format == "bpmn" { "has a kind of node that BPMN lacks" } else { "is not structured" };
        text.ok_or_else(|| refusal(py, "Input", format!("the diagram {cause}, so it has no {format}"), None, None))
    }

    /// The shapes that arrows join.
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> Objects<'py> {
        self.diagram.nodes().map(|part| node(py, part)).collect()
    }

    /// The frames around other parts, such as lanes.
    #[getter]
    fn groups<'py>(&self, py: Python<'py>) -> Objects<'py> {
        self.diagram.groups().map(|part| node(py, part)).collect()
    }

    /// The arrows and links, with those that dangle.
    #[getter]
    fn arrows<'py>(&self, py: Python<'py>) -> Objects<'py> {
        let one = |part: fpatr::Part<'_>| {
            let (from, to) = (part.from().map(fpatr::Part::id), part.to().map(fpatr::Part::id));
            arrow_class(py)?.call1((part.id(), part.kind(), part.text(), from, to, part.is_directed()))
        };
        self.diagram.arrows().map(one).collect()
    }

    /// What the notation's checks have found wrong.
    #[getter]
    fn findings<'py>(&self, py: Python<'py>) -> Objects<'py> {
        let one = |it: &fpatr::Finding| finding_class(py)?.call1((&it.check, &it.message, &it.objects));
        self.diagram.findings().iter().map(one).collect()
    }

    /// Triples of an object's id, a relation, and another id.
    #[getter]
    fn relations(&self) -> Vec<(String, String, String)> {
        self.diagram.relations().map(|relation| triple(&relation)).collect()
    }

    /// The symbols that were found in bare strokes.
    #[getter]
    fn symbols<'py>(&self, py: Python<'py>) -> Objects<'py> {
        symbols(py, self.diagram.symbols())
    }

    /// The strokes that are in no symbol, such as stray dots.
    #[getter]
    fn set_aside(&self) -> Vec<usize> {
        self.diagram.set_aside().to_vec()
    }

    /// The costs and fines of its reading, by which the readings of one scene can be compared.
    #[getter]
    fn cost(&self) -> f64 {
        self.diagram.cost()
    }

    fn _repr_svg_(&self, py: Python<'_>) -> String {
        py.detach(|| self.diagram.to_svg())
    }

    fn __str__(&self) -> String {
        self.diagram.to_mermaid()
    }

    fn __repr__(&self) -> String {
        let (nodes, arrows) = (self.diagram.nodes().count(), self.diagram.arrows().count());
        format!("<Diagram {} of {nodes} nodes and {arrows} arrows>", self.diagram.id())
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a diagram", "send what its `write` gives, or its `nodes` and `arrows`"))
    }
}
