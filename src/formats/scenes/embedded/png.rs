//! The drawing in a text chunk of a PNG. The picture itself is not looked at.

use miniz_oxide::inflate::{decompress_to_vec_with_limit, decompress_to_vec_zlib_with_limit};
use percent_encoding::percent_decode;

use super::{Drawing, excalidraw, not_inflated};

pub(crate) const PNG_START: &[u8] = b"\x89PNG\r\n\x1a\n";

pub(crate) fn in_png(file: &[u8], max_bytes: usize) -> Result<Drawing, String> {
    let mut rest = file.strip_prefix(PNG_START).ok_or("it starts like a PNG picture, but is none")?;
    while !rest.is_empty() {
        let (kind, data);
        (kind, data, rest) = chunk(rest).ok_or("this PNG is cut short, and holds no drawing so far")?;
        if kind == b"IEND" {
            break;
        }
        let Some((keyword, content)) = before_zero(data).filter(|_| matches!(kind, b"tEXt" | b"zTXt" | b"iTXt")) else {
            continue;
        };
        match keyword {
            b"application/vnd.excalidraw+json" => {
                return excalidraw(&text(kind, content, max_bytes)?, max_bytes).map(Drawing::Excalidraw);
            }
            b"mxfile" | b"mxGraphModel" => return Ok(Drawing::Drawio(unescaped(text(kind, content, max_bytes)?))),
            _ => {}
        }
    }
    Err("this PNG is only a picture; export it from draw.io with a copy of the diagram, or from Excalidraw with the \
         scene embedded"
        .into())
}

/// A chunk's type and data, and what follows its checksum.
fn chunk(bytes: &[u8]) -> Option<(&[u8; 4], &[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (kind, rest) = rest.split_first_chunk()?;
    let (data, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
    Some((kind, data, rest.get(4..)?))
}

fn before_zero(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    bytes.iter().position(|&byte| byte == 0).map(|at| (&bytes[..at], &bytes[at + 1..]))
}

/// The text of a chunk, from what follows its keyword.
fn text(kind: &[u8; 4], content: &[u8], max_bytes: usize) -> Result<Vec<u8>, String> {
    let (is_compressed, text) = match (kind, content) {
        (b"zTXt", [_method, text @ ..]) => (true, text),
        (b"iTXt", [flag, _method, rest @ ..]) => {
            let after_language = before_zero(rest).and_then(|(_, rest)| before_zero(rest));
            (*flag != 0, after_language.map_or(&[][..], |(_, text)| text))
        }
        _ => (false, content),
    };
    if !is_compressed {
        return Ok(text.to_vec());
    }
    // Some versions of draw.io leave out zlib's header.
    let inflated = decompress_to_vec_zlib_with_limit(text, max_bytes);
    inflated.or_else(|error| decompress_to_vec_with_limit(text, max_bytes).map_err(|_| not_inflated(&error, max_bytes)))
}

/// draw.io percent-encodes its file once or twice, and its server writes a space as `+`.
fn unescaped(mut text: Vec<u8>) -> String {
    for _ in 0..2 {
        if text.starts_with(b"%") {
            text.iter_mut().filter(|byte| **byte == b'+').for_each(|byte| *byte = b' ');
            text = percent_decode(&text).collect();
        }
    }
    String::from_utf8_lossy(&text).into_owned()
}
