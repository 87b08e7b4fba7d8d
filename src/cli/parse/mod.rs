//! `fpatr parse`: loads a grammar, and hands its inputs to the side that reads them.

mod batch;
mod diagrams;
mod expect;
pub(super) mod fit;
mod folder;
mod scenes;
mod sentences;
mod spatial;
mod suite;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use fpatr::{Engine, Grammar, NameKind, Technique};
use miette::miette;

use super::program::{Options, count, source};
use super::{Abort, Status, warn};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'she sees them' | fpatr parse examples/english.fpatr
  fpatr parse math examples/scenes/formula.json --to mathml
  fpatr parse flowchart examples/diagrams/gcd.drawio --strict
  fpatr parse grammar.fcfg corpus.txt --count
  fpatr parse grammar.pcfg corpus.txt --best 3 --costs")]
pub struct Args {
    /// A .fpatr file, one of NLTK's .cfg, .pcfg or .fcfg files, or a built-in grammar: math, flowchart or bpmn
    grammar: PathBuf,
    /// Files of sentences, one a line, or of scenes [default: standard input]
    inputs: Vec<PathBuf>,
    /// What to print. For sentences: brackets (the default), matrix, term, json, svg or dot. For `math`: latex (the
    /// default), mathml, term, json or svg. For `flowchart` and `bpmn`: mermaid (the default), dot, json or svg; also
    /// pseudocode for the first, and bpmn for the second
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// Print the number of derivations of each input
    #[arg(long, conflicts_with_all = ["to", "best"])]
    count: bool,
    /// Print only the N cheapest derivations of each input
    #[arg(short = 'n', long, value_name = "N", value_parser = count::<NonZeroU64>)]
    best: Option<NonZeroU64>,
    /// The category that a whole input must have: a name, or a term such as 'np[case: nom]'
    #[arg(long, value_name = "CATEGORY", value_parser = source)]
    start: Option<String>,
    /// Keep this feature out of the chart, and restore it in each tree
    #[arg(long, value_name = "FEATURE", value_parser = source, value_delimiter = ',')]
    restrict: Vec<String>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = count::<NonZeroUsize>)]
    jobs: Option<NonZeroUsize>,
    /// Explain each input that has no derivation, on standard error
    #[arg(long)]
    why: bool,
    /// Turn off one of the parser's economies, to see what it saves
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    without: Vec<Economy>,
    #[command(flatten)]
    sentences: sentences::Args,
    #[command(flatten)]
    scenes: scenes::Args,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Economy {
    Sharing,
    QuickCheck,
    Packing,
    Subsumption,
}

impl Args {
    pub(super) fn writes_files(&self) -> bool {
        self.scenes.out.is_some() || self.scenes.misses.is_some()
    }

    /// How many threads to use, and the bytes of stack for each.
    fn threads(&self) -> (usize, usize) {
        (self.jobs(), self.options.large_stack().unwrap_or(8 << 20))
    }

    fn jobs(&self) -> usize {
        const MOST_THREADS: usize = 1024;
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(MOST_THREADS))
    }

    /// How a run ends whose reader goes away. One that was asked for a verdict has none.
    fn if_unfinished(&self) -> Status {
        Status::failure_if(self.scenes.strict || self.scenes.expect.is_some() || self.sentences.suite)
    }

    /// The engine's grammar, with the flags applied.
    fn grammar(&self, engine: &Engine) -> Result<Grammar, Abort> {
        let names = if self.restrict.is_empty() { Vec::new() } else { engine.definitions()? };
        for feature in &self.restrict {
            if !names.iter().any(|name| name.kind() == NameKind::Feature && name.name() == feature) {
                warn(format!("--restrict has no effect on `{feature}`: the grammar has no such feature"));
            }
        }
        let grammar = self.restrict.iter().fold(engine.grammar()?, |grammar, feature| grammar.restrict(feature));
        let grammar = self.without.iter().fold(grammar, |grammar, economy| {
            grammar.without(match economy {
                Economy::Sharing => Technique::Sharing,
                Economy::QuickCheck => Technique::QuickCheck,
                Economy::Packing => Technique::Packing,
                Economy::Subsumption => Technique::Subsumption,
            })
        });
        Ok(self.start.iter().try_fold(grammar, |grammar, start| grammar.start(start))?)
    }
}

fn warn_of_idle_flags(inputs: &str, flags: &[(&str, bool)]) {
    let given = flags.iter().filter(|(_, is_given)| *is_given);
    given.for_each(|(flag, _)| warn(format!("{flag} has no effect on {inputs}")));
}

/// An engine with a grammar's file or, if there is no such file, the library of that name.
fn load(grammar: &Path, options: &Options) -> Result<Engine, Abort> {
    let library = Engine::libraries().find(|&name| Path::new(name) == grammar && !grammar.is_file());
    let Some(library) = library else {
        return options.load(&[grammar.to_owned()]).map_err(|abort| mistaken(grammar).map_or(abort, Abort::from));
    };
    let mut engine = options.engine();
    engine.load_library(library)?;
    Ok(engine)
}

/// What to say, in place of the error in loading it, of an argument that was hardly meant as a grammar's file.
fn mistaken(grammar: &Path) -> Option<miette::Report> {
    let help = "the grammar comes first: a file of rules, or one of the built-in `math`, `flowchart` and `bpmn`";
    let (name, extension) = (grammar.display(), grammar.extension().unwrap_or_default().to_ascii_lowercase());
    match extension.to_str()? {
        "" if !grammar.exists() && grammar != Path::new("-") => {
            Some(miette!(help = help, "cannot read `{name}`: no file or built-in grammar has that name"))
        }
        "json" | "jsonl" | "inkml" | "drawio" | "excalidraw" | "xml" => {
            Some(miette!(help = help, "`{name}` is an input, where a grammar is needed"))
        }
        _ => None,
    }
}

pub(super) fn run(args: &Args) -> Result<Status, Abort> {
    let engine = load(&args.grammar, &args.options)?;
    if engine.is_notation() {
        return diagrams::run(&engine.notation()?, args);
    }
    // A program that uses the library `diagram` and has no rules is a notation with something missing.
    if engine.grammar().is_err() && engine.prepare("_ = scene_objects()").is_ok() {
        engine.notation()?;
    }
    let grammar = args.grammar(&engine)?;
    if !grammar.reads_words() {
        return spatial::run(grammar, args);
    }
    let status = sentences::run(&grammar, args);
    // The process is about to end, and freeing a large grammar piece by piece only delays that.
    std::mem::forget((engine, grammar));
    status
}
