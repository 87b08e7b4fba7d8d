//! Finds the name that a misspelt one was meant to be.

/// Longer names are not compared, since the cost is the product of the two lengths.
const LONGEST: usize = 100;

/// The known name closest to `name`, if one is close enough to be a slip. Ties go to the first in alphabetical order.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.chars().count() / 3).min(3);
    let close = known.into_iter().filter(|&other| other != name);
    close.filter_map(|other| Some((slips(name, other, allowed)?, other))).min().map(|(_, other)| other)
}

/// How many letters must be added, dropped, changed or swapped to make `a` into `b`, if at most `allowed`.
/// Case does not count.
pub fn slips(a: &str, b: &str, allowed: usize) -> Option<usize> {
    let (length_a, length_b) = (a.chars().count(), b.chars().count());
    if length_a.abs_diff(length_b) > allowed || length_a > LONGEST {
        return None;
    }
    Some(strsim::osa_distance(&a.to_lowercase(), &b.to_lowercase())).filter(|&distance| distance <= allowed)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn a_slip_is_corrected_and_another_word_is_not() {
        let known = ["length", "label", "member", "map", "max", "größe", "f"];
        for (name, meant) in [("lenght", "length"), ("memeber", "member"), ("mao", "map"), ("Grösse", "größe")] {
            assert_eq!(nearest(name, known), Some(meant));
        }
        for name in ["append", "g", "length", ""] {
            assert_eq!(nearest(name, known), None);
        }
    }
}
