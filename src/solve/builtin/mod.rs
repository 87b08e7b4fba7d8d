//! The natives of the prelude, by subject. A name that starts with `$` is only for the prelude's own use. It uses
//! `formula`, and not the machine.

mod choices;
mod conversions;
mod numbers;
mod syntax;
mod terms;

use crate::code::native::{Holds, Native};

pub fn natives() -> Vec<Native> {
    // A host's sink hides this one.
    let mut natives = vec![Native::relation("print", 1, |_| Ok(Box::new(Holds)))];
    natives.extend([numbers::natives(), terms::natives(), choices::natives()].into_iter().flatten());
    natives.extend(conversions::natives());
    natives.extend(syntax::natives());
    natives
}
