//! A smallest set of choices that cannot hold together, by implicit hitting sets (Ignatiev, Previti, Liffiton and
//! Marques-Silva 2015).
//!
//! Whenever some choices can hold, a conflict must have one of the others. So the smallest set that meets all such
//! findings is tried, until one fails.

/// After this many tests, or steps in looking for a set, the best conflict so far is given.
const MOST_TESTS: usize = 4000;
const MOST_STEPS: usize = 1 << 20;

/// The numbers of the choices in a conflict, in order, or `None` if all `count` can hold. `can_hold` is given such numbers.
pub fn smallest_conflict<E>(
    count: usize,
    mut can_hold: impl FnMut(&[usize]) -> Result<bool, E>,
) -> Result<Option<Vec<usize>>, E> {
    let mut best: Vec<usize> = (0..count).collect();
    if can_hold(&best)? {
        return Ok(None);
    }
    for choice in (0..count).rev() {
        let fewer: Vec<usize> = best.iter().copied().filter(|&other| other != choice).collect();
        if !can_hold(&fewer)? {
            best = fewer;
        }
    }
    let (mut findings, mut tests, mut steps) = (Vec::new(), 0, 0);
    let mut size = 1;
    while size < best.len() && tests < MOST_TESTS && steps < MOST_STEPS {
        let mut chosen = Vec::new();
        if !meet(&findings, size, &mut chosen, &mut steps) {
            size += 1;
            continue;
        }
        chosen.sort_unstable();
        if !can_hold(&chosen)? {
            return Ok(Some(chosen));
        }
        let mut left_out = Vec::new();
        for choice in 0..count {
            if let Err(place) = chosen.binary_search(&choice) {
                chosen.insert(place, choice);
                if !can_hold(&chosen)? {
                    left_out.push(chosen.remove(place));
                }
            }
        }
        findings.push(left_out);
        tests += count;
    }
    Ok(Some(best))
}

/// Adds to `chosen`, up to `size` in all, until it has one of each finding. It recurses no deeper than there are findings.
fn meet(findings: &[Vec<usize>], size: usize, chosen: &mut Vec<usize>, steps: &mut usize) -> bool {
    let unmet = findings.iter().filter(|finding| !finding.iter().any(|choice| chosen.contains(choice)));
    let Some(shortest) = unmet.min_by_key(|finding| finding.len()) else { return true };
    *steps += findings.len();
    chosen.len() < size
        && shortest.iter().any(|&choice| {
            chosen.push(choice);
            *steps < MOST_STEPS && meet(findings, size, chosen, steps) || chosen.pop().is_none()
        })
}
