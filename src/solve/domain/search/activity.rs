//! Which literal to decide next: the one that has had most to do with recent conflicts (VSIDS).

use rustc_hash::FxHashMap;

use crate::solve::domain::space::{Domains, Lit};

const OUTSIDE: u32 = u32::MAX;

/// What is left of a score after one more conflict.
const DECAY: f64 = 0.95;
const HIGHEST_SCORE: f64 = 1e100;

/// Past this many, no new literal is given a score.
const MOST_ATOMS: usize = 1 << 20;

struct Atom {
    lit: Lit,
    score: f64,
    /// Where it is in the heap.
    place: u32,
}

pub(super) struct Activity {
    atoms: Vec<Atom>,
    /// For each variable, the atom that it last had a literal for. For one of two values there is no other.
    last: Vec<u32>,
    numbers: FxHashMap<Lit, u32>,
    heap: Vec<u32>,
    /// The atoms that were found to be decided, each with the level at which that was.
    aside: Vec<(u32, usize)>,
    increment: f64,
    /// The variable that is never decided so.
    cost: Option<usize>,
}

impl Activity {
    pub fn new(variables: usize, cost: Option<usize>) -> Activity {
        let (atoms, numbers, heap, aside) = Default::default();
        let last = vec![OUTSIDE; variables];
        Activity { atoms, last, numbers, heap, aside, increment: 1.0, cost }
    }

    #[inline]
    pub fn bump(&mut self, lit: Lit) {
        let (lit, variable) = (if lit.view & 1 == 0 { lit } else { !lit }, lit.view as usize / 2);
        if Some(variable) == self.cost {
            return;
        }
        let mut number = self.last[variable];
        if self.atoms.get(number as usize).is_none_or(|atom| atom.lit != lit) {
            if self.atoms.len() >= MOST_ATOMS && !self.numbers.contains_key(&lit) {
                return;
            }
            number = *self.numbers.entry(lit).or_insert(self.atoms.len() as u32);
            self.last[variable] = number;
            if number as usize == self.atoms.len() {
                self.atoms.push(Atom { lit, score: 0.0, place: OUTSIDE });
                self.insert(number);
            }
        }
        let atom = &mut self.atoms[number as usize];
        atom.score += self.increment;
        if atom.place != OUTSIDE {
            self.rise(self.atoms[number as usize].place as usize, number);
        }
    }

    /// Makes all that was bumped so far count for less.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > HIGHEST_SCORE {
            self.atoms.iter_mut().for_each(|atom| atom.score /= HIGHEST_SCORE);
            self.increment /= HIGHEST_SCORE;
        }
    }

    /// The most active literal that is not decided, as a lower bound of a variable.
    pub fn best(&mut self, domains: &Domains) -> Option<Lit> {
        loop {
            let number = *self.heap.first()?;
            let lit = self.atoms[number as usize].lit;
            if !domains.holds(lit) && !domains.holds(!lit) {
                return Some(lit);
            }
            self.pop();
            self.atoms[number as usize].place = OUTSIDE;
            self.aside.push((number, domains.level()));
        }
    }

    pub fn go_back(&mut self, level: usize) {
        while let Some((number, _)) = self.aside.pop_if(|entry| entry.1 > level) {
            self.insert(number);
        }
    }

    fn insert(&mut self, number: u32) {
        self.heap.push(number);
        self.rise(self.heap.len() - 1, number);
    }

    #[inline(always)]
    fn score(&self, place: usize) -> f64 {
        self.atoms[self.heap[place] as usize].score
    }

    #[inline(always)]
    fn put(&mut self, place: usize, number: u32) {
        (self.heap[place], self.atoms[number as usize].place) = (number, place as u32);
    }

    #[inline]
    fn rise(&mut self, mut place: usize, number: u32) {
        let score = self.atoms[number as usize].score;
        while place > 0 && self.score((place - 1) / 2) < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, number);
    }

    fn pop(&mut self) {
        let Some(number) = self.heap.pop().filter(|_| !self.heap.is_empty()) else { return };
        let (mut place, score) = (0, self.atoms[number as usize].score);
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.score(left + 1) > self.score(left));
            if self.score(child) <= score {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, number);
    }
}
