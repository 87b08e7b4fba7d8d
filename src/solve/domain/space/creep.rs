//! Ending a propagation that creeps. `X < Y, Y < X` moves each bound by one at a time, for as long as the domains are
//! wide. So after many steps the inequalities over the variables that keep moving are added up, by Fourier-Motzkin
//! elimination with rounding, to see whether they contradict each other.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::domains::{Domains, Narrowed};
use super::var::{Lit, Var, View, signed};

/// A variable is moving if its bounds changed this often in the steps looked at.
const LEAST_MOVES: usize = 4;

/// The elimination gives up after reading or making this many rows.
const MOST_WORK: usize = 1 << 23;
const MOST_ROWS: usize = 1 << 14;

/// `if condition then sum of factor * view <= bound`, with positive factors.
pub struct Inequality {
    pub condition: Lit,
    pub terms: Vec<(i64, View)>,
    pub bound: i64,
}

impl Inequality {
    /// `if condition then x <= y`
    pub fn ordering(condition: Lit, x: Var, y: Var) -> Inequality {
        Inequality { condition, terms: vec![(1, x.view), (1, y.view ^ 1)], bound: y.offset - x.offset }
    }
}

/// The factor of each variable, in the order of their numbers.
type Row = Vec<(usize, i128)>;

/// The least bound of each row.
#[derive(Default)]
struct System {
    rows: BTreeMap<Row, i128>,
    is_contradictory: bool,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl System {
    /// Leaves out a row whose numbers are so large that the next sum could overflow.
    fn add(&mut self, mut row: Row, bound: i128) {
        row.sort_unstable();
        row.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
        row.retain(|term| term.1 != 0);
        let divisor = row.iter().fold(0, |divisor, term| gcd(divisor, term.1));
        if divisor == 0 {
            self.is_contradictory |= bound < 0;
            return;
        }
        row.iter_mut().for_each(|term| term.1 /= divisor);
        let bound = bound.div_euclid(divisor);
        if row.iter().all(|term| term.1.abs() < 1 << 40) && bound.abs() < 1 << 80 {
            self.rows.entry(row).and_modify(|known| *known = bound.min(*known)).or_insert(bound);
        }
    }

    fn eliminate(&mut self, number: usize) {
        let factor = |row: &Row| row.iter().find(|term| term.0 == number).map_or(0, |term| term.1);
        let with = self.rows.iter().filter(|(row, _)| factor(row) != 0).map(|(row, &bound)| (row.clone(), bound));
        let (above, below): (Vec<_>, Vec<_>) = with.partition(|(row, _)| factor(row) > 0);
        above.iter().chain(&below).for_each(|(row, _)| _ = self.rows.remove(row));
        for (upper, lower) in
            above.iter().flat_map(|upper| below.iter().map(move |lower| (upper, lower))).take(MOST_ROWS)
        {
            let (a, b) = (-factor(&lower.0), factor(&upper.0));
            let scaled = |row: &Row, by: i128| row.iter().map(|term| (term.0, term.1 * by)).collect::<Row>();
            self.add([scaled(&upper.0, a), scaled(&lower.0, b)].concat(), a * upper.1 + b * lower.1);
        }
    }
}

/// Fails if the inequalities over what moved in the last `steps` changes have no solution.
pub(super) fn refute(domains: &mut Domains, steps: usize, inequalities: Vec<Inequality>) -> Narrowed {
    let mut moves: FxHashMap<usize, usize> = FxHashMap::default();
    domains.trail.iter().rev().take(steps).for_each(|change| *moves.entry(change.view as usize / 2).or_default() += 1);
    moves.retain(|_, count| *count >= LEAST_MOVES);
    let (mut system, mut used) = (System::default(), Vec::new());
    let is_moving = |view: View| moves.contains_key(&(view as usize / 2));
    for Inequality { condition, terms, bound } in inequalities {
        if domains.holds(condition) && terms.iter().any(|term| is_moving(term.1)) {
            let (mut row, mut bound) = (Row::new(), i128::from(bound));
            used.push(condition);
            for (factor, view) in terms {
                let low = domains.low(Var::of(view));
                if is_moving(view) {
                    row.push((view as usize / 2, signed(view, factor).into()));
                } else {
                    bound -= i128::from(factor) * i128::from(low);
                    used.push(Lit { view, bound: low });
                }
            }
            system.add(row, bound);
        }
    }
    let mut moving: Vec<usize> = moves.keys().copied().collect();
    moving.sort_unstable();
    for x in moving.iter().flat_map(|&number| [Var::numbered(number), -Var::numbered(number)]) {
        system.add(vec![(x.number(), signed(x.view, 1).into())], domains.high(x).into());
        used.push(x.at_most(domains.high(x)));
    }
    let mut work = 0;
    for number in moving {
        work += system.rows.len();
        if system.is_contradictory || work > MOST_WORK || system.rows.len() > MOST_ROWS {
            break;
        }
        system.eliminate(number);
    }
    if system.is_contradictory { domains.fail(|why| used.into_iter().for_each(|lit| why.lit(lit))) } else { Ok(()) }
}
