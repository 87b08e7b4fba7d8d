//! Interned names. One table serves the process, so terms mean the same in every program and thread.

use std::cell::RefCell;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

/// A name, compared by its number. The order of numbers is arbitrary: sort by `as_str` for people.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

macro_rules! known_symbols {
    ($($constant:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),* }

        impl Symbol {
            $(pub const $constant: Symbol = Symbol(Known::$constant as u32);)*
        }

        const KNOWN: &[&str] = &[$($text),*];
    };
}

known_symbols! {
    FALSE "false" TRUE "true"
    NUMBER "number" INT "int" FLOAT "float" STRING "string" ATOM "atom" BOOL "bool" LIST "list" COVER "cover"
    UNNAMED "" ABS "abs" NULL "null" OBJECT "object" PATH "$path" FEATURES "$features"
}

/// What a name takes in the table besides its text, as the table doubles.
const BYTES_PER_NAME: usize = 96;

static BYTES_IN_USE: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(256 << 20);

/// A new name would pass the limit.
#[derive(Debug)]
pub struct TooManyNames;

impl TooManyNames {
    pub const HELP: &str = "keep open-ended data in strings, and not in keys or atoms, or raise `Engine::limit_names`";
}

impl fmt::Display for TooManyNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = LIMIT.load(Ordering::Relaxed) as f64 / f64::from(1 << 20);
        write!(f, "a new name would pass the limit of {limit:.1} MiB for all the names in this process")
    }
}

struct Table {
    names: Vec<&'static str>,
    numbers: FxHashMap<&'static str, Symbol>,
    twins: FxHashMap<Symbol, Symbol>,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(|| {
    let numbers = KNOWN.iter().copied().zip((0..).map(Symbol)).collect();
    RwLock::new(Table { names: KNOWN.to_vec(), numbers, twins: FxHashMap::default() })
});

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        if let Some(symbol) = Symbol::existing(name) {
            return symbol;
        }
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = table.numbers.get(name) {
            return symbol;
        }
        BYTES_IN_USE.fetch_add(name.len() + BYTES_PER_NAME, Ordering::Relaxed);
        let name: &'static str = Box::leak(name.into());
        let symbol = Symbol(table.names.len() as u32);
        table.names.push(name);
        table.numbers.insert(name, symbol);
        symbol
    }

    /// As `new`, for a name from outside, of which there may be no end.
    pub fn from_input(name: &str) -> Result<Symbol, TooManyNames> {
        match Symbol::bytes_in_use() + name.len() + BYTES_PER_NAME <= LIMIT.load(Ordering::Relaxed) {
            true => Ok(Symbol::new(name)),
            false => Symbol::existing(name).ok_or(TooManyNames),
        }
    }

    pub fn set_limit(bytes: usize) {
        LIMIT.store(bytes, Ordering::Relaxed);
    }

    pub fn bytes_in_use() -> usize {
        BYTES_IN_USE.load(Ordering::Relaxed)
    }

    /// Another name that is spelled the same, and that no text can mean.
    pub fn twin(self) -> Symbol {
        let Table { names, twins, .. } = &mut *TABLE.write().unwrap_or_else(PoisonError::into_inner);
        *twins.entry(self).or_insert_with(|| {
            names.push(names[self.0 as usize]);
            Symbol(names.len() as u32 - 1)
        })
    }

    /// As `new`, but quicker for a name that is asked for again and again, such as a struct's field.
    pub fn of_static(name: &'static str) -> Symbol {
        thread_local! {
            static BY_ADDRESS: RefCell<FxHashMap<(usize, usize), Symbol>> = RefCell::default();
        }
        BY_ADDRESS.with_borrow_mut(|known| {
            *known.entry((name.as_ptr().addr(), name.len())).or_insert_with(|| Symbol::new(name))
        })
    }

    /// Looks a name up without adding it, for input that may never be seen again.
    pub fn existing(name: &str) -> Option<Symbol> {
        TABLE.read().unwrap_or_else(PoisonError::into_inner).numbers.get(name).copied()
    }

    pub fn as_str(self) -> &'static str {
        TABLE.read().unwrap_or_else(PoisonError::into_inner).names[self.0 as usize]
    }

    pub const fn number(self) -> u32 {
        self.0
    }

    pub const fn from_number(number: u32) -> Symbol {
        Symbol(number)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}
