//! `fpatr fit`: fits costs to scenes whose relations are known, and to bare strokes whose symbols are.

use std::collections::HashMap;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use fpatr::formats::scenes::{self, Truth};
use fpatr::formats::text;
use fpatr::{Costs, Fitting, Relation, Scene, Symbol};
use miette::miette;

use super::load::load;
use crate::cli::files;
use crate::cli::flags::program::{Options, count};
use crate::cli::status::{Abort, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fpatr fit math mine.jsonl --truth mine.truth.jsonl -o mine.costs
  fpatr fit math samples.jsonl --from math -o mine.costs
  fpatr parse math more.jsonl --fitted mine.costs")]
pub struct Args {
    /// A .fpatr file or the name of a built-in grammar, which tells how labels are spelled
    grammar: PathBuf,
    /// Files of scenes, or of bare strokes
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// A file of their true `relations` and `symbols`; may be repeated [default: those in the inputs themselves]
    #[arg(long, value_name = "FILE")]
    truth: Vec<PathBuf>,
    /// The file to write. `fpatr parse NAME.fpatr` finds NAME.costs beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Go on from these costs, and keep what they know: a file, or the built-in `math` or `flowchart`
    #[arg(long, value_name = "COSTS")]
    from: Option<PathBuf>,
    /// Fit one model alone [default: links for scenes; for bare strokes, each that the truth and the grammar allow]
    #[arg(long, value_name = "MODEL")]
    only: Option<Model>,
    /// How often to go through the scenes [default: 24]
    #[arg(long, value_name = "N", value_parser = count::<NonZeroUsize>)]
    epochs: Option<NonZeroUsize>,
    /// The size of a new model of strokes, up to 128. Its file and its time grow with the square [default: 32]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=128), conflicts_with = "from")]
    width: Option<u8>,
    /// Where the scenes come from and under what licence, to stand at the top of the file
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    credit: String,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Model {
    /// Which strokes make which symbol
    Strokes,
    /// Which objects stand in which relation
    Links,
    /// Which labels follow each other
    Prior,
}

pub fn run(args: &Args) -> Result<Status, Abort> {
    let engine = load(&args.grammar, &args.options)?;
    let earlier = args.from.as_deref().map(|from| earlier(from, &args.options)).transpose()?;
    let truth = truth(args)?;
    let mut examples = Vec::new();
    for (file, reader) in super::batch::inputs(&args.inputs) {
        let reader = reader.map_err(|error| miette!("cannot read `{file}`: {error}"))?;
        for scene in scenes::read(reader, &file, args.options.max_file_size) {
            let scene = scene.map_err(|bad| miette!("{bad}"))?;
            let truth = truth.get(&scene.id).ok_or_else(|| miette!("{file}: the truth has no scene `{}`", scene.id))?;
            examples.push((scene, truth));
        }
    }

    // Found out now, and not after minutes of work.
    let output = args.output.display();
    files::check(&args.output)?;
    if args.output.is_file() && !may_hold_costs(&args.output, args.options.max_file_size) {
        return Err(miette!("`{output}` exists and does not hold costs, so it is left as it is").into());
    }
    let inked: Vec<(&Scene, &[Symbol])> =
        examples.iter().filter(|(scene, _)| is_bare(scene)).map(|(scene, truth)| (scene, &truth.symbols[..])).collect();
    let laid_out = examples.iter().filter_map(|(scene, truth)| Some((scene, truth, truth.relations.as_deref()?)));
    let laid_out = laid_out.map(|(scene, truth, relations)| Ok((as_objects(scene, &truth.symbols)?, relations)));
    let laid_out: Vec<(Scene, &[Relation])> = laid_out.collect::<fpatr::Result<_>>()?;
    let laid_out = || laid_out.iter().map(|(scene, relations)| (scene, *relations));
    let has_layout = !engine.is_notation() && laid_out().any(|(_, relations)| !relations.is_empty());
    let models: &[Model] = match &args.only {
        Some(model) => std::slice::from_ref(model),
        None if inked.is_empty() => &[Model::Links],
        None if has_layout => &[Model::Prior, Model::Links, Model::Strokes],
        None => &[Model::Strokes],
    };

    let fitting = Fitting::default().credit(&args.credit);
    let fitting = args.epochs.into_iter().fold(fitting, |fitting, epochs| fitting.epochs(epochs.get()));
    let fitting = args.width.into_iter().fold(fitting, |fitting, width| fitting.width(width.into()));
    let fitting = earlier.iter().fold(fitting, Fitting::after);
    let report = |each| move |epoch, loss: f64| drop(writeln!(io::stderr(), "epoch {epoch}: loss {loss:.4} {each}"));
    let mut costs = earlier;
    for model in models {
        let fitted = match model {
            Model::Strokes => Costs::fit_strokes(inked.iter().copied(), fitting.clone(), report("a stroke"))?,
            Model::Links => engine.grammar()?.fit(laid_out(), fitting.clone(), report("an object"))?,
            Model::Prior => engine.grammar()?.fit_prior(laid_out(), fitting.clone())?,
        };
        costs = Some(costs.iter().fold(fitted, Costs::or));
    }
    files::write(&args.output, costs.iter().map(Costs::to_string).collect::<String>())?;
    writeln!(io::stderr(), "fitted `{output}` to {} scenes", examples.len())?;
    Ok(Status::Success)
}

/// The costs in a file or, if there is no such file, the built-in ones of that name.
fn earlier(from: &Path, options: &Options) -> Result<Costs, Abort> {
    match from.to_str().filter(|_| !from.is_file()).and_then(Costs::built_in) {
        Some(costs) => Ok(costs),
        None if from.extension().is_none() && !from.exists() => {
            Err(miette!("`{}` is no file, and the built-in costs are `math` and `flowchart`", from.display()).into())
        }
        None => Ok(options.read(from)?.parse().map_err(|error| miette!("{}: {error}", from.display()))?),
    }
}

fn truth(args: &Args) -> miette::Result<HashMap<String, Truth>> {
    let mut all = HashMap::new();
    for path in if args.truth.is_empty() { &args.inputs } else { &args.truth } {
        let name = path.display().to_string();
        let file = files::open(path).map_err(|error| miette!("cannot read `{name}`: {error}"))?;
        for record in scenes::read_truth(file, &name, args.options.max_file_size) {
            let (id, truth) = record.map_err(|bad| miette!("{bad}"))?;
            if all.insert(id.clone(), truth).is_some() {
                return Err(miette!("{name}: the truth of scene `{id}` is given twice"));
            }
        }
    }
    Ok(all)
}

fn is_bare(scene: &Scene) -> bool {
    scene.objects.is_empty() && !scene.loose_strokes.is_empty()
}

/// A scene of objects, which for bare strokes are their true symbols.
fn as_objects(scene: &Scene, symbols: &[Symbol]) -> fpatr::Result<Scene> {
    if is_bare(scene) { scene.with_symbols(symbols) } else { Ok(scene.clone()) }
}

/// This look does not make the file an input.
fn may_hold_costs(path: &Path, max_bytes: usize) -> bool {
    text::read_file(path, max_bytes).is_ok_and(|old| old.is_empty() || old.starts_with("fpatr-costs"))
}
