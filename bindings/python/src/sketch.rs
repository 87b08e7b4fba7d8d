//! Strokes that come and go, for an editor.

use fpatr::Symbol;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::running::{InTurn, released};
use crate::scenes::{Diagram, GraphRules, Reading, sides};

crate::from_python! {
    symbol_class = "fpatr._reports".Symbol;
}

pub fn symbols<'py>(py: Python<'py>, symbols: &[Symbol]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let one = |it: &Symbol| {
        let others = Vec::from_iter(it.alternatives.iter().map(|other| (&other.label, other.score.unwrap_or(0.0))));
        symbol_class(py)?.call1((&it.id, &it.label, &it.strokes, sides(it.rect), it.confidence, others, it.is_pinned))
    };
    symbols.iter().map(one).collect()
}

#[pyclass(frozen, module = "fpatr._native")]
pub struct Pad {
    sketch: InTurn<fpatr::Sketch>,
    program: Py<PyAny>,
}

impl Pad {
    pub fn new(sketch: fpatr::Sketch, program: &Bound<'_, PyAny>) -> Pad {
        Pad { sketch: InTurn::new(sketch), program: program.clone().unbind() }
    }

    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut fpatr::Sketch) -> fpatr::Result<T> + Send,
    ) -> PyResult<T> {
        let mut turn = self.sketch.take(py)?;
        let sketch = &mut *turn.value;
        released(py, || work(sketch))
    }
}

#[pymethods]
impl Pad {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.program)
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Pad> {
        Ok(Pad::new(self.sketch.take(py)?.value.clone(), self.program.bind(py)))
    }

    fn add(&self, py: Python<'_>, points: Vec<[f64; 2]>) -> PyResult<usize> {
        self.work(py, |sketch| sketch.add(points))
    }

    fn erase(&self, py: Python<'_>, stroke: usize) -> PyResult<bool> {
        Ok(self.sketch.take(py)?.value.erase(stroke))
    }

    fn clear(&self, py: Python<'_>) -> PyResult<()> {
        self.sketch.take(py).map(|mut turn| turn.value.clear())
    }

    fn strokes(&self, py: Python<'_>) -> PyResult<Vec<(usize, Vec<[f64; 2]>)>> {
        Ok(self.sketch.take(py)?.value.strokes().map(|(number, points)| (number, points.to_vec())).collect())
    }

    fn pin(&self, py: Python<'_>, strokes: Vec<usize>, label: &str) -> PyResult<()> {
        self.work(py, |sketch| sketch.pin(&strokes, label))
    }

    fn unpin(&self, py: Python<'_>, stroke: usize) -> PyResult<bool> {
        Ok(self.sketch.take(py)?.value.unpin(stroke))
    }

    /// If it is a grammar that reads it.
    fn reading(&self, py: Python<'_>) -> PyResult<Option<Reading>> {
        let (reading, formats) = self.work(py, |sketch| Ok((sketch.reading()?, sketch.formats()?)))?;
        Ok(reading.map(|reading| Reading::new(reading, &formats, self.program.bind(py))))
    }

    /// If it is a notation that reads it, which `rules` must be.
    fn diagram(&self, py: Python<'_>, rules: Py<GraphRules>) -> PyResult<Option<Diagram>> {
        Ok(self.work(py, fpatr::Sketch::diagram)?.map(|diagram| Diagram { diagram, rules }))
    }
}
