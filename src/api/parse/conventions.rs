//! What a spatial grammar says of labels and formats.

use crate::api::error::{Error, ErrorKind, Result};
use crate::api::query::run::Goal;
use crate::api::value::state::State;
use crate::code::limits::{Budget, Limits};
use crate::code::native::Setting;
use crate::notation::ink::weights::Weights;
use crate::notation::layout::conventions::table;
use crate::notation::layout::space::Spellings;

/// Asked once for all scenes.
pub(crate) struct Conventions {
    pub spellings: Spellings,
    #[cfg(feature = "formats")]
    pub shown: Spellings,
    pub formats: Vec<Format>,
    /// Gives the `Sem` of some `Glyphs`, if the grammar reads print.
    pub print: Option<Goal>,
    /// Gives the `Traced` form of a `Sem`, if the grammar has one.
    pub trace: Option<Goal>,
    /// Gives the `Pairs` of some `Objects` that belong together, if the grammar takes pages apart.
    pub together: Option<Goal>,
    /// Asked only for strokes, since a program for objects may have its own use for the name.
    pub weights: Option<Goal>,
}

pub(crate) struct Format {
    pub name: String,
    /// Gives the `Text` of a `Sem`.
    pub goal: Goal,
    /// Gives the `Text` of a scene with no reading.
    pub empty: Option<Goal>,
}

impl Conventions {
    pub fn read(home: &State, limits: Limits) -> Result<Conventions> {
        let setting =
            Setting { facts: home.0.facts.clone(), ..Setting::new(home.0.program.clone(), Budget::new(limits)) };
        let table = |name| table(&setting, name).map_err(|fault| Error::of_fault(fault, &home.0.sources));
        let mut formats = Vec::new();
        for answer in home.query("format(Name)").into_iter().flatten() {
            let Some(name) = answer?.value("Name") else { continue };
            let written = name.in_any_program();
            let goal = Goal::read(home.clone(), &format!("Text = written({written}, Sem)"), false)?;
            let empty = Goal::read(home.clone(), &format!("Text = written_empty({written})"), false).ok();
            formats.extend(name.name().map(|name| Format { name: name.to_owned(), goal, empty }));
        }
        Ok(Conventions {
            spellings: table("spelling")?,
            #[cfg(feature = "formats")]
            shown: table("shown")?,
            formats,
            print: Goal::read(home.clone(), "Sem = print_reading(Glyphs)", false).ok(),
            trace: Goal::read(home.clone(), "Traced = traced_reading(Sem)", false).ok(),
            together: Goal::read(home.clone(), TOGETHER, false).ok(),
            weights: Goal::read(home.clone(), STROKE_WEIGHT, false).ok(),
        })
    }
}

const TOGETHER: &str = "Pairs = all([_A, _B], (member(_A, Objects), together(_A, _B)))";

pub(crate) const STROKE_WEIGHT: &str = "stroke_weight(Name, Weight)";

/// The weights that the answers to [`STROKE_WEIGHT`] set. The last for a name counts.
pub(crate) fn stroke_weights(goal: Option<&Goal>) -> Result<Weights> {
    let mut weights = Weights::default();
    for answer in goal.into_iter().flat_map(Goal::query) {
        let answer = answer?;
        let slot = answer.value("Name").and_then(|name| weights.named(name.name()?));
        let weight = answer.value("Weight").and_then(|weight| weight.as_f64());
        let Some((slot, weight)) = slot.zip(weight.filter(|weight| (0.0..=100.0).contains(weight))) else {
            let message = format!("`stroke_weight` needs a name and a number from 0 to 100, and gives {answer}");
            let help = format!("the names are {}", Weights::NAMES.join(", "));
            return Err(Error::new(ErrorKind::Load, message).with_help(help));
        };
        *slot = weight;
    }
    Ok(weights)
}

pub(crate) fn no_recogniser(reader: &str) -> Error {
    let help = "fit one with `fpatr fit` and give it with `--fitted`, or give the scene `groups` of strokes; \
                those of `math` and `flowchart` are built in with the feature `handwriting`";
    Error::new(
        ErrorKind::Input,
        format!("the strokes are not grouped into symbols, and this {reader} has no model of strokes"),
    )
    .with_help(help)
}
