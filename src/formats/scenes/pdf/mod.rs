//! Reads the displayed formulas of a PDF as scenes, whose objects say their font, size and baseline.

mod content;
mod displays;
mod fonts;
mod lines;
mod names;
mod pieces;
mod streams;

use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hayro_syntax::page::Page;
use hayro_syntax::{LoadPdfError, Pdf};

use self::content::Mark;
use self::displays::Display;
use self::fonts::Fonts;
use self::streams::Allowance;
use super::BadScene;
use crate::notation::scene::Print;
use crate::notation::scene::Rect;
use crate::notation::scene::{Object, PagePlace, Scene};

/// About what an object of a scene takes in memory, which counts against the limit as inflated bytes do.
const BYTES_FOR_OBJECT: usize = 256;

const SCANNED: &str = "it is a scanned picture, with no glyphs to read";
const BITMAPS: &str = "it is set in bitmap fonts, which do not say what their glyphs are";

/// Which part of a PDF to read. The default is every displayed formula.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// Pages, counted from 1. With none, all are read.
    pub pages: Vec<RangeInclusive<usize>>,
    /// A part of each page, in points from its top left corner. The displays whose centres are in it are read or, if
    /// there are none, all that is in it as one formula.
    pub region: Option<Rect>,
}

/// Whether a file that starts with these bytes is a PDF.
pub fn is_pdf(start: &[u8]) -> bool {
    start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(start).trim_ascii_start().starts_with(b"%PDF-")
}

/// A scene for each displayed formula, with its [`PagePlace`], and an error for each run of pages that cannot be read.
///
/// `file` is for messages. `max_bytes` bounds the file, and also all that it inflates to. The second formula of page 3
/// has the id `3.2`, and objects are numbered from 0.
///
/// ```
/// use fpatr::formats::scenes::pdf::{Selection, read};
///
/// let scenes = read(std::fs::read("examples/scenes/paper.pdf")?, "paper.pdf", &Selection::default(), 1 << 24);
/// let place = scenes[0].as_ref().unwrap().place.as_ref().unwrap();
/// assert_eq!((place.page, place.number.as_deref()), (1, Some("1")));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn read(bytes: Vec<u8>, file: &str, selection: &Selection, max_bytes: usize) -> Vec<Result<Scene, BadScene>> {
    let mut found = Vec::new();
    let reading = AssertUnwindSafe(|| read_pages(bytes, selection, max_bytes, &mut found));
    let outcome = catch_unwind(reading).unwrap_or_else(|_| Err("the PDF is damaged, and cannot be read on".into()));
    let bad = |id: String, cause| BadScene { id, file: file.into(), line: None, cause };
    let of_pages = |(pages, cause): Fault| match pages.into_inner() {
        (first, last) if first == last => bad(first.to_string(), format!("page {first}: {cause}")),
        (first, last) => bad(first.to_string(), format!("pages {first} to {last}: {cause}")),
    };
    let of_file = outcome.err().map(|cause| Err(bad(super::stem(file), cause)));
    found.into_iter().map(|scene| scene.map_err(of_pages)).chain(of_file).collect()
}

/// Pages that cannot be read, and why.
type Fault = (RangeInclusive<usize>, String);

