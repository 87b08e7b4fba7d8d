//! Python's values as serde data, from which the engine builds terms.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use fpatr::{Integer, Named, OneOf, Opaque};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde::ser::{Error, Serialize, Serializer};

use crate::running::noted;
use crate::term::Term;

crate::from_python! {
    atom_class = "fpatr._values".Atom;
    record_class = "fpatr._values".Record;
    tuple_class = "fpatr._values".Tuple;
    one_of_class = "fpatr._values".OneOf;
    opaque_class = "fpatr._values".Opaque;
    simplify = "fpatr._values".simplify;
}

/// A value that holds one list twice, which holds another twice, and so on, is small in Python and endless as a tree.
/// So after this many parts, those that come again are counted, and may be this many.
const UNWATCHED_PARTS: usize = 1 << 16;
const REPEATED_PARTS: usize = 10_000_000;
const BYTES_PER_PART: usize = 16;

/// A value of Python's, which takes the GIL to be read.
pub struct Given(pub Py<PyAny>);

impl Serialize for Given {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Python::attach(|py| Attached(self.0.bind(py)).serialize(serializer))
    }
}

/// The same for a thread that has the GIL.
pub struct Attached<'a, 'py>(pub &'a Bound<'py, PyAny>);

impl Serialize for Attached<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Part { object: self.0.clone(), walk: &Walk::default(), is_repeated: false }.serialize(serializer)
    }
}

#[derive(Default)]
struct Walk {
    parts: Cell<usize>,
    repeated: Cell<usize>,
    /// By address. Each is held, so that no other object gets that address.
    seen: RefCell<Option<HashMap<usize, Py<PyAny>>>>,
}

struct Part<'a, 'py> {
    object: Bound<'py, PyAny>,
    walk: &'a Walk,
    is_repeated: bool,
}

impl<'a, 'py> Part<'a, 'py> {
    fn part(&self, object: Bound<'py, PyAny>) -> Part<'a, 'py> {
        Part { object, walk: self.walk, is_repeated: self.is_repeated }
    }

    fn attribute<E: Error>(&self, name: &Bound<'py, PyString>) -> Result<Bound<'py, PyAny>, E> {
        self.checked(self.object.getattr(name))
    }

    fn checked<T, E: Error>(&self, outcome: PyResult<T>) -> Result<T, E> {
        let py = self.object.py();
        outcome.map_err(|raised| E::custom(noted(py, raised).value(py)))
    }

    fn text<'t, E: Error>(&self, text: &'t Bound<'py, PyAny>) -> Result<&'t str, E> {
        self.checked(text.cast::<PyString>().map_err(PyErr::from).and_then(|text| text.to_str()))
    }

    fn count<E: Error>(&self, parts: usize) -> Result<(), E> {
        let walk = self.walk;
        if walk.parts.replace(walk.parts.get() + parts) % UNWATCHED_PARTS + parts >= UNWATCHED_PARTS {
            self.checked(self.object.py().check_signals())?;
        }
        walk.repeated.set(walk.repeated.get() + if self.is_repeated { parts } else { 0 });
        match walk.repeated.get() > REPEATED_PARTS {
            true => Err(E::custom("its shared parts make too large a tree")),
            false => Ok(()),
        }
    }

    /// This part, which is large or has parts, marked if it has been met before.
    fn entered(&self) -> Part<'a, 'py> {
        let is_new = || {
            let (address, held) = (self.object.as_ptr() as usize, self.object.clone().unbind());
            self.walk.seen.borrow_mut().get_or_insert_default().insert(address, held).is_none()
        };
        let is_repeated = self.is_repeated || (self.walk.parts.get() > UNWATCHED_PARTS && !is_new());
        Part { is_repeated, ..self.part(self.object.clone()) }
    }

    fn integer<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Ok(small) = self.object.extract() {
            return serializer.serialize_i64(small);
        }
        let (py, int) = (self.object.py(), self.object.py().get_type::<PyInt>());
        let bytes = || -> PyResult<Vec<u8>> {
            let length = int.call_method1("bit_length", (&self.object,))?.extract::<usize>()? / 8 + 1;
            let signed = [("signed", true)].into_py_dict(py)?;
            int.call_method("to_bytes", (&self.object, length, "little"), Some(&signed))?.extract()
        };
        let bytes = self.checked(bytes())?;
        self.entered().count(bytes.len() / BYTES_PER_PART)?;
        Integer::from_le_bytes(&bytes).serialize(serializer)
    }

