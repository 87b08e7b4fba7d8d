//! What a spatial grammar says of labels and formats.

use crate::api::error::{Error, Result};
use crate::api::query::run::Goal;
use crate::api::value::state::State;
use crate::code::limits::{Budget, Limits};
use crate::code::native::Setting;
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
        })
    }
}
