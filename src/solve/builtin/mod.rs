//! The natives of the prelude, by subject. A name that starts with `$` is only for the prelude's own use. It uses
//! `formula`, and not the machine.

mod arguments;
mod choices;
mod conversions;
mod format;
mod lists;
mod numbers;
mod records;
mod regex;
mod sorting;
mod strings;
mod syntax;
mod terms;

use crate::code::native::{Holds, Native};

pub fn natives() -> Vec<Native> {
    // A host's sink hides this one.
    let mut natives = vec![Native::relation("print", 1, |_| Ok(Box::new(Holds)))];
    natives.extend([numbers::natives(), terms::natives(), choices::natives()].into_iter().flatten());
    natives
        .extend([lists::natives(), sorting::natives(), strings::natives(), records::natives()].into_iter().flatten());
    natives.extend(regex::natives().into_iter().chain([format::native()]));
    natives.extend(conversions::natives());
    natives.extend(syntax::natives());
    natives
}
