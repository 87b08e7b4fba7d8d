//! Opens XML documents for every reader. Entities that name other files are never fetched.

use roxmltree::{Document, ParsingOptions};

/// The XML parser uses the stack for each level. InkML and draw.io need fewer than twenty.
const DEEPEST_NESTING: usize = 200;

/// Enough for a character or a namespace. Longer entities, used often, would make a small file very large.
const LONGEST_ENTITY: usize = 100;

pub(crate) fn parse(text: &str) -> Result<Document<'_>, String> {
    if nests_too_deep(text) {
        return Err(format!("XML whose elements nest more than {DEEPEST_NESTING} deep, which is the limit"));
    }
    if text.split("<!ENTITY").skip(1).any(|declaration| !is_short_text(declaration)) {
        return Err(format!("XML whose entities hold markup, or more than the limit of {LONGEST_ENTITY} bytes"));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text.trim_start(), options).map_err(|cause| format!("not XML: {cause}"))
}

/// Whether the value that an entity's declaration starts with is short, and has no element and no other entity in it.
fn is_short_text(declaration: &str) -> bool {
    let Some(start) = declaration.find(['"', '\'']) else { return true };
    let (quote, rest) = declaration[start..].split_at(1);
    rest.split_once(quote).is_some_and(|(value, _)| {
        value.len() <= LONGEST_ENTITY && !value.contains('<') && !value.replace("&#", "").contains('&')
    })
}

fn nests_too_deep(mut text: &str) -> bool {
    let mut depth = 0usize;
    while let Some((_, tag)) = text.split_once('<') {
        let unparsed =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        text = unparsed.and_then(|(_, close)| tag.split_once(close)).map_or(tag, |(_, after)| after);
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['!', '?']) && !closes_itself(tag) {
            depth += 1;
        }
        if depth > DEEPEST_NESTING {
            return true;
        }
        if unparsed.is_some() && text.len() == tag.len() {
            break;
        }
    }
    false
}

fn closes_itself(tag: &str) -> bool {
    let mut quote = None;
    let end = tag.find(|c| {
        match quote {
            None if matches!(c, '"' | '\'') => quote = Some(c),
            Some(open) if open == c => quote = None,
            _ => {}
        }
        c == '<' || c == '>' && quote.is_none()
    });
    end.is_some_and(|end| tag[..end].ends_with('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deep_nesting_is_refused_and_wide_is_not() {
        let deep = "<a b='/>'><!-- </a> -->".repeat(100_000);
        assert!(parse(&deep).unwrap_err().contains("nest more than 200 deep"));
        assert!(parse(&format!("<a>{}</a>", "<b c='>'/><b></b><![CDATA[<b>]]>".repeat(1000))).is_ok());
    }
}
