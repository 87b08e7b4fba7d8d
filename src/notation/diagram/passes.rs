//! Reads a scene as a graph: classifies its objects, settles each of a notation's passes in turn, and runs its checks.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashSet;

use super::board::{Board, Contest, Reading, Wish};
use super::form::Form;
use super::graph::{Diagram, Finding};
use super::sheet::MOST_HEAPED;
use crate::code::fault::{Cause, Fault};
use crate::code::limits::Budget;
use crate::notation::scene::Scene;
use crate::term::cells::HostValue;

/// About what the board and the diagram hold for each object.
const BYTES_FOR_OBJECT: usize = 2 << 10;

/// The questions that a notation's rules answer about the board as it stands. The answers come one at a time, so that
/// too many are refused before they fill the memory.
pub(crate) trait Rules {
    type Error;

    /// The kind and the form of each object, in order.
    fn kinds(&self, board: &Shared) -> Result<Vec<(String, Form)>, Self::Error>;

    fn passes(&self) -> usize;

    fn pass_name(&self, pass: usize) -> &str;

    fn readings(&self, pass: usize, board: &Shared) -> impl Iterator<Item = Result<Reading, Self::Error>>;

    fn wishes(&self, pass: usize, board: &Shared) -> impl Iterator<Item = Result<Wish, Self::Error>>;

    fn findings(&self, board: &Shared) -> impl Iterator<Item = Result<Finding, Self::Error>>;

    /// A limit that was met outside any rule, as an error.
    fn error(fault: Fault) -> Self::Error;
}

/// The best reading of a scene that has passed its own check. `umpire` sees the choice of each pass, and may change it.
pub(crate) fn read<R: Rules>(
    rules: &R,
    scene: &Scene,
    budget: Budget,
    mut umpire: impl FnMut(usize, &mut Contest, &Board),
) -> Result<Diagram, R::Error> {
    budget.check_scene(scene.objects.len(), BYTES_FOR_OBJECT).map_err(R::error)?;
    let (board, mut room) = (Shared::new(Board::new(scene)), Room { budget, used: 0 });
    refuse_heap(&board.look()).map_err(R::error)?;
    let (kinds, mut cost) = (rules.kinds(&board)?, 0.0);
    board.change().classify(kinds);
    for pass in 0..rules.passes() {
        room.used = board.look().relations.bytes_in_use();
        let readings = room.keep::<R, _>(rules.readings(pass, &board), Reading::bytes)?;
        let wishes = room.keep::<R, _>(rules.wishes(pass, &board), Wish::bytes)?;
        room.take(board.look().bytes_to_settle(&readings, &wishes)).map_err(R::error)?;
        let mut contest = board.look().contest(readings, wishes);
        umpire(pass, &mut contest, &board.look());
        cost += contest.cost();
        board.change().settle(&contest);
    }
    room.used = board.look().relations.bytes_in_use();
    let mut findings = room.keep::<R, _>(rules.findings(&board), Finding::bytes)?;
    // A symmetric check finds each pair twice.
    let mut seen = FxHashSet::default();
    findings.retain(|Finding { check, message, objects }| {
        let mut objects = objects.clone();
        objects.sort_unstable();
        seen.insert((check.clone(), message.clone(), objects))
    });
    Ok(Diagram::new(&scene.id, &board.look(), findings, cost))
}

fn refuse_heap(board: &Board) -> Result<(), Fault> {
    let Some(at) = board.sheet.heap(&board.objects) else { return Ok(()) };
    let id = &board.objects[at].id;
    Err(Fault::of(Cause::Size, format!("more than {MOST_HEAPED} objects, the limit, lie on one spot, at `{id}`")))
}

/// Counts what is kept of a pass's answers, which no query's own limit on memory sees.
struct Room {
    budget: Budget,
    used: usize,
}

impl Room {
    fn take(&mut self, bytes: usize) -> Result<(), Fault> {
        self.used = self.used.saturating_add(bytes);
        if self.used <= self.budget.memory() {
            return Ok(());
        }
        Err(self.budget.out_of_memory("the answers about this diagram passed the", "offer fewer readings"))
    }

    fn keep<R: Rules, T>(
        &mut self,
        answers: impl Iterator<Item = Result<T, R::Error>>,
        bytes: fn(&T) -> usize,
    ) -> Result<Vec<T>, R::Error> {
        answers.map(|answer| answer.and_then(|item| self.take(bytes(&item)).map(|()| item).map_err(R::error))).collect()
    }
}

/// The board, which queries look at and which changes only between them.
pub(crate) struct Shared(Arc<RwLock<Board>>);

impl Shared {
    pub fn new(board: Board) -> Shared {
        Shared(Arc::new(RwLock::new(board)))
    }

    pub fn look(&self) -> RwLockReadGuard<'_, Board> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self) -> RwLockWriteGuard<'_, Board> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// The board as the context of a query, where the natives find it.
    pub fn context(&self) -> HostValue {
        self.0.clone()
    }
}
