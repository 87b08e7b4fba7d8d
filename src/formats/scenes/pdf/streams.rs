//! Decodes a PDF's streams within a limit. The parser has none of its own, so each is measured before it gets there.

use std::cell::Cell;

use hayro_syntax::Filter;
use hayro_syntax::object::Stream;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

/// How many bytes may still be decoded. A stream counts each time that it is used.
pub(super) struct Allowance {
    most: usize,
    left: Cell<usize>,
}

impl Allowance {
    pub fn new(most: usize) -> Allowance {
        Allowance { most, left: Cell::new(most) }
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }

    pub fn spend(&self, bytes: usize) -> Result<(), String> {
        self.left.set(self.left.get().saturating_sub(bytes));
        match self.is_spent() {
            true => Err(format!("the PDF inflates to more than {} bytes, the limit", self.most)),
            false => Ok(()),
        }
    }

    /// What zlib data inflates to, or `None` if it is damaged.
    fn inflate(&self, data: &[u8]) -> Result<Option<Vec<u8>>, String> {
        match decompress_to_vec_zlib_with_limit(data, self.left.get()) {
            Ok(bytes) => self.spend(bytes.len()).map(|()| Some(bytes)),
            Err(error) if error.status == TINFLStatus::HasMoreOutput => self.spend(usize::MAX).map(|()| None),
            Err(error) => self.spend(error.output.len()).map(|()| None),
        }
    }

    pub fn decode(&self, stream: &Stream) -> Result<Vec<u8>, String> {
        let damaged = || "the PDF is damaged: a stream cannot be decoded".to_owned();
        let (filters, raw) = (stream.filters(), stream.raw_data());
        let (mut size, mut rest) = (raw.len(), &filters[..]);
        if let [Filter::FlateDecode, others @ ..] = rest {
            let bytes = self.inflate(&raw)?.ok_or_else(damaged)?;
            if others.is_empty() && !["DecodeParms", "DP"].iter().any(|key| stream.dict().contains_key(key)) {
                return Ok(bytes);
            }
            (size, rest) = (bytes.len(), others);
        }
        let most = rest.iter().fold(size, |size, filter| size.saturating_mul(greatest_growth(*filter)));
        if most >= self.left.get() {
            self.spend(most)?;
        }
        let bytes = stream.decoded_data().map_err(|_| damaged())?.into_owned();
        self.spend(bytes.len()).map(|()| bytes)
    }

    /// Measures the streams of objects and of cross-references, which are decoded while a file is opened.
    pub fn measure_tables(&self, file: &[u8]) -> Result<(), String> {
        let mut from = 0;
        while let Some(at) = find(&file[from..], b"stream").map(|at| from + at) {
            let (before, after) = (&file[from..at], &file[at + 6..]);
            from = at + 6;
            let is_table = || [&b"/ObjStm"[..], b"/XRef", b"/First"].iter().any(|key| find(before, key).is_some());
            if before.ends_with(b"end") || !is_table() {
                continue;
            }
            // Each further filter would be run on what the last one gave.
            let mut data = self.inflate(after.trim_ascii_start())?;
            while let Some(bytes) = data {
                data = self.inflate(&bytes)?;
            }
        }
        Ok(())
    }
}

fn greatest_growth(filter: Filter) -> usize {
    match filter {
        Filter::FlateDecode => 1032,
        Filter::LzwDecode => 2731,
        Filter::RunLengthDecode => 64,
        Filter::Ascii85Decode => 4,
        _ => 1,
    }
}

pub(super) fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|window| window[0] == part[0] && window == part)
}
