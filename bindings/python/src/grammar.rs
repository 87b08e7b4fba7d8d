//! Parsing sentences: rules, forests and trees.

use std::sync::Arc;

use fpatr::{Costs, Grammar};
use pyo3::prelude::*;
use pyo3::types::PyInt;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::{no_pickle, place, refusal, report, waiting};
use crate::outward::Outward;
use crate::query::limits_of;
use crate::running::{InTurn, released};
use crate::scenes::{Reading, Scene};
use crate::sketch::Pad;
use crate::term::Term;

crate::from_python! {
    to_nltk = "fpatr._nltk".to_nltk;
}

const INSTEAD_OF_A_TREE: &str = "send its `str`, `to_json()`, `to_nltk()` or `category`";

#[pyclass(frozen, module = "fpatr._native")]
pub struct Rules {
    pub grammar: Grammar,
    pub program: Py<PyAny>,
}

#[pymethods]
impl Rules {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn configured(
        &self,
        py: Python<'_>,
        start: Option<&str>,
        restrict: Vec<String>,
        limits: Option<&Bound<'_, PyAny>>,
        costs: Option<&str>,
    ) -> PyResult<Rules> {
        let limits = limits.map(limits_of).transpose()?;
        let grammar = released(py, || {
            let mut grammar = restrict.iter().fold(self.grammar.clone(), |grammar, feature| grammar.restrict(feature));
            if let Some(limits) = limits {
                grammar = grammar.limits(limits);
            }
            if let Some(costs) = costs {
                grammar = grammar.with_costs(&costs.parse::<Costs>()?);
            }
            start.into_iter().try_fold(grammar, Grammar::start)
        })?;
        Ok(Rules { grammar, program: self.program.clone_ref(py) })
    }

    fn knows(&self, word: &str) -> bool {
        self.grammar.knows(word)
    }

    fn tokens(&self, py: Python<'_>, sentence: &str) -> PyResult<Vec<String>> {
        released(py, || self.grammar.tokens(sentence))
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.grammar.warnings().iter().map(|warning| report(py, warning)).collect()
    }

    fn parse(&self, py: Python<'_>, words: Vec<String>) -> PyResult<Forest> {
        if !self.grammar.reads_words() {
            let message = "the grammar has rules only for scenes, and none for words".to_owned();
            return Err(refusal(py, "Input", message, None, Some("give a scene to its `read`")));
        }
        let forest = Arc::new(released(py, || self.grammar.parse(&words))?);
        Ok(Forest { forest: InTurn::new(forest), program: self.program.clone_ref(py) })
    }

    fn sketch(&self, py: Python<'_>) -> Pad {
        Pad::new(self.grammar.sketch(), self.program.bind(py))
    }

    fn formats(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        released(py, || self.grammar.formats())
    }

    fn readings(&self, py: Python<'_>, scene: &Scene, most: usize) -> PyResult<Vec<Reading>> {
        let (readings, formats) = (released(py, || self.grammar.readings(&scene.0, most))?, self.formats(py)?);
        Ok(readings.into_iter().map(|reading| Reading::new(reading, &formats, self.program.bind(py))).collect())
    }
}

/// All the derivations of one sentence, packed. To iterate over it gives its trees, cheapest first.
#[pyclass(frozen, module = "fpatr")]
pub struct Forest {
    forest: InTurn<Arc<fpatr::Forest>>,
    program: Py<PyAny>,
}

impl Forest {
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Arc<fpatr::Forest>) -> fpatr::Result<T> + Send,
    ) -> PyResult<T> {
        let turn = self.forest.take(py)?;
        let forest = &*turn.value;
        released(py, || work(forest))
    }
}

#[pymethods]
impl Forest {
    /// The number of trees, of any size, without listing them.
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let count = self.work(py, |forest| forest.count())?;
        // `int` refuses a text of more than a few thousand digits.
        let exact = py.import("decimal")?.call_method1("Decimal", (count.to_string(),))?;
        py.get_type::<PyInt>().call1((exact,))
    }

    /// The cheapest tree, or `None`.
    fn best(&self, py: Python<'_>) -> PyResult<Option<Tree>> {
        let tree = self.work(py, |forest| forest.trees().next().transpose())?;
        Ok(tree.map(|tree| Tree::new(tree, self.program.bind(py))))
    }

    /// Why there is no tree: the unknown words, the largest parts, and the rule that came closest.
    fn explain(&self, py: Python<'_>) -> PyResult<String> {
        self.work(py, |forest| Ok(forest.explain()?.to_string()))
    }

    fn __iter__(this: &Bound<'_, Forest>) -> PyResult<Trees> {
        let trees = this.get().forest.take(this.py())?.value.shared_trees();
        Ok(Trees { trees: InTurn::new(trees), forest: this.clone().unbind() })
    }

    fn __bool__(&self, py: Python<'_>) -> PyResult<bool> {
        Ok(self.best(py)?.is_some())
    }

    fn _repr_svg_(&self, py: Python<'_>) -> PyResult<Option<String>> {
        const MOST_DRAWN: usize = 5;
        self.work(py, |forest| {
            let trees = forest.trees().take(MOST_DRAWN).collect::<fpatr::Result<Vec<_>>>()?;
            Ok((!trees.is_empty()).then(|| fpatr::Tree::to_svg(&trees)))
        })
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a forest", &format!("of each tree, {INSTEAD_OF_A_TREE}")))
    }
}

