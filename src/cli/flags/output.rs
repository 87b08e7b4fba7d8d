//! `--to json`, `yaml` and `toml`: a term as a data file.

use std::collections::BTreeMap;

use fpatr::{State, Value};
use miette::{Report, miette};
use serde::Serialize;

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum DataFormat {
    Json,
    Yaml,
    Toml,
}

impl DataFormat {
    /// What comes between two documents, unless the format holds only one.
    pub fn separator(self) -> Option<&'static str> {
        match self {
            DataFormat::Json => Some(""),
            DataFormat::Yaml => Some("---\n"),
            DataFormat::Toml => None,
        }
    }

    pub fn value(self, value: &Value) -> Result<String, Report> {
        self.write(&value.to_data()?)
    }

    /// The value of the one variable that an answer shows, or else a mapping from each to its value.
    pub fn answer(self, state: &State) -> Result<String, Report> {
        if let Some(goal) = state.waiting().first() {
            return Err(miette!(
                help = "`--why` says what for",
                "the answer is not plain data, since `{goal}` still waits"
            ));
        }
        let mut variables = state.variables();
        variables.retain(|(name, _)| !name.starts_with('_'));
        let data = variables.iter().map(|(name, value)| {
            let named =
                |error: fpatr::Error| miette!("{}", error.to_string().replacen("`value", &format!("`{name}"), 1));
            Ok((*name, value.to_data().map_err(named)?))
        });
        let data = data.collect::<Result<BTreeMap<_, _>, Report>>()?;
        match data.first_key_value() {
            Some((_, only)) if data.len() == 1 => self.write(only),
            _ => self.write(&data),
        }
    }

    fn write(self, data: &impl Serialize) -> Result<String, Report> {
        match self {
            DataFormat::Json => {
                serde_json::to_string_pretty(data).map(|text| text + "\n").map_err(|error| miette!("{error}"))
            }
            DataFormat::Yaml => serde_saphyr::to_string(data).map_err(|error| miette!("cannot write YAML: {error}")),
            DataFormat::Toml => toml::to_string(data).map_err(|error| {
                let help = "a TOML file is a mapping, with no `null` and no integer of more than 64 bits";
                miette!(help = help, "cannot write TOML: {error}")
            }),
        }
    }
}
