//! Undoes `compressToBase64` of the JavaScript library lz-string, a kind of LZW over UTF-16.
//!
//! The crates for this put no bound on their output, which can grow with the square of the input.

use std::ops::Range;

use super::{damaged, inflates_too_far};

const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The codes below this say that a character of 8 or of 16 bits follows, or that the text ends.
const FIRST_PHRASE: usize = 3;

pub(super) fn from_base64(packed: &str, max_bytes: usize) -> Result<String, String> {
    let digits = packed.bytes().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
    let digits: Option<Vec<u8>> = digits.map(|byte| (0..).zip(DIGITS).find(|d| *d.1 == byte).map(|d| d.0)).collect();
    let digits = digits.ok_or_else(|| damaged("it is not Base64"))?;
    // A digit gives its highest bit first, and a number takes its lowest first.
    let mut bits = digits.iter().flat_map(|&digit| (0..6).rev().map(move |place| usize::from(digit >> place & 1)));
    let mut number = |width: u32| {
        let number = (0..width).try_fold(0, |number, place| Some(number | bits.next()? << place));
        number.ok_or_else(|| damaged("it is cut short"))
    };
    // Each phrase is a stretch of the text so far.
    let (mut text, mut phrases) = (Vec::<u16>::new(), Vec::<Range<usize>>::new());
    let mut previous: Option<Range<usize>> = None;
    while text.len() <= max_bytes {
        let (start, next_code) = (text.len(), FIRST_PHRASE + phrases.len());
        match (number(next_code.ilog2() + 1)?, &previous) {
            (code @ (0 | 1), _) => {
                text.push(number(8 << code)? as u16);
                phrases.push(start..start + 1);
            }
            (2, _) => return Ok(String::from_utf16_lossy(&text)),
            (code, _) if code < next_code => text.extend_from_within(phrases[code - FIRST_PHRASE].clone()),
            (code, Some(previous)) if code == next_code => {
                text.extend_from_within(previous.clone());
                text.push(text[previous.start]);
            }
            _ => return Err(damaged("it is not in lz-string's code")),
        }
        phrases.extend(previous.map(|previous| previous.start..previous.end + 1));
        previous = Some(start..text.len());
    }
    Err(inflates_too_far(max_bytes))
}
