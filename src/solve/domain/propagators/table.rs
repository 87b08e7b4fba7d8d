//! The variables are one of some rows, by the compact table of Demeulenaere and others (2016): a bit for each row that
//! is still possible, and for each value the rows that have it. It wakes when any value is lost.

use std::sync::Arc;

use super::share_variable;
use crate::solve::domain::space::{Builder, Cell, Domains, Event, Priority, Propagated, Propagator, Status, Var, Why};
use crate::term::cover::ones;
use crate::term::intervals::Intervals;

/// Some of 64 rows, after the number of their word.
type Mask = (usize, u64);

/// Up to 64 values of a column that lie close together.
#[derive(Clone, Copy)]
struct Window {
    column: usize,
    first: i64,
    /// Those of them that occur.
    values: u64,
    /// The number of the entry for `first`.
    entry: usize,
}

/// Rows, prepared once for any number of tables.
pub struct Rows {
    cells: Vec<i64>,
    count: usize,
    windows: Vec<Window>,
    /// For each entry, where its masks start. Only words with a row that has the value are listed.
    starts: Vec<u32>,
    masks: Vec<Mask>,
}

impl Rows {
    /// `cells` are the rows one after another, and `width` is not 0.
    pub fn new(width: usize, cells: Vec<i64>) -> Rows {
        let count = cells.len() / width;
        let (mut windows, mut starts, mut masks) = (Vec::<Window>::new(), Vec::new(), Vec::new());
        for column in 0..width {
            let mut sorted: Vec<(i64, usize)> = (0..count).map(|row| (cells[row * width + column], row)).collect();
            sorted.sort_unstable();
            for rows in sorted.chunk_by(|a, b| a.0 == b.0) {
                let value = rows[0].0;
                if windows.last().is_none_or(|last| last.column != column || value - last.first >= 64) {
                    windows.push(Window { column, first: value, values: 0, entry: starts.len() });
                }
                let last = windows.len() - 1;
                windows[last].values |= 1 << (value - windows[last].first);
                starts.resize(windows[last].entry + (value - windows[last].first) as usize + 1, masks.len() as u32);
                let words = rows.chunk_by(|a, b| a.1 / 64 == b.1 / 64);
                masks.extend(words.map(|rows| (rows[0].1 / 64, rows.iter().map(|row| 1 << (row.1 % 64)).sum::<u64>())));
            }
        }
        starts.push(masks.len() as u32);
        Rows { cells, count, windows, starts, masks }
    }

    pub fn values(&self, column: usize) -> Intervals {
        let windows = self.windows.iter().filter(|window| window.column == column);
        let values = windows.flat_map(|window| ones(window.values).map(|bit| window.first + i64::from(bit)));
        values.map(|value| (value, value)).collect()
    }

    #[inline(always)]
    fn of(&self, entry: usize) -> &[Mask] {
        &self.masks[self.starts[entry] as usize..self.starts[entry + 1] as usize]
    }

    /// Each of `rows` has a value that its variable lacks, in a column other than `except`.
    fn blame(&self, why: &mut Why, variables: &[Var], rows: impl Iterator<Item = usize>, except: usize) {
        let (domains, mut blamed) = (why.domains, Vec::new());
        for row in rows {
            let cells = variables.iter().zip(&self.cells[row * variables.len()..]).enumerate();
            let lacking = cells.filter(|&(column, (&x, &value))| column != except && !domains.contains(x, value));
            let mut causes = lacking.map(|(_, (&x, &value))| (x, (!domains.is_fixed(x)).then_some(value)));
            if !causes.clone().any(|cause| blamed.contains(&cause)) {
                blamed.extend(causes.next());
            }
        }
        for (x, value) in blamed {
            match value {
                Some(value) => why.lacks(x, value),
                None => why.fixed(x),
            }
        }
    }
}

