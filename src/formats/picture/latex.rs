//! Matrices as a LaTeX display, which needs no package.

use super::Picture;
use super::matrix::{Fence, Figure};
use crate::formats::escape::latex_text;

impl Picture {
    pub fn to_latex(&self) -> String {
        let mut out = "\\[\\begin{array}{l}\n".to_owned();
        for figure in self.figures() {
            write(&mut out, &figure);
            out.push_str(" \\\\[1ex]\n");
        }
        out + "\\end{array}\\]\n"
    }
}

fn write(out: &mut String, figure: &Figure) {
    match figure {
        // Only the typewriter font has straight quotes, and no ligatures such as `--`.
        Figure::Text(text) => out.extend(["\\texttt{", &latex_text(text), "}"]),
        Figure::Sort(name) => out.extend(["\\textit{", &latex_text(name), "}"]),
        Figure::Tag(name) => out.extend(["\\fbox{\\scriptsize ", &latex_text(name), "}"]),
        Figure::Row(parts) => parts.iter().for_each(|part| write(out, part)),
        Figure::Table(heading, rows) => {
            out.push_str("\\begin{array}{@{}ll@{}}\n");
            if let Some(heading) = heading {
                out.push_str("\\multicolumn{2}{@{}l@{}}{");
                write(out, heading);
                out.push_str("} \\\\\n");
            }
            for (name, value) in rows {
                out.extend(["\\textsc{", &latex_text(name), "} & "]);
                write(out, value);
                out.push_str(" \\\\\n");
            }
            out.push_str("\\end{array}");
        }
        Figure::Fenced(fence, inner) => {
            let (left, right) = match fence {
                Fence::Square => ("\\left[", "\\right]"),
                Fence::Angle => ("\\left\\langle ", "\\right\\rangle "),
            };
            out.push_str(left);
            write(out, inner);
            out.push_str(right);
        }
    }
}
