//! fpatr as WebAssembly. These are the handles behind the classes of `lib/`, which is what users import.
//!
//! Values come in as they are, through `input`. All that goes out is JSON, from `output`, since one `JSON.parse` costs
//! less than a call across the boundary for each part.

mod engine;
mod error;
mod host;
mod input;
mod notation;
mod output;
mod query;
mod sketch;
mod state;

use wasm_bindgen::prelude::*;

/// A panic would otherwise show only as `unreachable`.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&format!("a defect of fpatr: {panic}"))));
}
