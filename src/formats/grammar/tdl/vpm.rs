//! The mapping of variable properties, from a grammar's own names to those that its meanings are written with.

use super::File;
use super::terms::{feature_named, sort_named};
use crate::syntax::problem::Problem;
use crate::syntax::typed::{Mapping, MappingRule, PropertyMapping, Wanted};
use crate::term::symbol::TooManyNames;

/// Only the rules that map outward are kept.
pub fn read(file: &File, problems: &mut Vec<Problem>) -> Mapping {
    let mut mapping = Mapping::default();
    for (line, span) in file.lines() {
        let words: Vec<&str> = line.split(';').next().unwrap_or_default().split_whitespace().collect();
        if !words.is_empty() {
            problems.extend(add(&mut mapping, &words).err().map(|message| Problem::new(span, message)));
        }
    }
    mapping
}

fn add(mapping: &mut Mapping, words: &[&str]) -> Result<(), String> {
    let operator = words.iter().position(|word| [":", "<>", ">>", "<<", "==", "=>", "<="].contains(word));
    let Some((left, [operator, right @ ..])) = operator.map(|at| words.split_at(at)) else {
        return Err("expected `FEATURES : NAMES`, or a rule such as `past <> past`".into());
    };
    let (to, refusal) = (right.iter().map(|&word| word.to_owned()).collect(), |error: TooManyNames| error.to_string());
    if *operator == ":" {
        let paths = left.iter().map(|path| path.split('.').map(feature_named).collect()).collect::<Result<_, _>>();
        mapping.properties.push(PropertyMapping { paths: paths.map_err(refusal)?, names: to, rules: Vec::new() });
        return Ok(());
    }
    let (rules, counts) = match mapping.properties.last_mut() {
        Some(last) => (&mut last.rules, (last.paths.len(), last.names.len())),
        None => (&mut mapping.types, (1, 1)),
    };
    if counts != (left.len(), right.len()) {
        return Err(format!("a rule here must have {} on its left, and {} on its right", counts.0, counts.1));
    }
    let wanted = |word: &&str| match (*word, word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
        ("*", _) => Ok(Wanted::Any),
        ("!", _) => Ok(Wanted::Absent),
        (_, Some(letter)) => Ok(Wanted::AbsentFrom(letter.to_owned())),
        _ => sort_named(word).map(Wanted::Type),
    };
    if !["<<", "<="].contains(operator) {
        let from = left.iter().map(wanted).collect::<Result<_, _>>().map_err(refusal)?;
        rules.push(MappingRule { is_exact: operator.starts_with('='), from, to });
    }
    Ok(())
}
