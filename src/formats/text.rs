//! Bytes to text, for every reader: the encoding is detected, line ends become `\n`, and accents are composed.
//!
//! A byte-order mark decides the encoding, and UTF-16 is also known by its zero bytes. Otherwise a line is UTF-8 if it
//! can be, and Windows-1252 (which includes Latin-1) or the encoding that the first line declares if it cannot.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{CoderResult, Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{IsNormalized, UnicodeNormalization, char as unicode, is_nfc, is_nfc_quick};

/// The most bytes in a file that is read whole, or in one line of a stream, unless the caller gives another limit.
pub const DEFAULT_MAX_BYTES: usize = 256 << 20;

const CHUNK: usize = 64 << 10;

/// To compose accents, all those of one letter are held and sorted.
const MOST_ACCENTS: usize = 1 << 16;

/// Decodes a whole file. Fails on bytes that are not text, naming the line.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    read(bytes, usize::MAX)
}

/// Reads and decodes a stream of at most `max_bytes`.
pub fn read(reader: impl Read, max_bytes: usize) -> io::Result<String> {
    let mut lines = Lines::new(reader, max_bytes);
    let mut text = String::new();
    while let Some(ended) = lines.append_line(&mut text)? {
        text.push_str(if ended { "\n" } else { "" });
        if text.len() > max_bytes {
            return Err(too_large("the file", max_bytes));
        }
    }
    Ok(text)
}

