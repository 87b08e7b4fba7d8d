//! The lines of a corpus: sentences, comments, and the `N: sentence` lines of a regression suite.

use fpatr::Grammar;

/// One line's sentence, and the count that it should have.
pub struct Case<'a> {
    pub sentence: &'a str,
    /// In decimal, without leading zeros.
    pub expected: Option<&'a str>,
}

/// `None` for a blank line or a comment. Unless `is_suite`, a `#` or an `N:` is part of the sentence if the grammar
/// has those words.
pub fn read<'a>(line: &'a str, grammar: &Grammar, is_suite: bool) -> Option<Case<'a>> {
    let line = line.trim();
    let is_markup = |length| is_suite || !line.split_whitespace().take(length).all(|word| grammar.knows(word));
    if line.is_empty() || (line.starts_with('#') && is_markup(1)) {
        return None;
    }
    let labelled = line.split_once(':').filter(|(number, _)| {
        let digits = number.trim_end();
        !digits.is_empty()
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && is_markup(1 + usize::from(digits != *number))
    });
    let expected = labelled.map(|(number, _)| match number.trim_end().trim_start_matches('0') {
        "" => "0",
        digits => digits,
    });
    Some(Case { sentence: labelled.map_or(line, |(_, sentence)| sentence), expected })
}
