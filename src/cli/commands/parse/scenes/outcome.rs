//! What the reading of one scene gives to be printed and scored.

use fpatr::Relation;

/// What one scene comes to.
#[derive(Default)]
pub struct Outcome {
    /// For standard output, with its last newline.
    pub text: String,
    /// For standard error, a line each.
    pub notes: Vec<String>,
    pub relations: Vec<Relation>,
    /// A picture, if the truth was given and the relations differ from it.
    pub miss: Option<String>,
    /// Whether the run should exit with 1.
    pub fails: bool,
}

pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
