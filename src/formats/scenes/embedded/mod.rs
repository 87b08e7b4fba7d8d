//! Finds the drawing that an editor has put inside another kind of file: Excalidraw's in Markdown, SVG and PNG, and
//! draw.io's in PNG.

mod lz_string;
mod markdown;
mod png;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use miniz_oxide::inflate::{DecompressError, TINFLStatus, decompress_to_vec_zlib_with_limit};
use roxmltree::Document;
use serde_json::Value;

pub(super) use markdown::{in_markdown, may_start_markdown};
pub(super) use png::{PNG_START, in_png};

pub(super) enum Drawing {
    Excalidraw(Value),
    /// The XML of a draw.io file.
    Drawio(String),
}

/// Excalidraw's scene, if an SVG has one. It stands in Base64 between two comments.
pub(super) fn in_svg(document: &Document, max_bytes: usize) -> Option<Result<Value, String>> {
    let is_start = |node: &roxmltree::Node| node.is_comment() && node.text().map(str::trim) == Some("payload-start");
    let digits = document.descendants().find(is_start)?.next_sibling().filter(|node| node.is_text());
    let bytes = base64(digits.and_then(|node| node.text()).unwrap_or_default());
    Some(bytes.map_err(|cause| damaged(&cause)).and_then(|bytes| excalidraw(&bytes, max_bytes)))
}

/// A payload is the scene in UTF-8, or an envelope in which each character stands for one byte of it.
fn excalidraw(payload: &[u8], max_bytes: usize) -> Result<Value, String> {
    let as_utf8 = serde_json::from_slice::<Value>(payload).ok().filter(|value| value["encoded"].is_null());
    let envelope = as_utf8.map_or_else(|| json(latin1(payload).as_bytes()), Ok)?;
    let Some(encoded) = envelope["encoded"].as_str() else { return Ok(envelope) };
    let bytes: Result<Vec<u8>, _> = encoded.chars().map(u8::try_from).collect();
    let bytes = bytes.map_err(|_| damaged("it holds a character that is no byte"))?;
    if envelope["compressed"] == false {
        return json(&bytes);
    }
    json(&decompress_to_vec_zlib_with_limit(&bytes, max_bytes).map_err(|error| not_inflated(&error, max_bytes))?)
}

fn json(text: &[u8]) -> Result<Value, String> {
    serde_json::from_slice(text).map_err(|cause| damaged(&format!("it is not JSON ({cause})")))
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(super) fn base64(digits: &str) -> Result<Vec<u8>, String> {
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let digits: String = digits.split_whitespace().collect();
    let bytes = GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(digits);
    bytes.map_err(|cause| format!("it is not Base64 ({cause})"))
}

fn not_inflated(error: &DecompressError, max_bytes: usize) -> String {
    match error.status {
        TINFLStatus::HasMoreOutput => inflates_too_far(max_bytes),
        _ => damaged("it is cut short or not deflated"),
    }
}

pub(super) fn inflates_too_far(max_bytes: usize) -> String {
    format!("the file inflates to more than the limit of {max_bytes} bytes; raise it with --max-file-size")
}

fn damaged(cause: &str) -> String {
    format!("the drawing within this file is damaged: {cause}")
}
