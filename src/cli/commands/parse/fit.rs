//! `fpatr fit`: fits the costs of a spatial grammar to labelled scenes.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use fpatr::Fitting;
use fpatr::formats::{scenes, text};
use miette::miette;

use super::load::load;
use super::scenes::expect::read_truth;
use crate::cli::files;
use crate::cli::flags::program::{Options, count};
use crate::cli::status::{Abort, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fpatr fit math mine.jsonl --truth mine.truth.jsonl -o mine.costs
  fpatr parse math more.jsonl --fitted mine.costs")]
pub struct Args {
    /// A .fpatr file or the name of a built-in grammar, which tells how labels are spelled
    grammar: PathBuf,
    /// Files of scenes
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// A file of their true relations; may be repeated [default: the `relations` of the scenes themselves]
    #[arg(long, value_name = "FILE")]
    truth: Vec<PathBuf>,
    /// The file to write. `fpatr parse NAME.fpatr` finds NAME.costs beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How often to go through the scenes [default: 24]
    #[arg(long, value_name = "N", value_parser = count::<NonZeroUsize>)]
    epochs: Option<NonZeroUsize>,
    /// Where the scenes come from and under what licence, to stand at the top of the file
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    credit: String,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    let (grammar, most) = (load(&args.grammar, &args.options)?.grammar()?, args.options.max_file_size);
    let truth_files = if args.truth.is_empty() { &args.inputs } else { &args.truth };
    let truth = read_truth(truth_files.iter().map(PathBuf::as_path), most)?;
    let mut examples = Vec::new();
    for (file, reader) in super::batch::inputs(&args.inputs) {
        for scene in scenes::read(reader.map_err(|error| miette!("cannot read `{file}`: {error}"))?, &file, most) {
            let scene = scene.map_err(|bad| miette!("{bad}"))?;
            let relations =
                truth.get(&scene.id).ok_or_else(|| miette!("{file}: the truth has no scene `{}`", scene.id))?;
            examples.push((scene, relations));
        }
    }

    // Found out now, and not after minutes of work.
    let output = args.output.display();
    files::check(&args.output)?;
    if args.output.is_file() && !may_hold_costs(&args.output, most) {
        return Err(miette!("`{output}` exists and does not hold costs, so it is left as it is").into());
    }

    let fitting = Fitting::default().credit(&args.credit);
    let fitting = args.epochs.into_iter().fold(fitting, |fitting, epochs| fitting.epochs(epochs.get()));
    let report = |epoch, loss| drop(writeln!(io::stderr(), "epoch {epoch}: loss {loss:.4} an object"));
    let costs = grammar.fit(examples.iter().map(|(scene, truth)| (scene, &truth[..])), fitting, report)?;
    files::write(&args.output, costs.to_string())?;
    writeln!(io::stderr(), "fitted `{output}` to {} scenes", examples.len())?;
    Ok(Status::Success)
}

/// This look does not make the file an input.
fn may_hold_costs(path: &Path, max_bytes: usize) -> bool {
    text::read_file(path, max_bytes).is_ok_and(|old| old.is_empty() || old.starts_with("fpatr-costs"))
}
