//! The completed tables that outlive their queries. All threads and all versions of the facts share them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::space::Table;
use crate::code::native::Setting;

/// A generation holds this share of the memory limit.
const SHARE: usize = 16;

#[derive(Default)]
pub struct Kept {
    has_any: AtomicBool,
    generations: Mutex<Generations>,
}

/// When the young generation is full, the old one goes. A table that is used becomes young again.
#[derive(Default)]
struct Generations {
    /// The newest, which are not indexed until something is looked for.
    arrivals: Vec<Arc<Table>>,
    young: FxHashMap<u64, Arc<Table>>,
    young_bytes: usize,
    old: FxHashMap<u64, Arc<Table>>,
}

impl Generations {
    fn index(&mut self) {
        self.young.extend(self.arrivals.drain(..).map(|table| (table.hash, table)));
    }
}

impl Kept {
    /// There are none where natives look at a scene.
    pub fn of(setting: &Setting) -> Option<&Kept> {
        let slot = setting.facts.tables().filter(|_| setting.context.is_none())?;
        slot.get_or_init(|| Arc::new(Kept::default())).downcast_ref()
    }

    fn lock(&self) -> MutexGuard<'_, Generations> {
        self.generations.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The newest table with this hash, which may be for another call or other facts.
    pub fn get(&self, hash: u64) -> Option<Arc<Table>> {
        let mut kept = self.has_any.load(Ordering::Relaxed).then(|| self.lock())?;
        kept.index();
        if let Some(table) = kept.young.get(&hash) {
            return Some(table.clone());
        }
        let table = kept.old.remove(&hash)?;
        kept.young_bytes += table.bytes;
        kept.young.insert(hash, table.clone());
        Some(table)
    }

    pub fn keep(&self, tables: &mut Vec<Arc<Table>>, memory: usize) {
        let bytes: usize = tables.iter().map(|table| table.bytes).sum();
        // Declared first, so that it is freed after the lock is.
        let _gone;
        let mut kept = self.lock();
        if kept.young_bytes > memory / SHARE {
            kept.index();
            let young = std::mem::take(&mut kept.young);
            (_gone, kept.young_bytes) = (std::mem::replace(&mut kept.old, young), 0);
        }
        kept.young_bytes += bytes;
        kept.arrivals.append(tables);
        self.has_any.store(true, Ordering::Relaxed);
    }
}