struct Table {
    variables: Vec<Var>,
    rows: Arc<Rows>,
    /// For each window, the values whose rows have not been struck out.
    live: Cell,
    possible: Cell,
    /// For each entry, the mask in which a possible row was last found.
    residues: Vec<Mask>,
    struck: Vec<u64>,
    status: Status,
}

/// Each variable has only values of its column.
pub fn post(space: &mut Builder, variables: &[Var], rows: &Arc<Rows>) {
    let words = rows.count.div_ceil(64);
    let full = |word: usize| (!0u64 >> (64 * (word + 1)).saturating_sub(rows.count)) as i64;
    let table = Table {
        variables: variables.to_vec(),
        rows: rows.clone(),
        live: space.domains.new_cells(rows.windows.iter().map(|window| window.values as i64)),
        possible: space.domains.new_cells((0..words).map(full)),
        residues: vec![(0, 0); rows.starts.len()],
        struck: vec![0; words],
        status: if share_variable(variables) { Status::Unsettled } else { Status::Settled },
    };
    space.wake_on(Event::Values, variables.iter().copied());
    space.add(Priority::Costly, rows.masks.len() / 4, table);
}

impl Propagator for Table {
    fn propagate(&mut self, domains: &mut Domains) -> Propagated {
        let (rows, variables, possible) = (&*self.rows, &self.variables, self.possible);
        // The first and the last column that lost a value.
        let (mut first, mut last) = (usize::MAX, 0);
        for (number, window) in rows.windows.iter().enumerate() {
            let live = domains.get(self.live.at(number)) as u64;
            let lost = live & !domains.window(variables[window.column], window.first);
            if lost != 0 {
                (first, last) = (first.min(window.column), window.column);
                domains.set(self.live.at(number), (live & !lost) as i64);
                for bit in ones(lost) {
                    rows.of(window.entry + bit as usize).iter().for_each(|&(word, mask)| self.struck[word] |= mask);
                }
            }
        }
        let (mut left, mut changed) = (0, 0);
        for (word, struck) in self.struck.iter_mut().enumerate() {
            let (before, struck) = (domains.get(possible.at(word)) as u64, std::mem::take(struck));
            domains.set(possible.at(word), (before & !struck) as i64);
            (left, changed) = (left | before & !struck, changed | before & struck);
        }
        if left == 0 {
            return domains.fail(|why| rows.blame(why, variables, 0..rows.count, usize::MAX));
        } else if changed == 0 {
            return Ok(Status::Settled);
        }
        for (number, window) in rows.windows.iter().enumerate() {
            let x = variables[window.column];
            if first == last && last == window.column || self.status == Status::Settled && domains.is_fixed(x) {
                continue;
            }
            let (live, mut doubtful) = (domains.get(self.live.at(number)) as u64, 0);
            let is_possible = |domains: &Domains, (word, mask): Mask| domains.get(possible.at(word)) as u64 & mask != 0;
            for bit in ones(live) {
                doubtful |= u64::from(!is_possible(domains, self.residues[window.entry + bit as usize])) << bit;
            }
            let mut lost = 0;
            for bit in ones(doubtful) {
                let entry = window.entry + bit as usize;
                if let Some(&found) = rows.of(entry).iter().find(|&&mask| is_possible(domains, mask)) {
                    self.residues[entry] = found;
                    continue;
                }
                lost |= 1 << bit;
                domains.remove(x, window.first + i64::from(bit), |why| {
                    let numbers = |&(word, mask): &Mask| ones(mask).map(move |bit| 64 * word + bit as usize);
                    rows.blame(why, variables, rows.of(entry).iter().flat_map(numbers), window.column)
                })?;
            }
            domains.set(self.live.at(number), (live & !lost) as i64);
        }
        let is_done = self.status == Status::Settled && variables.iter().filter(|&&x| !domains.is_fixed(x)).count() < 2;
        Ok(if is_done { Status::Entailed } else { self.status })
    }
}
