//! Other tools' grammars, read as the statements of a program, and the natives that those call. It may use the engine.

#[cfg(feature = "formats")]
pub(crate) mod nltk;
pub(crate) mod nltk_values;
#[cfg(feature = "formats")]
pub(crate) mod tdl;
