//! Warnings about what a grammar may rightly hold, but that has no effect here and so may be a slip.

use super::config::{Config, Value, names_in};
use super::definitions::Reader;
use super::terms::{feature_named, sort_named};
use crate::syntax::problem::Problem;
use crate::syntax::suggest::slips;

impl Reader<'_> {
    /// `set_types` are the types that the configuration names.
    pub fn warn_of_idle_names(&mut self, config: &Config, set_types: &[Value]) {
        let mut warnings = Vec::new();
        for (name, span) in set_types {
            if sort_named(name).is_ok_and(|sort| !self.types.contains_key(&sort)) {
                warnings.push(Problem::new(*span, format!("no type is named `{name}`")));
            }
        }
        let mut known = Vec::from_iter(self.terms.known_features().map(|feature| feature.as_str()));
        known.sort_unstable();
        // Grammars share their lists of features, so a list may well have some that this one lacks. A path may not.
        for (key, is_path) in
            [("deleted-daughters", false), ("parsing-packing-restrictor", false), ("chart-dependencies", true)]
        {
            let values = config.peek(key);
            let names = names_in(&values).filter_map(|(name, span)| Some((feature_named(name).ok()?, span)));
            let (found, unknown): (Vec<_>, Vec<_>) =
                names.partition(|(name, _)| known.binary_search(&name.as_str()).is_ok());
            for (name, span) in unknown {
                let is_listed = |other: &str| found.iter().any(|(own, _)| own.as_str() == other);
                let meant = known
                    .iter()
                    .find(|other| other.len() > 3 && !is_listed(other) && slips(name.as_str(), other, 1).is_some());
                if is_path || found.is_empty() || meant.is_some() {
                    let help = meant.map(|meant| format!("did you mean {meant}?"));
                    warnings.push(Problem { help, ..Problem::new(span, format!("the grammar has no feature {name}")) });
                }
            }
        }
        let pattern = self.terms.first_pattern;
        warnings.extend(pattern.map(|span| Problem::new(span, "a pattern is not matched: it stands for any string")));
        self.grammar.warnings.splice(..0, warnings);
    }
}
