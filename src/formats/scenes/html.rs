//! Turns the HTML of a label into the plain text that it shows.

use unicode_normalization::UnicodeNormalization;

const BLOCKS: [&str; 17] =
    ["br", "div", "p", "li", "tr", "hr", "ul", "ol", "table", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"];
/// Each level copies the words within it.
const DEEPEST_SCRIPT: usize = 4;

pub(super) fn to_text(html: &str) -> String {
    let (mut text, mut rest, mut hidden) = (String::new(), html, false);
    // The tag, the mark and the start of each raised or lowered stretch that is still open.
    let mut scripted: Vec<(String, char, usize)> = Vec::new();
    while let Some((before, tag, after)) = next_tag(rest) {
        if !hidden {
            text.push_str(&html_escape::decode_html_entities(before));
        }
        let name = tag.trim_start_matches('/').split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let (name, closes) = (name.to_ascii_lowercase(), tag.starts_with('/'));
        match name.as_str() {
            "style" | "script" => hidden = !closes,
            "td" | "th" => text.push(' '),
            name if BLOCKS.contains(&name) => text.push('\n'),
            _ => {}
        }
        if let Some((_, mark, start)) = scripted.pop_if(|(open, ..)| closes && *open == name) {
            close_script(&mut text, mark, start);
        } else if !closes && scripted.len() < DEEPEST_SCRIPT {
            scripted.extend(script_mark(&name, tag).map(|mark| (name, mark, text.len())));
        }
        rest = after;
    }
    text.push_str(&html_escape::decode_html_entities(rest));
    scripted.into_iter().rev().for_each(|(_, mark, start)| close_script(&mut text, mark, start));
    tidy(&text)
}

fn script_mark(name: &str, tag: &str) -> Option<char> {
    let aligned = tag.split_once("vertical-align:").map_or("", |(_, value)| value.trim_start());
    [("sup", '^'), ("sub", '_')].into_iter().find(|(own, _)| name == *own || aligned.starts_with(own)).map(|own| own.1)
}

fn close_script(text: &mut String, mark: char, start: usize) {
    let inner = text.split_off(start);
    let is_ordinal = text.ends_with(|c: char| c.is_ascii_digit()) && ["st", "nd", "rd", "th"].contains(&inner.trim());
    // Editors also use a whole line of `<sup>` as small print.
    let stands_alone = text.trim_end_matches(' ').is_empty() || text.ends_with('\n');
    text.push_str(&if is_ordinal || stands_alone { inner } else { script(mark, &inner) });
}

/// Raised or lowered words as they are typed: `^3`, `_i`, `^(n+1)`. Signs that are always raised stay as they are.
pub(super) fn script(mark: char, inner: &str) -> String {
    let (words, space) = (inner.trim(), &inner[inner.trim_end().len()..]);
    // An editor may wrap the same words twice.
    if words.starts_with(mark) || words.chars().all(|c| "®™©°*†".contains(c)) {
        inner.to_owned()
    } else if words.chars().all(char::is_alphanumeric) {
        format!("{mark}{words}{space}")
    } else {
        format!("{mark}({words}){space}")
    }
}

/// The text before the first tag, the inside of the tag, and the text after it. As in a browser, the `<` of `a < b`
/// opens no tag.
fn next_tag(html: &str) -> Option<(&str, &str, &str)> {
    let opens = |&at: &usize| html[at + 1..].starts_with(|c: char| c.is_ascii_alphabetic() || matches!(c, '/' | '!'));
    let start = html.match_indices('<').map(|(at, _)| at).find(opens)?;
    let (before, inside) = (&html[..start], &html[start + 1..]);
    if let Some(comment) = inside.strip_prefix("!--") {
        return Some((before, "", comment.split_once("-->")?.1));
    }
    let mut quoted = false;
    let (tag, after) = inside.split_once(|c| {
        quoted ^= c == '"';
        c == '>' && !quoted
    })?;
    Some((before, tag, after))
}

/// Composes accents, and drops empty lines and runs of spaces.
pub(super) fn tidy(text: &str) -> String {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n").nfc().collect()
}