    fn compound<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (object, py) = (&self.object, self.object.py());
        let is = |class: PyResult<&Bound<'py, PyAny>>| self.checked(class.and_then(|class| object.is_instance(class)));
        if let Ok(list) = object.cast::<PyList>() {
            serializer.collect_seq(list.iter().map(|item| self.part(item)))
        } else if let Ok(tuple) = object.cast_exact::<PyTuple>() {
            serializer.collect_seq(tuple.iter().map(|item| self.part(item)))
        } else if let Ok(dict) = object.cast::<PyDict>() {
            // Reading a value may run Python code, which could change the dict under its iterator.
            let features = Features(self, self.checked(dict.copy())?);
            if dict.is_exact_instance_of::<PyDict>() || !is(record_class(py))? {
                return features.serialize(serializer);
            }
            Named(self.text(&self.attribute(intern!(py, "sort"))?)?, features).serialize(serializer)
        } else if let Ok(term) = object.cast::<Term>() {
            term.get().value.serialize(serializer)
        } else if is(tuple_class(py))? {
            let items = self.part(self.attribute(intern!(py, "items"))?);
            Named(self.text(&self.attribute(intern!(py, "name"))?)?, items).serialize(serializer)
        } else if is(one_of_class(py))? {
            let members = self.checked(object.try_iter().and_then(Iterator::collect::<PyResult<Vec<_>>>))?;
            OneOf(members.into_iter().map(|member| self.part(member)).collect()).serialize(serializer)
        } else if is(opaque_class(py))? {
            Held::of(self.attribute(intern!(py, "value"))?).serialize(serializer)
        } else {
            let simpler = self.checked(simplify(py).and_then(|simplify| simplify.call1((object,))))?;
            self.part(simpler).serialize(serializer)
        }
    }
}

impl Serialize for Part<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = &self.object;
        self.count(1)?;
        if object.is_none() {
            serializer.serialize_unit()
        } else if let Ok(truth) = object.cast::<PyBool>() {
            serializer.serialize_bool(truth.is_true())
        } else if object.is_instance_of::<PyInt>() {
            self.integer(serializer)
        } else if object.is_instance_of::<PyString>() {
            let text = self.text(object)?;
            if text.len() > 64 * BYTES_PER_PART {
                self.entered().count(text.len() / BYTES_PER_PART)?;
            }
            let is_atom = || self.checked(atom_class(object.py()).and_then(|class| object.is_instance(class)));
            match !object.is_exact_instance_of::<PyString>() && is_atom()? {
                true => Named(text, ()).serialize(serializer),
                false => serializer.serialize_str(text),
            }
        } else if let Ok(float) = object.cast::<PyFloat>() {
            serializer.serialize_f64(float.value())
        } else {
            self.entered().compound(serializer)
        }
    }
}

struct Features<'a, 'py>(&'a Part<'a, 'py>, Bound<'py, PyDict>);

impl Serialize for Features<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.1.iter().map(|(key, value)| (self.0.part(key), self.0.part(value))))
    }
}

/// An object that the program only passes on.
pub struct Held(pub Py<PyAny>);

/// The engine compares opaque values by their `Arc`, so one object must always get the same.
fn held_objects() -> MutexGuard<'static, BTreeMap<usize, Weak<Held>>> {
    static HELD: Mutex<BTreeMap<usize, Weak<Held>>> = Mutex::new(BTreeMap::new());
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Held {
    fn of(object: Bound<'_, PyAny>) -> Opaque<Held> {
        let (address, mut all) = (object.as_ptr() as usize, held_objects());
        let held = all.get(&address).and_then(Weak::upgrade).unwrap_or_else(|| Arc::new(Held(object.clone().unbind())));
        all.insert(address, Arc::downgrade(&held));
        Opaque(held)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let (address, mut all) = (self.0.as_ptr() as usize, held_objects());
        if all.get(&address).is_some_and(|held| held.strong_count() == 0) {
            all.remove(&address);
        }
    }
}
