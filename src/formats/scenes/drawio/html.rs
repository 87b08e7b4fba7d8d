//! Turns the HTML of a label into the plain text that it shows.

use unicode_normalization::UnicodeNormalization;

const BLOCKS: [&str; 17] =
    ["br", "div", "p", "li", "tr", "hr", "ul", "ol", "table", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"];

pub(super) fn to_text(html: &str) -> String {
    let (mut text, mut rest, mut hidden) = (String::new(), html, false);
    while let Some((before, tag, after)) = next_tag(rest) {
        if !hidden {
            text.push_str(&html_escape::decode_html_entities(before));
        }
        let name = tag.trim_start_matches('/').split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        match name.to_ascii_lowercase().as_str() {
            "style" | "script" => hidden = !tag.starts_with('/'),
            "td" | "th" => text.push(' '),
            name if BLOCKS.contains(&name) => text.push('\n'),
            _ => {}
        }
        rest = after;
    }
    text.push_str(&html_escape::decode_html_entities(rest));
    tidy(&text)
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
