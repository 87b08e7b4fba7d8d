//! JavaScript's functions as functions, relations, the sink and the resolver of a program.

use std::io;

use fpatr::{Value, WithArity};
use js_sys::{Array, Function};
use wasm_bindgen::prelude::*;

use crate::engine::Engine;
use crate::error::Thrown;
use crate::input::Input;
use crate::output;

#[wasm_bindgen(raw_module = "../values.js")]
extern "C" {
    fn parse(json: &str) -> Array;
}

#[wasm_bindgen]
impl Engine {
    pub fn register_fn(&mut self, name: &str, function: Function, arity: usize) {
        self.engine.register_try_fn(name, WithArity(arity, move |args: Vec<Value>| call(&function, &args).map(Input)));
    }

    pub fn register_relation(&mut self, name: &str, generator: Function, arity: usize) {
        let items = move |args: Vec<Value>| -> Box<dyn Iterator<Item = Result<Input, Thrown>> + Send> {
            match call(&generator, &args).map(JsValue::unchecked_into::<js_sys::Iterator>) {
                Ok(items) => Box::new(items.into_iter().map(|item| item.map(Input).map_err(Thrown))),
                Err(thrown) => Box::new(std::iter::once(Err(thrown))),
            }
        };
        self.engine.register_try_relation(name, WithArity(arity, items));
    }

    pub fn set_sink(&mut self, write: Function) {
        self.engine.set_try_sink(move |line| call_with_text(&write, line).map(drop));
    }

    pub fn set_resolver(&mut self, read: Function) {
        let no_text = || io::Error::other("the resolver gave no string for it");
        self.engine.set_resolver(move |path| call_with_text(&read, path)?.as_string().ok_or_else(no_text));
    }
}

fn call(function: &Function, args: &[Value]) -> Result<JsValue, Thrown> {
    function.apply(&JsValue::UNDEFINED, &parse(&output::json(args))).map_err(Thrown)
}

fn call_with_text(function: &Function, text: &str) -> io::Result<JsValue> {
    function.call1(&JsValue::UNDEFINED, &text.into()).map_err(|thrown| io::Error::other(Thrown(thrown)))
}
