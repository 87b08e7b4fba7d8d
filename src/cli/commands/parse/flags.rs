//! The flags of `fpatr parse`: those for any grammar, for sentences, and for scenes.

use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use fpatr::{Engine, Grammar, NameKind, Rect, Technique};

use crate::cli::diagnostics::warn;
use crate::cli::flags::program::{Options, count, source};
use crate::cli::status::{Abort, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'she sees them' | fpatr parse examples/english.fpatr
  fpatr parse math examples/scenes/formula.json --to mathml
  fpatr parse math paper.pdf --pages 3-5 --to json
  fpatr parse flowchart examples/diagrams/gcd.drawio --strict
  fpatr parse grammar.fcfg corpus.txt --count
  fpatr parse grammar.pcfg corpus.txt --best 3 --costs
  fpatr parse erg/ace/config.tdl corpus.txt --to mrs")]
pub struct Args {
    /// A .fpatr file, one of NLTK's .cfg, .pcfg or .fcfg files, the config.tdl of a DELPH-IN grammar, or a built-in
    /// grammar: math, flowchart or bpmn
    pub(super) grammar: PathBuf,
    /// Files of sentences, one a line, files of scenes, or PDFs for `math` [default: standard input]
    pub(super) inputs: Vec<PathBuf>,
    /// What to print. For sentences: brackets (the default), matrix, term, json, svg or dot, and with TDL mrs. For
    /// `math`: latex (the default), mathml, term, json or svg. For `flowchart` and `bpmn`: mermaid (the default), dot, json or svg; also
    /// pseudocode for the first, and bpmn for the second
    #[arg(long, value_name = "FORMAT")]
    pub(super) to: Option<String>,
    /// Print the number of derivations of each input
    #[arg(long, conflicts_with_all = ["to", "best"])]
    pub(super) count: bool,
    /// Print only the N cheapest derivations of each input
    #[arg(short = 'n', long, value_name = "N", value_parser = count::<NonZeroU64>)]
    pub(super) best: Option<NonZeroU64>,
    /// The category that a whole input must have: a name, or a term such as 'np[case: nom]'
    #[arg(long, value_name = "CATEGORY", value_parser = source)]
    pub(super) start: Option<String>,
    /// Keep this feature out of the chart, and restore it in each tree
    #[arg(long, value_name = "FEATURE", value_parser = source, value_delimiter = ',')]
    pub(super) restrict: Vec<String>,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = count::<NonZeroUsize>)]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Explain each input that has no derivation, and each object of a diagram, on standard error
    #[arg(long)]
    pub(super) why: bool,
    /// Turn off one of the parser's economies, to see what it saves
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    pub(super) without: Vec<Economy>,
    #[command(flatten)]
    pub(super) sentences: SentenceArgs,
    #[command(flatten)]
    pub(super) scenes: SceneArgs,
    #[command(flatten)]
    pub(super) options: Options,
}

#[derive(clap::Args)]
#[group(id = "sentences")]
#[command(next_help_heading = "Sentences")]
pub struct SentenceArgs {
    /// Put its cost and a tab before each tree in brackets or as a term
    #[arg(long)]
    pub costs: bool,
    /// Require every line to be `N: sentence`, and list those whose count is not N. Exits 1 if there are any
    #[arg(long)]
    pub suite: bool,
    /// Report the edges, steps and unifications on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(clap::Args)]
#[group(id = "scenes")]
#[command(next_help_heading = "Scenes")]
pub struct SceneArgs {
    /// Score the readings against these true relations, and list the misses. Exits 1 if there are any
    #[arg(long, value_name = "TRUTH")]
    pub expect: Option<PathBuf>,
    /// Draw each miss as an SVG file in this folder
    #[arg(long, value_name = "FOLDER", requires = "expect")]
    pub misses: Option<PathBuf>,
    /// Costs from `fpatr fit` [default: the .costs file of the grammar's name, if there is one beside it]
    #[arg(long, value_name = "FILE")]
    pub fitted: Option<PathBuf>,
    /// Write each scene's result to a file of its own in this folder
    #[arg(long, value_name = "FOLDER")]
    pub out: Option<PathBuf>,
    /// Exit with 1 if a diagram's checks find anything, if part of a scene is left over, or if a formula has a doubt
    #[arg(long)]
    pub strict: bool,
    /// Read only these pages of a PDF, such as 3,7-9 or 12-
    #[arg(long, value_name = "PAGES", value_delimiter = ',', value_parser = pages)]
    pub pages: Vec<RangeInclusive<usize>>,
    /// Read only this part of each page of a PDF, in points from its top left corner
    #[arg(long, value_name = "LEFT,TOP,RIGHT,BOTTOM", value_parser = region, allow_hyphen_values = true)]
    pub region: Option<Rect>,
    /// Say which objects each part comes from: as `parts` in JSON, and as attributes in MathML
    #[arg(long)]
    pub trace: bool,
}

fn pages(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let page = |text: &str| text.trim().parse::<NonZeroUsize>().map(NonZeroUsize::get).ok();
    let last = if last.is_empty() { Some(usize::MAX) } else { page(last) };
    let range = page(first).zip(last).map(|(first, last)| first..=last).filter(|range| !range.is_empty());
    range.ok_or_else(|| "give a page from 1, or a range such as 7-9".into())
}

fn region(text: &str) -> Result<Rect, String> {
    let sides: Option<Vec<f64>> = text.split(',').map(|side| side.trim().parse().ok()).collect();
    match sides.as_deref() {
        Some(&[left, top, right, bottom]) if left < right && top < bottom => Ok([left, top, right, bottom].into()),
        _ => Err("give left, top, right and bottom, with y growing downward".into()),
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Economy {
    Sharing,
    QuickCheck,
    Packing,
    Subsumption,
}

impl Args {
    pub fn writes_files(&self) -> bool {
        self.scenes.out.is_some() || self.scenes.misses.is_some()
    }

    /// How many threads to use, and the bytes of stack for each.
    pub(super) fn threads(&self) -> (usize, usize) {
        (self.jobs(), self.options.large_stack().unwrap_or(8 << 20))
    }

    pub(super) fn jobs(&self) -> usize {
        const MOST_THREADS: usize = 1024;
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(MOST_THREADS))
    }

    /// How a run ends whose reader goes away. One that was asked for a verdict has none.
    pub(super) fn if_unfinished(&self) -> Status {
        Status::failure_if(self.scenes.strict || self.scenes.expect.is_some() || self.sentences.suite)
    }

    /// The engine's grammar, with the flags applied.
    pub(super) fn grammar(&self, engine: &Engine) -> Result<Grammar, Abort> {
        let names = if self.restrict.is_empty() { Vec::new() } else { engine.definitions()? };
        for feature in &self.restrict {
            if !names.iter().any(|name| {
                name.kind() == NameKind::Feature
                    && [feature, &feature.to_uppercase()].contains(&&name.name().to_owned())
            }) {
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

pub(super) fn warn_of_idle_flags(inputs: &str, flags: &[(&str, bool)]) {
    let given = flags.iter().filter(|(_, is_given)| *is_given);
    given.for_each(|(flag, _)| warn(format!("{flag} has no effect on {inputs}")));
}
