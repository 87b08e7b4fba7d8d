//! Reads scenes from JSON, InkML, draw.io and Excalidraw, in any encoding.

#![no_main]

use fpatr::formats::scenes;

const MAX_BYTES: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bad_scenes = scenes::read(bytes, "fuzz", MAX_BYTES).filter_map(Result::err);
    let bad_relations = scenes::read_relations(bytes, "fuzz", MAX_BYTES).filter_map(Result::err);
    bad_scenes.chain(bad_relations).for_each(|bad| assert!(!bad.cause.is_empty()));
});
