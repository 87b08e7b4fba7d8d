//! JSON, TOML and YAML, read into one compact form that keeps the place of every key and value, and the
//! [`Rows`] of a file of facts.
//!
//! ```
//! use fpatr::formats::data::Data;
//!
//! let data = Data::read("port: 80\n---\nport: 443\n", "yaml", 1 << 30)?;
//! let second = data.documents().nth(1).unwrap();
//! let answer = fpatr::Engine::new().query("P = C.port")?.bind("C", &second)?.next().unwrap()?;
//! assert_eq!((answer.get::<u16>("P")?, second.offset()), (443, 13));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod contents;
mod delimited;
mod json;
mod locate;
mod remark;
mod rows;
mod toml;
mod tree;
mod yaml;

use self::builder::Builder;
pub use self::contents::Data;
pub use self::locate::Spot;
use self::remark::Read;
pub use self::remark::Remark;
pub use self::rows::{Row, Rows};
pub use self::tree::Part;

impl Data {
    /// Reads `text` as the format that a file's `extension` names: `json`, `toml`, `yaml` or `yml`. With any other, it
    /// is the first of those that reads the text.
    ///
    /// Data is refused if its terms would take more than `max_memory` bytes, or more than the system can give.
    pub fn read(text: &str, extension: &str, max_memory: usize) -> Result<Data, Remark> {
        let with = |reader: fn(&str, &mut Builder) -> Read| {
            let mut builder = Builder::new(text, max_memory)?;
            reader(text, &mut builder).map(|()| builder.finish())
        };
        let read = match &*extension.to_ascii_lowercase() {
            "json" => with(json::read),
            "toml" => with(toml::read),
            "yaml" | "yml" => with(yaml::read),
            _ if json::is_meant(text) => with(json::read),
            _ => with(toml::read).or_else(|as_toml| match with(yaml::read) {
                // YAML takes nearly any text for one long string, and faulty TOML too.
                as_yaml if as_yaml.as_ref().map_or(true, Data::is_string) && has_assignment(text) => Err(as_toml),
                as_yaml => as_yaml,
            }),
        };
        read.map_err(|mut fault| {
            fault.offset = (0..=fault.offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            fault.help = fault.help.or_else(|| lookalike(text, fault.offset).map(String::from));
            fault
        })
    }

    /// About how many bytes the documents take as terms.
    pub fn memory(&self) -> usize {
        self.term_bytes
    }
}

fn has_assignment(text: &str) -> bool {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    text.lines().any(|line| line.split_once('=').is_some_and(|(key, _)| is_key(key.trim())))
}

/// A character that looks like another, on the line of an error or the one before, where YAML often has the cause.
fn lookalike(text: &str, at: usize) -> Option<&'static str> {
    let (before, after) = text.split_at_checked(at)?;
    let mut near = before.rsplit('\n').take(2).chain(after.lines().take(1)).flat_map(str::chars);
    near.find_map(|c| match c {
        '\u{a0}' => Some("there is a no-break space here, which does not count as a space"),
        '“' | '”' | '‘' | '’' => Some("there is a curly quote here, which does not count as a quote"),
        _ => None,
    })
}
