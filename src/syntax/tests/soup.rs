//! Random text never makes the syntax layer panic, and whatever parses prints and lays out to the same program.

use super::{goal, shape};
use crate::syntax::bounds::Bounds;
use crate::syntax::problem::{Problem, Span};
use crate::syntax::read::patr;
use crate::syntax::write::format::format;
use crate::syntax::write::highlight::{highlight, is_unfinished};
use crate::syntax::write::unparse;
use crate::syntax::{parse_goal, parse_program};
use proptest::prelude::*;

const PIECES: &str = "a é X _ 1 2.5 -3 \"s\" 'Q' \" ' \\ .f . .\n ( ) [ ] { } f( t[ , ; : | @ .. ?- :- -> --> ==> <| := :: \
    = == < > + - ++ * // ** & if then else fn lazy not and or mod use is =< ! % /* */ \n \r \u{301} \u{FEFF}";

fn soup() -> impl Strategy<Value = String> {
    let piece = prop::sample::select(PIECES.split(' ').chain([" "; 20]).collect::<Vec<_>>());
    prop::collection::vec(piece, 0..14).prop_map(|pieces| pieces.concat())
}

/// Text that parses, with every part in parentheses, so that the printer must decide which are needed.
fn well_formed() -> impl Strategy<Value = String> {
    const FORMS: &str = "A , B¦A ; B¦A or B¦A and B¦not A¦A = B¦A < B¦A - B¦A * B¦A & B¦A ** B¦- A¦lazy A¦A.mod¦A(B)¦\
        if A then B else A¦fn(A) -> B¦[A | B]¦t[A, B]¦s[if: A]¦{A..B}";
    let leaf = prop::sample::select(vec!["a", "'not'", "X", "_", "1", "-1", "-2.5", "\"s\"", "[]", "{or -1}"]);
    leaf.prop_map(str::to_owned).prop_recursive(5, 40, 2, |part| {
        (prop::sample::select(FORMS.split('¦').collect::<Vec<_>>()), part.clone(), part)
            .prop_map(|(form, a, b)| form.replace('A', &format!("({a})")).replace('B', &format!("({b})")))
    })
}

proptest! {
    #![proptest_config(crate::syntax::tests::seeded(1000))]

    #[test]
    fn any_text_gets_a_tree_or_a_place(text in soup()) {
        let is_placed = |problem: &Problem| text.get(problem.span.start as usize..problem.span.end as usize).is_some();
        let (_, problems) = parse_program(&text, 0, Bounds::DEFAULT);
        prop_assert!(problems.iter().chain(&parse_goal(&text, 0, Bounds::DEFAULT).err()).all(is_placed));
        prop_assert!(highlight(&text).all(|(range, _)| text.get(range).is_some()));
        prop_assert!(patr::read(&text, Span::default(), Bounds::DEFAULT).err().is_none_or(|problem| problem.message.starts_with("at ")));
        prop_assert_eq!(&crate::syntax::read::statements::check_program(&text, 0, Bounds::DEFAULT, |_, _| {}), &problems);
        if problems.is_empty() {
            let once = format(&text, 0, Bounds::DEFAULT, usize::MAX).unwrap();
            prop_assert_eq!(format(&once, 0, Bounds::DEFAULT, usize::MAX).unwrap(), once);
        }
    }

    #[test]
    fn a_tree_survives_printing_and_layout(text in well_formed()) {
        let printed = unparse::expr(&goal(&text));
        prop_assert_eq!(shape(&goal(&printed)), shape(&goal(&text)));
        prop_assert!(!is_unfinished(&printed));
        let once = format(&format!("?- {printed}."), 0, Bounds::DEFAULT, usize::MAX).unwrap();
        prop_assert_eq!(shape(&goal(&once)), shape(&goal(&text)));
        prop_assert_eq!(format(&once, 0, Bounds::DEFAULT, usize::MAX).unwrap(), once);
    }
}
