//! The scenes of one input, which may be a PDF.

use std::io::{self, BufRead, BufReader, Read};

use fpatr::Scene;
use fpatr::formats::scenes::{self, BadScene, pdf};

use crate::cli::commands::parse::flags::{Args, warn_of_idle_flags};
use crate::cli::diagnostics::warn;

pub enum Scenes {
    /// Read as they come.
    Stream(Box<dyn Iterator<Item = Result<Scene, BadScene>> + Send>),
    /// A document may well have none.
    Formulas(Vec<Result<Scene, BadScene>>),
}

pub fn open(reader: Box<dyn Read + Send>, file: &str, args: &Args) -> io::Result<Scenes> {
    let (mut reader, most, flags) = (BufReader::new(reader), args.options.max_file_size, &args.scenes);
    // An input that cannot be read fails again for the reader of scenes, which names it.
    if !reader.fill_buf().is_ok_and(pdf::is_pdf) && !file.to_ascii_lowercase().ends_with(".pdf") {
        let idle = [("--pages", !flags.pages.is_empty()), ("--region", flags.region.is_some())];
        warn_of_idle_flags(&format!("`{file}`, which is no PDF"), &idle);
        return Ok(Scenes::Stream(Box::new(scenes::read(reader, file, most))));
    }
    let (mut bytes, mut selection) = (Vec::new(), pdf::Selection::default());
    reader.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    (selection.pages, selection.region) = (flags.pages.clone(), flags.region);
    let formulas = pdf::read(bytes, file, &selection, most);
    if formulas.is_empty() {
        warn(format!("found no displayed formula in `{file}`; --pages with --region reads any part of a page"));
    }
    Ok(Scenes::Formulas(formulas))
}