/// Reads and decodes a file of at most `max_bytes`. An error's message starts with the path.
pub fn read_file(path: &Path, max_bytes: usize) -> io::Result<String> {
    File::open(path)
        .and_then(|file| read(file, max_bytes))
        .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

/// Composes accents, so that text from any source compares alike.
pub fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// The decoded lines of a stream, without their ends, in memory that does not grow with the stream.
///
/// An error is the last item.
pub struct Lines<R> {
    reader: R,
    max_bytes: usize,
    /// Bytes read and not yet given out, from `start` on. UTF-16 has become UTF-8 by now.
    buffer: Vec<u8>,
    start: usize,
    utf16: Option<Decoder>,
    declared: Option<&'static Encoding>,
    /// Why the stream ends early, once the lines before the fault are given out.
    fault: Option<&'static str>,
    number: usize,
    sniffed: bool,
    at_end: bool,
    after_return: bool,
}

impl<R: Read> Lines<R> {
    /// Refuses a line longer than `max_bytes`.
    pub fn new(reader: R, max_bytes: usize) -> Lines<R> {
        Lines {
            reader,
            max_bytes,
            buffer: Vec::new(),
            start: 0,
            utf16: None,
            declared: None,
            fault: None,
            number: 0,
            sniffed: false,
            at_end: false,
            after_return: false,
        }
    }

    /// The number of the line last given out, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Tells whether the line had an end, or `None` if there is no line left.
    fn append_line(&mut self, out: &mut String) -> io::Result<Option<bool>> {
        let mut searched = 0;
        let (length, ended) = loop {
            if self.after_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.after_return = false;
            }
            let rest = &self.buffer[self.start..];
            let end = rest[searched..].iter().position(|&byte| matches!(byte, b'\n' | b'\r')).map(|at| searched + at);
            searched = end.unwrap_or(rest.len());
            if searched > self.max_bytes {
                return Err(too_large(&format!("line {}", self.number + 1), self.max_bytes));
            }
            match (end, self.fault) {
                (Some(end), _) => break (end, true),
                (None, Some(fault)) => return Err(not_text(self.number + 1, fault)),
                (None, None) if !self.at_end => self.fill()?,
                (None, None) if rest.is_empty() => return Ok(None),
                (None, None) => break (rest.len(), false),
            }
        };
        let line = &self.buffer[self.start..self.start + length];
        self.after_return = ended && self.buffer[self.start + length] == b'\r';
        self.start += length + usize::from(ended);
        self.number += 1;
        if line.contains(&0) {
            return Err(not_text(self.number, "it has a zero byte"));
        }
        // Files joined with `cat` have a mark at the start of each part.
        let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line);
        if self.number == 1 {
            self.declared = declared_encoding(line);
        }
        let text = match (str::from_utf8(line), self.declared) {
            // A short line of Japanese, say, can be UTF-8 by chance, and then has none of its script's characters.
            (Ok(text), Some(encoding)) if !encoding.is_single_byte() && text.chars().all(|c| c.len_utf8() < 3) => {
                transcode(line, encoding).map_or(text.into(), Cow::from)
            }
            (Ok(text), _) => Cow::from(text),
            (_, Some(encoding)) => transcode(line, encoding)?.into(),
            (_, None) => transcode(line, western(line).map_err(|cause| not_text(self.number, cause))?)?.into(),
        };
        // With room for the line's end.
        out.try_reserve(text.len() + 1)?;
        if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
            out.push_str(&text);
        } else if has_too_many_accents(&text) {
            let message = format!("line {} passes the fixed limit of {MOST_ACCENTS} accents in a row", self.number);
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        } else {
            for character in text.nfc() {
                out.try_reserve(character.len_utf8() + 1)?;
                out.push(character);
            }
        }
        Ok(Some(ended))
    }

    fn fill(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let mut chunk = Vec::new();
        self.read_more(&mut chunk)?;
        if !self.sniffed {
            // A short first line from a terminal must not wait for a second one.
            while chunk.len() < 4 && !self.at_end && !chunk.ends_with(b"\n") {
                self.read_more(&mut chunk)?;
            }
            self.sniffed = true;
            self.utf16 = match chunk[..] {
                [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(not_text(1, "it is in UTF-32")),
                [0x89, b'P', b'N', b'G', ..] => return Err(binary("a PNG picture")),
                [0xFF, 0xD8, 0xFF, ..] => return Err(binary("a JPEG picture")),
                [0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..] => return Err(binary("a compressed file; unpack it first")),
                [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => Some(UTF_16LE.new_decoder_with_bom_removal()),
                [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => Some(UTF_16BE.new_decoder_with_bom_removal()),
                _ => None,
            };
        }
        self.buffer.try_reserve(2 * chunk.len())?;
        let Some(decoder) = &mut self.utf16 else {
            self.buffer.extend_from_slice(&chunk);
            return Ok(());
        };
        let mut text = String::with_capacity(2 * chunk.len() + 16);
        if decoder.decode_to_string_without_replacement(&chunk, &mut text, self.at_end).0 != DecoderResult::InputEmpty {
            self.fault = Some("it starts as UTF-16 but breaks off");
        }
        self.buffer.extend_from_slice(text.as_bytes());
        Ok(())
    }

    fn read_more(&mut self, chunk: &mut Vec<u8>) -> io::Result<()> {
        let known = chunk.len();
        chunk.resize(known + CHUNK, 0);
        let count = loop {
            match self.reader.read(&mut chunk[known..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        chunk.truncate(known + count);
        self.at_end = count == 0;
        Ok(())
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<io::Result<String>> {
        let mut line = String::new();
        let result = self.append_line(&mut line);
        if result.is_err() {
            (self.start, self.at_end, self.fault) = (self.buffer.len(), true, None);
        }
        result.map(|found| found.map(|_| line)).transpose()
    }
}

/// Decodes a piece at a time, so that a want of memory is an error.
fn transcode(mut line: &[u8], encoding: &'static Encoding) -> io::Result<String> {
    let (mut decoder, mut text) = (encoding.new_decoder_without_bom_handling(), String::new());
    let mut piece = String::with_capacity(CHUNK.min(3 * line.len() + 16));
    loop {
        let (result, read, _) = decoder.decode_to_string(line, &mut piece, true);
        text.try_reserve(piece.len())?;
        text.push_str(&piece);
        if result == CoderResult::InputEmpty {
            return Ok(text);
        }
        line = &line[read..];
        piece.clear();
    }
}

fn has_too_many_accents(text: &str) -> bool {
    let mut run = 0;
    text.chars().any(|character| {
        unicode::decompose_canonical(character, |part| {
            run = if unicode::canonical_combining_class(part) == 0 { 0 } else { run + 1 };
        });
        run > MOST_ACCENTS
    })
}

/// A line that is not UTF-8 is Windows-1252, unless it shows that reading it so would garble it.
fn western(line: &[u8]) -> Result<&'static Encoding, &'static str> {
    // Western words have an ASCII letter every few characters. Other scripts have whole words without one.
    let is_foreign = |run: &[u8]| run.iter().all(|&byte| byte > 0xA0) && run.windows(2).all(|pair| pair[0] != pair[1]);
    // Two Windows-1252 characters can happen to be one of UTF-8, as `ß“` is, but hardly one of these.
    let is_accented = |character| matches!(character, '\u{a0}'..='\u{17f}' | '\u{2010}'..='\u{20ac}');
    if line.windows(4).any(is_foreign) {
        Err("it is not UTF-8, and does not look like Latin-1")
    } else if line.utf8_chunks().any(|chunk| chunk.valid().contains(is_accented)) {
        Err("it mixes UTF-8 with another encoding")
    } else {
        Ok(WINDOWS_1252)
    }
}

/// The encoding in `<?xml version="1.0" encoding="..."?>` or in Emacs's `-*- coding: ... -*-`, if it is a legacy one
/// that leaves line ends as they are.
fn declared_encoding(line: &[u8]) -> Option<&'static Encoding> {
    fn after<'t>(text: &'t [u8], mark: &[u8]) -> Option<&'t [u8]> {
        text.windows(mark.len()).position(|window| window == mark).map(|at| &text[at + mark.len()..])
    }
    let label = match line.strip_prefix(b"<?xml") {
        Some(rest) => {
            after(rest.split(|&byte| byte == b'>').next()?, b"encoding")?.split(|byte| b"\"'".contains(byte)).nth(1)?
        }
        None => after(after(line, b"-*-")?, b"oding:")?.trim_ascii_start().split(|byte| b" ;".contains(byte)).next()?,
    };
    Encoding::for_label(label).filter(|&encoding| encoding.is_ascii_compatible() && encoding != encoding_rs::UTF_8)
}

fn not_text(line: usize, cause: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("line {line} cannot be read as text: {cause}; save it as UTF-8"))
}

fn binary(what: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("this is not text but {what}"))
}

pub(super) fn too_large(what: &str, limit: usize) -> io::Error {
    let message = format!("{what} is longer than the limit of {limit} bytes; raise it with --max-file-size");
    io::Error::new(ErrorKind::FileTooLarge, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "café €\n\nnaïve\n";

    /// Gives one byte at each read, as a slow pipe may.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
        let variants = [
            CLEAN.into(),
            marked.clone().into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            CLEAN.nfd().collect::<String>().into_bytes(),
            b"caf\xE9 \x80\n\nna\xEFve\n".to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
        ];
        for bytes in variants {
            assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
            let lines: Vec<_> = Lines::new(Trickle(&bytes), 100).map(Result::unwrap).collect();
            assert_eq!(lines, ["café €", "", "naïve"], "{bytes:?}");
        }
    }

    #[test]
    fn what_latin_1_would_garble_is_refused() {
        let message = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
        assert!(message(&encoding_rs::WINDOWS_1251.encode("a\nслово").0).starts_with("line 2 cannot be read"));
        assert!(message(&encoding_rs::GBK.encode("中文").0).contains("does not look like Latin-1"));
        assert!(message(b"caf\xE9 na\xC3\xAFve").contains("mixes UTF-8"));
        let western = "„Gruß“ «\u{a0}Été\u{a0}» AÇÃO hääyö þýðing ————";
        assert_eq!(decode(&WINDOWS_1252.encode(western).0).unwrap(), western);
    }

    #[test]
    fn the_last_line_needs_no_end() {
        assert_eq!(decode(b"a\r\nb").unwrap(), "a\nb");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn xml_names_its_own_encoding() {
        let text = decode(b"<?xml version='1.0' encoding='ISO-8859-7'?>\n<a>\xE1</a>").unwrap();
        assert!(text.ends_with("<a>α</a>"), "{text}");
    }

    #[test]
    fn faults_name_their_line_and_end_the_stream() {
        let message = |bytes: &[u8], limit| read(bytes, limit).unwrap_err().to_string();
        assert!(message(b"ab\ncd\0", 100).starts_with("line 2 cannot be read as text"));
        assert!(message(b"\xFF\xFEa\0\n\0\x00\xD8b\0", 100).starts_with("line 2 cannot be read as text"));
        assert_eq!(message(b"\x89PNG\r\n\x1A\n\0", 100), "this is not text but a PNG picture");
        assert!(message(b"\x1F\x8B\x08\0", 100).ends_with("unpack it first"));
        assert!(message(b"ab\ncd\nef\n", 5).contains("limit of 5 bytes"));
        assert_eq!(
            Lines::new(&b"ab\nlong line\ncd\n"[..], 5).map(|line| line.is_ok()).collect::<Vec<_>>(),
            [true, false]
        );
    }
}