#[pyclass(frozen, module = "fpatr._native")]
pub struct Trees {
    trees: InTurn<fpatr::Trees<'static>>,
    forest: Py<Forest>,
}

#[pymethods]
impl Trees {
    fn __iter__(this: Py<Trees>) -> Py<Trees> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Tree>> {
        let (mut turn, forest) = (self.trees.take(py)?, self.forest.get());
        let trees = &mut *turn.value;
        let tree = forest.work(py, |_| trees.next().transpose())?;
        Ok(tree.map(|tree| Tree::new(tree, forest.program.bind(py))))
    }
}

/// A node of a parse tree, with all beneath it. `str` gives it in brackets, as the Penn Treebank has them.
#[pyclass(frozen, module = "fpatr")]
pub struct Tree {
    tree: fpatr::Tree,
    program: Py<PyAny>,
}

impl Tree {
    pub fn new(tree: fpatr::Tree, program: &Bound<'_, PyAny>) -> Tree {
        Tree { tree, program: program.clone().unbind() }
    }
}

#[pymethods]
impl Tree {
    /// Its sort, or the word. In a TDL grammar it is the name of its rule or its entry.
    #[getter]
    fn label(&self) -> String {
        self.tree.label()
    }

    /// Its category as its own daughters made it, or the word.
    #[getter]
    fn category<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Outward::new(self.program.bind(py)).convert(&self.tree.category())
    }

    /// Its category as the engine holds it, which a notebook draws as a matrix.
    #[getter]
    fn term(&self, py: Python<'_>) -> Term {
        Term::new(self.tree.category(), self.program.bind(py))
    }

    /// Its daughters, in the rule's order.
    #[getter]
    fn children(&self, py: Python<'_>) -> Vec<Tree> {
        self.tree.children().map(|child| Tree::new(child, self.program.bind(py))).collect()
    }

    /// Whether it is a word or an object, and not made by a rule.
    #[getter]
    fn is_leaf(&self) -> bool {
        self.tree.is_leaf()
    }

    /// The positions of its words or objects, in ascending order.
    #[getter]
    fn covered(&self) -> Vec<usize> {
        self.tree.covered()
    }

    /// The sum of the costs of the rules in it.
    #[getter]
    fn cost(&self) -> f64 {
        self.tree.cost()
    }

    /// The rule that made it.
    #[getter]
    fn rule<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        place(py, self.tree.rule().as_ref())
    }

    /// The goals of its rules that still wait. The tree holds only if they do.
    #[getter]
    fn waiting<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        waiting(py, &self.tree.waiting())
    }

    /// The same tree as an `nltk.Tree`, with the sorts as its labels.
    fn to_nltk<'py>(this: &Bound<'py, Tree>) -> PyResult<Bound<'py, PyAny>> {
        to_nltk(this.py())?.call1((this,))
    }

    /// One line of JSON, as `fpatr parse --to json` writes a tree.
    fn to_json(&self, py: Python<'_>) -> String {
        py.detach(|| self.tree.to_json())
    }

    /// An indented outline, with each category as a matrix.
    fn to_matrices(&self, py: Python<'_>) -> String {
        py.detach(|| self.tree.to_matrices())
    }

    /// Its meaning in SimpleMRS, if it is a sign of a TDL grammar.
    fn to_mrs(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.tree.to_mrs())
    }

    /// A graph for Graphviz.
    fn to_dot(&self, py: Python<'_>) -> String {
        py.detach(|| self.tree.to_dot())
    }

    /// A picture, in which each node's tooltip is its category.
    fn to_svg(&self, py: Python<'_>) -> String {
        py.detach(|| fpatr::Tree::to_svg(std::slice::from_ref(&self.tree)))
    }

    fn _repr_svg_(&self, py: Python<'_>) -> String {
        self.to_svg(py)
    }

    fn __str__(&self) -> String {
        self.tree.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Tree {}>", self.tree)
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(no_pickle("a tree", INSTEAD_OF_A_TREE))
    }
}
