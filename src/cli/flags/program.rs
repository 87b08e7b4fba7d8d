//! The flags that set limits, and making an engine from files.

use std::convert::Infallible;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgMatches, value_parser};
use fpatr::formats::text;
use fpatr::{Engine, Limits};
use miette::{Report, miette};

use crate::cli::clock::Clock;
use crate::cli::status::Abort;
use crate::cli::{diagnostics, files};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Limits")]
pub struct Options {
    /// The most steps that one query may take [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// The longest that one query may run [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    max_time: Option<Duration>,
    /// The most memory that one query may hold, such as 500M or 4G
    #[arg(long, value_name = "BYTES", value_parser = bytes, default_value = "1G")]
    pub max_memory: usize,
    /// The largest file that is read
    #[arg(long, value_name = "BYTES", value_parser = bytes, default_value = "256M")]
    pub max_file_size: usize,
    /// How deep source text may nest; each operator of a chain is a level
    #[arg(long, value_name = "LEVELS", default_value_t = DEFAULT_NESTING, value_parser = value_parser!(u32).range(1..=100_000))]
    max_nesting: u32,
    /// The most bits in an integer, up to 512M
    #[arg(long, value_name = "BITS", value_parser = bytes, default_value = "16M")]
    max_integer_bits: usize,
}

const DEFAULT_NESTING: u32 = 400;

fn seconds(text: &str) -> Result<Duration, String> {
    let number = text.trim_end_matches('s').parse().ok();
    number.and_then(|number| Duration::try_from_secs_f64(number).ok()).ok_or_else(|| "give seconds, such as 2.5".into())
}

/// Source text on the command line, with its accents as a file's would be.
pub fn source(argument: &str) -> Result<String, Infallible> {
    Ok(text::compose(argument).into_owned())
}

pub fn count<N: std::str::FromStr>(text: &str) -> Result<N, &'static str> {
    text.parse().map_err(|_| "give a whole number, 1 or more")
}

pub fn bytes(text: &str) -> Result<usize, String> {
    let upper = text.to_ascii_uppercase();
    let short = upper.trim_end_matches('B').trim_end_matches('I');
    let (number, shift) = ["K", "M", "G", "T"]
        .iter()
        .zip(1..)
        .find_map(|(unit, power)| Some((short.strip_suffix(unit)?, 10 * power)))
        .unwrap_or((short, 0));
    let number =
        number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0).ok_or("give a size, such as 500M or 4G")?;
    Ok((number * 2f64.powi(shift)) as usize)
}

impl Options {
    pub fn limits(&self) -> Limits {
        let limits = Limits::default().memory(self.max_memory).steps(self.max_steps.unwrap_or(u64::MAX));
        let limits = limits.nesting(self.max_nesting as usize).integer_bits(self.max_integer_bits as u64);
        self.max_time.map_or(limits, |time| limits.time(time))
    }

    /// Starts to time one query, sentence or scene, with the writing of its results.
    pub fn clock(&self) -> Clock {
        Clock::start(self.max_time)
    }

    /// For a command that accepts these flags, as all do, but has no use for them.
    pub fn hide_query_limits(command: clap::Command) -> clap::Command {
        let limits = ["max_steps", "max_time", "max_memory"];
        limits.iter().fold(command, |command, name| command.mut_arg(name, |flag| flag.hide(true)))
    }

    /// The options of whichever command was given.
    pub fn of_command(matches: &ArgMatches) -> Option<Options> {
        let (_, matches) =
            matches.subcommand().filter(|(_, matches)| matches.try_contains_id("max_nesting").is_ok())?;
        clap::FromArgMatches::from_arg_matches(matches).ok()
    }

    /// The stack that each thread needs, if that may be more than it has by default.
    pub fn large_stack(&self) -> Option<usize> {
        (self.max_nesting > DEFAULT_NESTING).then(|| (self.max_nesting as usize + 1024) * (8 << 10))
    }

    /// The text of a file, or with `-` of standard input.
    pub fn read(&self, path: &Path) -> Result<String, Report> {
        let read = if path == Path::new("-") {
            text::read(io::stdin(), self.max_file_size)
        } else {
            files::open(path).and_then(|file| text::read(file, self.max_file_size))
        };
        read.map_err(|error| miette!("cannot read `{}`: {error}", path.display()))
    }

    /// The name and the text of each file.
    pub fn read_all(&self, files: &[PathBuf]) -> Result<Vec<(String, String)>, Report> {
        files.iter().map(|path| Ok((path.display().to_string(), self.read(path)?))).collect()
    }

    /// An engine with nothing loaded, which may read any file.
    pub fn engine(&self) -> Engine {
        let (mut engine, most) = (Engine::new(), self.max_file_size);
        // Standard output is for answers.
        engine.set_try_sink(diagnostics::print);
        engine.set_limits(self.limits()).set_resolver(move |path| text::read(files::open(Path::new(path))?, most));
        engine
    }

    /// An engine with `files` loaded as one program.
    pub fn load(&self, files: &[PathBuf]) -> Result<Engine, Abort> {
        self.load_into(self.engine(), files)
    }

    pub fn load_into(&self, mut engine: Engine, files: &[PathBuf]) -> Result<Engine, Abort> {
        let texts = self.read_all(files)?;
        engine.load_all(texts.iter().map(|(name, text)| (&**name, &**text)))?;
        Ok(engine)
    }
}

/// The given files, and the programs below the given folders. Hidden entries and links to folders are passed over.
pub fn programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Report> {
    let (mut folders, mut files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| path.is_dir());
    while let Some(folder) = folders.pop() {
        let unreadable = |error| miette!("cannot read `{}`: {error}", folder.display());
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().to_string_lossy().starts_with('.') {
            } else if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fpatr")) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