fn read_pages(
    bytes: Vec<u8>,
    selection: &Selection,
    max_bytes: usize,
    found: &mut Vec<Result<Scene, Fault>>,
) -> Result<(), String> {
    if bytes.len() > max_bytes {
        return Err(format!("the file is larger than {max_bytes} bytes, the limit"));
    }
    if streams::find(&bytes[..bytes.len().min(1024)], b"%PDF-").is_none() {
        return Err("this is no PDF, or its start is damaged".into());
    }
    let allowance = Allowance::new(max_bytes);
    allowance.measure_tables(&bytes)?;
    let is_whole = streams::find(&bytes[bytes.len().saturating_sub(4096)..], b"%%EOF").is_some();
    let cut_short = "the PDF is damaged: its end is missing";
    let (bytes, encrypted) = (Arc::new(bytes), "the PDF is encrypted; save a copy without its password");
    let pdf = Pdf::new(bytes.clone()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => encrypted,
        LoadPdfError::Invalid if streams::find(&bytes, b"/Encrypt").is_some() => encrypted,
        LoadPdfError::Invalid if is_whole => "the PDF is damaged: its pages cannot be found",
        LoadPdfError::Invalid => cut_short,
    })?;
    let (pages, mut fonts) = (pdf.pages(), Fonts::default());
    if let Some(beyond) = selection.pages.iter().find(|range| *range.start() > pages.len()) {
        return Err(format!("there is no page {}: the last is {}", beyond.start(), pages.len()));
    }
    let is_wanted = |number: &usize| selection.pages.is_empty() || selection.pages.iter().any(|it| it.contains(number));
    for number in (1..=pages.len()).filter(is_wanted) {
        match (scenes(&pages[number - 1], number, selection.region, &mut fonts, &allowance), found.last_mut()) {
            (Ok(scenes), _) => found.extend(scenes.into_iter().map(Ok)),
            (Err(cause), _) if allowance.is_spent() => return Err(format!("page {number}: {cause}")),
            (Err(cause), Some(Err((run, same)))) if *same == cause && run.end() + 1 == number => {
                *run = *run.start()..=number;
            }
            (Err(cause), _) => found.push(Err((number..=number, cause))),
        }
    }
    if found.is_empty() && !fonts.all.is_empty() && fonts.all.iter().all(|font| font.is_bitmap) {
        return Err(BITMAPS.into());
    }
    if is_whole { Ok(()) } else { Err(cut_short.into()) }
}

fn scenes<'a>(
    page: &Page<'a>,
    number: usize,
    region: Option<Rect>,
    fonts: &mut Fonts<'a>,
    allowance: &Allowance,
) -> Result<Vec<Scene>, String> {
    let mut content = content::read(page, fonts, allowance)?;
    let is_finite = |mark: &Mark| {
        let Rect { left, top, right, bottom } = mark.ink;
        [left, top, right, bottom, mark.start, mark.end, mark.baseline, mark.size].iter().all(|it| it.abs() < 1e9)
    };
    content.marks.retain(is_finite);
    if content.pictured > 0.5 && content.marks.iter().all(Mark::is_rule) {
        return Err(SCANNED.into());
    }
    let mut displays = displays::find(&content);
    if let Some(region) = region {
        let holds = |ink: Rect| {
            (region.left..=region.right).contains(&ink.centre_x())
                && (region.top..=region.bottom).contains(&ink.centre_y())
        };
        displays.retain(|display| Rect::around(display.marks.iter().map(|mark| mark.ink)).is_some_and(holds));
        let marks: Vec<Mark> = pieces::joined(&content.marks).into_iter().filter(|mark| holds(mark.ink)).collect();
        if displays.is_empty() && !marks.is_empty() {
            displays.push(Display { marks, number: None });
        }
    }
    allowance.spend(displays.iter().map(|display| display.marks.len() * BYTES_FOR_OBJECT).sum())?;
    let scene = |(at, display): (usize, Display)| {
        let objects = display.marks.iter().enumerate().map(|(id, mark)| object(id, mark, fonts));
        let rect = Rect::around(display.marks.iter().map(|mark| mark.ink));
        let place = rect.map(|rect| PagePlace { page: number, rect, number: display.number });
        Scene { place, ..Scene::new(format!("{number}.{}", at + 1), objects) }
    };
    Ok(displays.into_iter().enumerate().map(scene).collect())
}

fn object(id: usize, mark: &Mark, fonts: &Fonts) -> Object {
    let print = mark.font.map(|font| Print {
        advance: Some([mark.start, mark.end]),
        ..Print::new(fonts.all[font].name.clone(), mark.size, mark.baseline)
    });
    Object { print, ..Object::new(id.to_string(), mark.character, mark.ink) }
}
