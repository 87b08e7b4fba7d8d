//! Terms as Python's values. A part that has no such form stays a `Term`.

use std::collections::BTreeMap;

use fpatr::{Opaque, Value, ValueKind};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict, PyInt, PyList, PyString};
use serde::de::IgnoredAny;

use crate::inward::Held;
use crate::term::Term;

crate::from_python! {
    atom_class = "fpatr._values".Atom;
    record_class = "fpatr._values".Record;
    tuple_class = "fpatr._values".Tuple;
    one_of_class = "fpatr._values".OneOf;
}

/// What lies deeper stays a `Term`. So Python can print, compare and pickle the value, and the engine take it back.
const MOST_LEVELS: usize = 100;
const MOST_MEMBERS: usize = 10_000;

/// Converts parts of one answer or state.
pub struct Outward<'a, 'py> {
    /// The program that they belong to, or `None`.
    program: &'a Bound<'py, PyAny>,
    /// By identity. A shared part is one object, and one that is not finished lies on a cycle.
    made: BTreeMap<u64, Option<Bound<'py, PyAny>>>,
    level: usize,
}

impl<'a, 'py> Outward<'a, 'py> {
    pub fn new(program: &'a Bound<'py, PyAny>) -> Self {
        Outward { program, made: BTreeMap::new(), level: 0 }
    }

    pub fn convert(&mut self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        if let Some(small) = value.as_i64() {
            return small.into_bound_py_any(self.program.py());
        }
        let Some(identity) = value.identity() else { return self.first_time(value) };
        match self.made.get(&identity) {
            Some(Some(object)) => return Ok(object.clone()),
            Some(None) => return self.term(value),
            None => self.made.insert(identity, None),
        };
        self.level += 1;
        let object = self.first_time(value)?;
        self.level -= 1;
        self.made.insert(identity, Some(object.clone()));
        Ok(object)
    }

    fn term(&self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        Term::new(value.clone(), self.program).into_bound_py_any(self.program.py())
    }

    fn first_time(&mut self, value: &Value) -> PyResult<Bound<'py, PyAny>> {
        let py = self.program.py();
        let plain = match value.kind() {
            ValueKind::Int => value.as_integer().map(|large| {
                let (bytes, signed) = (PyBytes::new(py, &large.to_le_bytes()), [("signed", true)].into_py_dict(py)?);
                py.get_type::<PyInt>().call_method("from_bytes", (bytes, "little"), Some(&signed))
            }),
            ValueKind::Float => Some(value.as_f64().into_bound_py_any(py)),
            ValueKind::String => Some(value.as_string().into_bound_py_any(py)),
            ValueKind::Atom => Some(match (value.as_bool(), value.name()) {
                (Some(truth), _) => truth.into_bound_py_any(py),
                (_, Some("null")) => Ok(py.None().into_bound(py)),
                (_, name) => atom_class(py)?.call1((name,)),
            }),
            ValueKind::Opaque => value.to::<Opaque<Held>>().ok().map(|held| Ok(held.0.0.bind(py).clone())),
            _ if self.level > MOST_LEVELS => None,
            ValueKind::List if value.rest().is_none() => Some(self.items(value).map(Bound::into_any)),
            ValueKind::Tuple => Some(tuple_class(py)?.call1((value.name(), self.items(value)?))),
            ValueKind::Record => self.record(value).transpose(),
            ValueKind::Choice if value.features().is_empty() => self.choice(value).transpose(),
            _ => None,
        };
        plain.unwrap_or_else(|| self.term(value))
    }

    fn items(&mut self, value: &Value) -> PyResult<Bound<'py, PyList>> {
        let items = value.items().iter().map(|item| self.convert(item)).collect::<PyResult<Vec<_>>>()?;
        PyList::new(self.program.py(), items)
    }

    fn record(&mut self, value: &Value) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, features) = (self.program.py(), value.features());
        if features.is_empty() {
            // A sort such as `int` stands for a value that is not known.
            if value.to::<BTreeMap<String, IgnoredAny>>().is_err() {
                return Ok(None);
            }
            // A declared sort is written as an atom is, and any other as `np[]`.
            if let Some(name) = value.to::<String>().ok().filter(|_| !value.to_string().ends_with(']')) {
                return atom_class(py)?.call1((name,)).map(Some);
            }
        }
        let dict = PyDict::new(py);
        for (name, part) in features {
            dict.set_item(PyString::new(py, name), self.convert(&part)?)?;
        }
        match value.name() {
            Some(sort) => record_class(py)?.call1((sort, dict)).map(Some),
            None => Ok(Some(dict.into_any())),
        }
    }

    fn choice(&self, value: &Value) -> PyResult<Option<Bound<'py, PyAny>>> {
        let members = Vec::from_iter(value.choices().take(MOST_MEMBERS + 1));
        if members.len() > MOST_MEMBERS {
            return Ok(None);
        }
        // The members are no parts of the answer, so their identities mean nothing here.
        let convert = |member| Outward::new(self.program).convert(member);
        let converted = members.iter().map(convert).collect::<PyResult<Vec<_>>>()?;
        if converted.iter().any(|member| member.is_instance_of::<Term>() || member.is_instance_of::<PyDict>()) {
            return Ok(None);
        }
        // A set cannot hold both `1` and `1.0`, or both `a` and `"a"`.
        let set = one_of_class(self.program.py())?.call1((converted,))?;
        Ok((set.len()? == members.len()).then_some(set))
    }
}
