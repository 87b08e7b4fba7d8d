//! `fpatr fit`: fits the costs of a spatial grammar to labelled scenes.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use fpatr::Fitting;
use fpatr::formats::scenes;
use miette::miette;

use super::expect::read_truth;
use crate::cli::program::{Options, count};
use crate::cli::{Abort, Status};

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

pub(in crate::cli) fn run(args: &Args) -> Result<Status, Abort> {
    let (grammar, most) = (super::load(&args.grammar, &args.options)?.grammar()?, args.options.max_file_size);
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
    let unwritable = |error: io::Error| miette!("cannot write `{output}`: {error}");
    let was_there = args.output.exists();
    if was_there && args.options.read(&args.output).is_ok_and(|old| !old.is_empty() && !old.starts_with("fpatr-costs"))
    {
        return Err(miette!("`{output}` exists and does not hold costs, so it is left as it is").into());
    }
    std::fs::OpenOptions::new().append(true).create(true).open(&args.output).map_err(unwritable)?;
    if !was_there {
        std::fs::remove_file(&args.output).map_err(unwritable)?;
    }

    let fitting = Fitting::default().credit(&args.credit);
    let fitting = args.epochs.into_iter().fold(fitting, |fitting, epochs| fitting.epochs(epochs.get()));
    let report = |epoch, loss| drop(writeln!(io::stderr(), "epoch {epoch}: loss {loss:.4} an object"));
    let costs = grammar.fit(examples.iter().map(|(scene, truth)| (scene, &truth[..])), fitting, report)?;
    std::fs::write(&args.output, costs.to_string()).map_err(unwritable)?;
    writeln!(io::stderr(), "fitted `{output}` to {} scenes", examples.len())?;
    Ok(Status::Success)
}
