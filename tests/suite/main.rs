//! The integration tests, as one binary so that they link once.

mod confinement;
mod data_files;
mod diagnostics;
mod diagrams;
mod embedding;
mod endurance;
mod explaining;
mod files;
mod grammars;
mod hosts;
mod hygiene;
mod large_programs;
mod layout;
mod manual;
mod math;
mod names;
mod output;
mod packing;
mod parse_command;
mod programs;
mod repl;
mod run;
mod saved_files;
mod scenes;
mod shell;
mod slips;
