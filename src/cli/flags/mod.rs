//! The groups of flags that several commands take, each with what it does. They use no command.

pub mod data;
pub mod facts;
pub mod output;
pub mod program;
pub mod progress;
pub mod search;
pub mod watch;
