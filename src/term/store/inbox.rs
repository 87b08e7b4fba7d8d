//! A list that notes join as they wake, for whoever left them to read later. It is the list of waiting goals of a node
//! that nothing binds, so it goes back and forks with its branch, and a write to it tells nothing of any term.

use super::branch::{Field, Store};
use crate::term::value::cells::{Cells, goal, node};
use crate::term::value::word::{Shape, Word};

impl Store {
    pub fn inbox(&mut self) -> Word {
        self.node_with(Word::NIL, Word::ANY, Word::NIL)
    }

    /// A note for the code at `place` on the open term `word`, which reports `message` each time that it changes.
    pub fn report_changes(&mut self, place: u32, word: Word, inbox: Word, message: Word) -> Word {
        let note = self.new_object(Shape::Goal, place, &[goal::WAITING, Word::NONE, word, inbox, message]);
        self.watch(word, note);
        note
    }

    /// The term of such a note has changed.
    pub fn report(&mut self, note: Word) {
        self.watch(self.read(note.address() + goal::VALUES + 1), note);
    }

    /// The messages that notes for `place` have reported since the last time.
    pub fn take_reports(&mut self, place: u32, inbox: Word) -> Vec<Word> {
        let notes = self.items(self.load(inbox.address() + node::WAITERS)).0;
        self.set_field(inbox, Field::Waiters, Word::NIL);
        // A conditional that woke a note may have come to wait on the inbox too.
        let own = notes.into_iter().filter(|note| self.read(note.address()).name() == place);
        own.map(|note| self.read(note.address() + goal::VALUES + 2)).collect()
    }
}
