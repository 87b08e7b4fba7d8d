//! Makes users' text safe to write into another language, so that it stays text there.

use std::borrow::Cow;

/// Rewrites the characters for which `replacement` gives something. Text with none of them is not copied.
fn rewrite(text: &str, replacement: impl Fn(char) -> Option<Cow<'static, str>>) -> Cow<'_, str> {
    rewrite_in_context(text, |_, c| replacement(c))
}

/// The same, where `replacement` also sees the text before the character.
fn rewrite_in_context(text: &str, replacement: impl Fn(&str, char) -> Option<Cow<'static, str>>) -> Cow<'_, str> {
    let (mut out, mut copied) = (String::new(), 0);
    for (at, c) in text.char_indices() {
        if let Some(escaped) = replacement(&text[..at], c) {
            out.extend([&text[copied..at], &escaped]);
            copied = at + c.len_utf8();
        }
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(out + &text[copied..]) }
}

/// XML 1.0 has no way to write most of these, not even as references, and DOT and Mermaid are drawn as XML.
fn is_unwritable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// For the content of an XML, SVG or MathML element, or an attribute value in either kind of quotes.
pub fn xml(text: &str) -> Cow<'_, str> {
    rewrite(text, |c| {
        Some(Cow::Borrowed(match c {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&#39;",
            // Written bare in an attribute, these would be read back as spaces.
            '\t' => "&#9;",
            '\n' => "&#10;",
            '\r' => "&#13;",
            _ if is_unwritable(c) => "\u{FFFD}",
            _ => return None,
        }))
    })
}

/// For the inside of a double-quoted DOT name or label, in any shape but `record`. The caller adds the quotes.
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub fn dot(text: &str) -> Cow<'_, str> {
    rewrite(text, |c| {
        Some(Cow::Borrowed(match c {
            '"' => "\\\"",
            '\\' => "\\\\",
            // Graphviz reads entities in plain labels too.
            '&' => "&amp;",
            '\n' => "\\n",
            '\r' => "",
            '\t' => " ",
            _ if is_unwritable(c) => "\u{FFFD}",
            _ => return None,
        }))
    })
}

/// For the inside of a double-quoted Mermaid label. The caller adds the quotes; Mermaid refuses an empty pair.
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub fn mermaid(text: &str) -> Cow<'_, str> {
    // Markdown takes an indented line for code.
    let text = text.trim();
    rewrite_in_context(text, |before, c| {
        let is_markup = match c {
            '\n' => return Some("<br>".into()),
            '\r' => return Some("".into()),
            // A label is read as HTML and as Markdown, and searched for directives, formulas and `fa:` icons.
            '"' | '#' | '&' | '<' | '>' | '`' | '*' | '_' | '~' | '\\' | '%' | '$' | '|' | ':' | '[' | ']' => true,
            // These start a list or a rule. A label is one line to Markdown, since its breaks are `<br>`.
            '-' | '+' => before.is_empty(),
            '.' | ')' if (1..=9).contains(&before.len()) && before.bytes().all(|byte| byte.is_ascii_digit()) => true,
            // Addresses become links.
            '.' => before.get(before.len().saturating_sub(3)..).is_some_and(|end| end.eq_ignore_ascii_case("www")),
            '@' => true,
            // Any line that holds `direction TB` is taken for that statement, even within quotes.
            _ if c.is_whitespace() && before.ends_with("direction") => return Some("#32;".into()),
            // Mermaid holds codes as `ﬂ°…¶ß`, and decodes those in its finished picture. A word joiner parts them unseen.
            '°' | 'ß' if before.ends_with(['ﬂ', '¶']) => return Some(format!("\u{2060}{c}").into()),
            '\t' => return Some(" ".into()),
            _ if is_unwritable(c) => return Some("\u{FFFD}".into()),
            _ => false,
        };
        is_markup.then(|| format!("#{};", u32::from(c)).into())
    })
}

/// What both modes of LaTeX write alike.
fn latex_common(c: char) -> Option<Cow<'static, str>> {
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => Some(format!("\\{c}").into()),
        // A blank line would end the paragraph, and with it any formula.
        _ if is_unwritable(c) => Some(" ".into()),
        _ => None,
    }
}

/// For LaTeX's text mode, as within `\text{...}`.
pub fn latex_text(text: &str) -> Cow<'_, str> {
    rewrite(text, |c| {
        Some(Cow::Borrowed(match c {
            '\\' => "\\textbackslash{}",
            '^' => "\\textasciicircum{}",
            '~' => "\\textasciitilde{}",
            // The default font has other glyphs in the places of these three.
            '<' => "\\textless{}",
            '>' => "\\textgreater{}",
            '|' => "\\textbar{}",
            _ => return latex_common(c),
        }))
    })
}

/// For LaTeX's math mode.
pub fn latex_math(text: &str) -> Cow<'_, str> {
    rewrite(text, |c| {
        Some(Cow::Borrowed(match c {
            '\\' => "\\backslash{}",
            '^' => "\\hat{}",
            '~' => "\\sim{}",
            _ => return latex_common(c),
        }))
    })
}

/// For a label as one symbol of a formula. A word stands upright, and so does a command, which is never run.
pub fn latex_symbol(label: &str) -> String {
    let word = label.strip_prefix('\\').unwrap_or(label);
    match label.chars().nth(1) {
        None => latex_math(label).into_owned(),
        Some(_) if word.chars().all(|c| c.is_ascii_alphanumeric()) => format!("\\mathrm{{{word}}}"),
        Some(_) => format!("\\text{{{}}}", latex_text(label)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(xml("<a b='1'>\"&\n\0"), "&lt;a b=&#39;1&#39;&gt;&quot;&amp;&#10;\u{FFFD}");
        assert_eq!(dot("a\"]; \\N &lt;\r\nb\\"), r#"a\"]; \\N &amp;lt;\nb\\"#);
        assert_eq!(mermaid("\"] --> `b`\n#1;"), "#34;#93; --#62; #96;b#96;<br>#35;1;");
        assert_eq!(latex_text("\\input{x}\n\n5% ^"), r"\textbackslash{}input\{x\}  5\% \textasciicircum{}");
        assert_eq!(latex_math("$\\a_1<2"), r"\$\backslash{}a\_1<2");
    }

    #[test]
    fn mermaid_sees_no_markdown_and_no_statement() {
        let cases = [
            ("1. Read", "1#46; Read"),
            ("12) go", "12#41; go"),
            ("    - check", "#45; check"),
            ("+ add", "#43; add"),
            ("---", "#45;--"),
            ("see WWW.a.org, me@a.org", "see WWW#46;a.org, me#64;a.org"),
            ("set direction LR", "set direction#32;LR"),
            ("a¶ßb", "a¶\u{2060}ßb"),
            ("step 1. a - b + (2)", "step 1. a - b + (2)"),
        ];
        for (label, written) in cases {
            assert_eq!(mermaid(label), written);
        }
    }

    #[test]
    fn plain_text_is_not_copied() {
        for escape in [xml, dot, mermaid, latex_text, latex_math] {
            assert!(matches!(escape("größe 名前, ok?"), Cow::Borrowed("größe 名前, ok?")));
        }
    }
}
