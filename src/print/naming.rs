//! The names of variables in what is printed: the query's own, those invented for shared parts, and those that belong
//! to a piece of code. No two of them may capture each other when the text is read back.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// Which terms a piece of code mentions only by name. Written in place they would become the code's own: `not {1 2} = 1`
/// fails, where `X = {1 2}, not X = 1` waits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hold {
    Nothing,
    Shared,
    /// Sorts, disjunctions, feature terms and lazy values too.
    Open,
    /// And variables, of which a condition takes as its own those that occur nowhere else.
    All,
}

struct Name {
    text: String,
    /// What it stands for has been printed, or will be as the value of the variable of that name.
    is_explained: bool,
}

#[derive(Default)]
pub(super) struct Naming {
    /// The names of variables that are not shown, for the parts that turn out to need one.
    pub hints: FxHashMap<Word, Symbol>,
    /// Whether equations can be added to what is printed, as they can to an answer but not to a term.
    pub has_equations: bool,
    names: FxHashMap<Word, Name>,
    own: FxHashMap<(usize, Symbol), String>,
    taken: FxHashSet<String>,
    /// Any number of function values may use one of these, but nothing else may.
    parameters: FxHashSet<String>,
    invented: usize,
    holds: Vec<Hold>,
    owed: VecDeque<Word>,
    /// The variables that conditions hold, each with the first goal that does.
    held_by: FxHashMap<Word, usize>,
    /// The number of the goal that is being printed.
    pub goal: usize,
}

impl Naming {
    pub fn reserve(&mut self, name: Symbol) {
        self.taken.insert(name.as_str().to_owned());
    }

    /// Names a term, unless it has a name.
    pub fn give(&mut self, word: Word, name: Symbol, is_explained: bool) {
        self.names.entry(word).or_insert_with(|| Name { text: name.as_str().to_owned(), is_explained });
    }

    pub fn known(&self, word: Word) -> Option<&str> {
        self.names.get(&word).map(|name| name.text.as_str())
    }

    /// The name of a term that the caller is about to write out, and whether that has been done before.
    pub fn explain(&mut self, word: Word) -> (&str, bool) {
        let name = self.name(word);
        (&name.text, std::mem::replace(&mut name.is_explained, true))
    }

    /// The name of a term that is to be written out in an equation of its own.
    pub fn owe(&mut self, word: Word) -> &str {
        self.owed.push_back(word);
        &self.name(word).text
    }

    /// The name of a variable that a condition holds.
    pub fn mention(&mut self, word: Word) -> &str {
        let is_elsewhere = *self.held_by.entry(word).or_insert(self.goal) != self.goal;
        let name = self.name(word);
        name.is_explained |= is_elsewhere;
        &name.text
    }

    /// The names of the variables that only one condition has mentioned, each with the number of that goal.
    pub fn lonely_variables(&self) -> Vec<(usize, &str)> {
        let named = self.held_by.iter().map(|(word, &goal)| (goal, &self.names[word]));
        let mut lonely: Vec<_> =
            named.filter(|(_, name)| !name.is_explained).map(|(goal, name)| (goal, &*name.text)).collect();
        lonely.sort_unstable();
        lonely
    }

    pub fn next_owed(&mut self) -> Option<(Word, String)> {
        loop {
            let word = self.owed.pop_front()?;
            if let (name, false) = self.explain(word) {
                return Some((word, name.to_owned()));
            }
        }
    }

    pub fn held(&self) -> Hold {
        self.holds.last().copied().filter(|_| self.has_equations).unwrap_or(Hold::Nothing)
    }

    pub fn hold(&mut self, hold: Hold) {
        self.holds.push(hold.max(self.held()));
    }

    pub fn release(&mut self) {
        self.holds.pop();
    }

    /// The name of a variable of one piece of code. Unless it is a parameter it starts with `_`, or a query that was
    /// made of the text would take it for one of its own.
    pub fn own(&mut self, scope: usize, name: Symbol, is_parameter: bool) -> &str {
        let key = (scope, name);
        if !self.own.contains_key(&key) {
            let mut text = name.as_str().to_owned();
            if is_parameter {
                while self.taken.contains(&text) {
                    text.push('_');
                }
                self.parameters.insert(text.clone());
            } else {
                text = self.claim(if text.starts_with('_') { text } else { format!("_{text}") });
            }
            self.own.insert(key, text);
        }
        &self.own[&key]
    }

    fn name(&mut self, word: Word) -> &mut Name {
        let text = match self.hints.get(&word) {
            _ if self.names.contains_key(&word) => String::new(),
            Some(hint) => hint.as_str().to_owned(),
            None => self.claim(String::new()),
        };
        self.names.entry(word).or_insert(Name { text, is_explained: false })
    }

    /// Takes `wish` if it is free, and else an invented name.
    fn claim(&mut self, mut wish: String) -> String {
        while wish.is_empty() || self.taken.contains(&wish) || self.parameters.contains(&wish) {
            let (round, letter) = (self.invented / 26, char::from(b'A' + (self.invented % 26) as u8));
            self.invented += 1;
            wish = if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") };
        }
        self.taken.insert(wish.clone());
        wish
    }
}
