//! Spelling rules run backwards: from a token to all the forms that they could make it of.
//!
//! The result is a lattice, since affixes that are spelled alike can be stacked in very many orders.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::syntax::typed::{Affix, Irregular, Letter};

/// Rules that lengthen a form as they are undone can give no end of forms.
pub const MOST_FORMS: usize = 20_000;

struct Change {
    pattern: u32,
    is_prefix: bool,
    stem: Vec<Letter>,
    form: Vec<Letter>,
}

/// Rules are given by the numbers of their patterns.
#[derive(Default)]
pub struct Spelling {
    changes: Vec<Change>,
    /// Those of the changes that put this letter first or last in a form, and under `None` those that need no letter.
    by_letter: FxHashMap<Option<(bool, char)>, Vec<usize>>,
    /// By their forms, each rule and stem.
    irregulars: FxHashMap<String, Vec<(u32, String)>>,
    /// A stem that is listed for a rule has no forms by it but those that are listed.
    blocked: FxHashSet<(u32, String)>,
    pub most_rules: usize,
}

pub struct Form {
    pub text: String,
    /// The fewest rules that make the token of it.
    pub distance: usize,
    /// Each rule that leads on toward the token, with the form that it makes.
    pub onward: SmallVec<[(u32, u32); 2]>,
}

/// The first form is the token.
pub struct Lattice {
    pub forms: Vec<Form>,
}

impl Spelling {
    pub fn new(most_rules: usize) -> Spelling {
        Spelling { most_rules, ..Spelling::default() }
    }

    pub fn add_affix(&mut self, pattern: u32, &Affix { is_prefix, ref changes }: &Affix) {
        for [stem, form] in changes.iter().cloned() {
            let keys = match if is_prefix { form.first() } else { form.last() } {
                Some(&Letter::Plain(letter)) => vec![Some((is_prefix, letter))],
                Some(Letter::Among(set, _)) => set.iter().map(|&letter| Some((is_prefix, letter))).collect(),
                None => vec![None],
            };
            keys.into_iter().for_each(|key| self.by_letter.entry(key).or_default().push(self.changes.len()));
            self.changes.push(Change { pattern, is_prefix, stem, form });
        }
    }

    pub fn add_irregular(&mut self, pattern: u32, Irregular { form, stem, .. }: &Irregular) {
        self.irregulars.entry(form.clone()).or_default().push((pattern, stem.clone()));
        self.blocked.insert((pattern, stem.clone()));
    }

    /// `token` is in lower case, and may be several words. `None` if it has too many forms.
    pub fn analyse(&self, token: &str) -> Option<Lattice> {
        let mut forms = vec![Form { text: token.to_owned(), distance: 0, onward: SmallVec::new() }];
        let (mut numbers, mut next) = (FxHashMap::from_iter([(token.to_owned(), 0)]), 0);
        while let Some(form) = forms.get(next).filter(|form| form.distance < self.most_rules) {
            let distance = form.distance + 1;
            for (pattern, text) in self.undo(&form.text)? {
                let number = *numbers.entry(text).or_insert_with_key(|text| {
                    forms.push(Form { text: text.clone(), distance, onward: SmallVec::new() });
                    forms.len() - 1
                });
                let (onward, step) = (&mut forms[number].onward, (pattern, next as u32));
                onward.extend((!onward.contains(&step)).then_some(step));
            }
            next += 1;
            if forms.len() > MOST_FORMS {
                return None;
            }
        }
        Some(Lattice { forms })
    }

    /// Each rule that makes `form`, with the stem that it makes it of.
    fn undo(&self, form: &str) -> Option<Vec<(u32, String)>> {
        let last_word = |text: &str| text.rfind(' ').map_or(0, |space| space + 1);
        let ends = [form.chars().next().map(|first| (true, first)), form.chars().last().map(|last| (false, last))];
        let keys = ends.into_iter().flatten().map(Some).chain([None]);
        let mut stems = Vec::new();
        for change in keys.filter_map(|key| self.by_letter.get(&key)).flatten().map(|&at| &self.changes[at]) {
            let is_regular = |stem: &String| {
                !stem.is_empty() && !self.blocked.contains(&(change.pattern, stem[last_word(stem)..].to_owned()))
            };
            stems.extend(change.undo(form)?.into_iter().filter(is_regular).map(|stem| (change.pattern, stem)));
        }
        let (before, word) = form.split_at(last_word(form));
        let listed = self.irregulars.get(word).into_iter().flatten();
        stems.extend(listed.map(|(pattern, stem)| (*pattern, format!("{before}{stem}"))));
        Some(stems)
    }
}

/// The letters that the names of letter sets stand for.
type Bound = SmallVec<[(char, char); 4]>;

impl Letter {
    fn admits(&self, letter: char, bound: &mut Bound) -> bool {
        match *self {
            Letter::Plain(own) => own == letter,
            Letter::Among(ref set, name) => match bound.iter().find(|known| Some(known.0) == name) {
                Some(known) => known.1 == letter,
                None => {
                    bound.extend(name.map(|name| (name, letter)));
                    set.contains(&letter)
                }
            },
        }
    }
}

impl Change {
    /// There are several stems if a letter set stands only in the stem. `None` if there are too many.
    fn undo(&self, form: &str) -> Option<Vec<String>> {
        let (mut rest, mut bound) = (form.chars(), Bound::new());
        let mut fits =
            |wanted: &Letter, found: Option<char>| found.is_some_and(|found| wanted.admits(found, &mut bound));
        let has_affix = match self.is_prefix {
            true => self.form.iter().all(|wanted| fits(wanted, rest.next())),
            false => self.form.iter().rev().all(|wanted| fits(wanted, rest.next_back())),
        };
        if !has_affix {
            return Some(Vec::new());
        }
        let mut ends = vec![(String::new(), bound)];
        for wanted in &self.stem {
            let letters = match wanted {
                Letter::Plain(own) => std::slice::from_ref(own),
                Letter::Among(set, _) => set,
            };
            let mut longer = Vec::new();
            for (end, bound) in ends {
                for &letter in letters {
                    let mut bound = bound.clone();
                    if wanted.admits(letter, &mut bound) {
                        longer.push((format!("{end}{letter}"), bound));
                    }
                }
                if longer.len() > MOST_FORMS {
                    return None;
                }
            }
            ends = longer;
        }
        let whole =
            |(end, _): (String, _)| if self.is_prefix { end + rest.as_str() } else { rest.as_str().to_owned() + &end };
        Some(ends.into_iter().map(whole).collect())
    }
}
