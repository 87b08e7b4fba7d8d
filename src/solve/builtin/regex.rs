//! `matches` and `captures`. A match takes time in proportion to the string, whatever the expression.

use crate::code::native::Native;

#[cfg(not(feature = "regex"))]
pub fn natives() -> [Native; 2] {
    ["matches", "captures"].map(|name| {
        let refusal = format!("`{name}` needs the Cargo feature `regex`, which this build of fpatr lacks");
        Native::function(name, 2, move |_| Err(crate::code::native::Stop::error(&refusal)))
    })
}

#[cfg(feature = "regex")]
pub fn natives() -> [Native; 2] {
    [Native::function("matches", 2, engine::matches), Native::function("captures", 2, engine::captures)]
}

#[cfg(feature = "regex")]
mod engine {
    use std::cell::RefCell;

    use regex_automata::meta::{Cache, Regex};
    use regex_automata::{Input, PatternID};
    use regex_syntax::hir::{Hir, Look};
    use rustc_hash::FxHashMap;

    use crate::code::fault::{Cause, Fault};
    use crate::code::native::{Call, Stop};
    use crate::solve::builtin::arguments::text;
    use crate::solve::builtin::strings::strings;
    use crate::term::word::Word;

    const MOST_SOURCE_BYTES: usize = 1 << 14;
    const MOST_COMPILED_BYTES: usize = 4 << 20;
    /// Finding groups keeps a place for each in each state.
    const MOST_GROUPS: usize = 100;
    /// What a thread keeps of the expressions that it has used. Past this it starts afresh.
    const MOST_KEPT_BYTES: usize = 32 << 20;

    #[derive(Default)]
    struct Kept {
        expressions: FxHashMap<String, (Regex, Cache)>,
        bytes: usize,
    }

    thread_local! {
        static KEPT: RefCell<Kept> = RefCell::default();
    }

    pub fn matches(call: &mut Call) -> Result<Word, Stop> {
        let subject = text(call, 0)?;
        let found = with_compiled(call, |regex, cache| regex.search_half_with(cache, &Input::new(&subject)))?;
        Ok(Word::boolean(found.is_some()))
    }

    pub fn captures(call: &mut Call) -> Result<Word, Stop> {
        let subject = text(call, 0)?;
        let found = with_compiled(call, |regex, cache| {
            let mut found = regex.create_captures();
            regex.search_captures_with(cache, &Input::new(&subject), &mut found);
            found
        })?;
        if found.pattern() != Some(PatternID::ZERO) {
            return Err(Stop::Fail);
        }
        let group = |index| found.get_group(index).map_or("", |span| &subject[span.range()]);
        strings(call, (1..found.group_len()).map(group))
    }

    /// Runs `search` with the expression in the second argument.
    fn with_compiled<T>(call: &Call, search: impl FnOnce(&Regex, &mut Cache) -> T) -> Result<T, Stop> {
        let source = text(call, 1)?;
        KEPT.with_borrow_mut(|kept| {
            if kept.bytes > MOST_KEPT_BYTES {
                *kept = Kept::default();
            }
            let (regex, cache) = match kept.expressions.entry(source) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(new) => {
                    // Compiling is far slower than a step, and the clock is otherwise read only after many.
                    call.setting.budget.spend(0)?;
                    let regex = compile(new.key())?;
                    let cache = regex.create_cache();
                    kept.bytes += size_of::<(Regex, Cache)>() + new.key().len();
                    kept.bytes += regex.memory_usage() + cache.memory_usage();
                    new.insert((regex, cache))
                }
            };
            let before = cache.memory_usage();
            let found = search(regex, cache);
            kept.bytes = (kept.bytes + cache.memory_usage()).saturating_sub(before);
            Ok(found)
        })
    }

    fn compile(source: &str) -> Result<Regex, Fault> {
        let too_large =
            |limit: String| Fault::of(Cause::Size, format!("a regular expression has a fixed limit of {limit}"));
        if source.len() > MOST_SOURCE_BYTES {
            return Err(too_large(format!("{MOST_SOURCE_BYTES} bytes")));
        }
        // The compiler recurses on the nesting.
        let parsed = regex_syntax::ParserBuilder::new().nest_limit(60).build().parse(source);
        let parsed = parsed.map_err(|error| malformed(source, &error))?;
        if parsed.properties().explicit_captures_len() > MOST_GROUPS {
            return Err(too_large(format!("{MOST_GROUPS} groups")).with_help("`(?:…)` makes no group"));
        }
        let whole = Hir::concat(vec![Hir::look(Look::Start), parsed, Hir::look(Look::End)]);
        let config = Regex::config().nfa_size_limit(Some(MOST_COMPILED_BYTES));
        Regex::builder().configure(config).build_from_hir(&whole).map_err(|_| {
            too_large(format!("{} MiB once it is compiled", MOST_COMPILED_BYTES >> 20)).with_help(
                "lower its counts of repeats, or write `[a-zA-Z0-9_]` for `\\w`, which takes in all of Unicode",
            )
        })
    }

    fn malformed(source: &str, error: &regex_syntax::Error) -> Fault {
        let (cause, offset) = match error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span().start.offset),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span().start.offset),
            other => (other.to_string(), 0),
        };
        let position = source.get(..offset).map_or(0, |before| before.chars().count());
        let shown: String = source.chars().take(80).collect();
        Fault::new(format!("the regular expression {shown:?} is malformed at position {position}: {cause}"))
    }
}
