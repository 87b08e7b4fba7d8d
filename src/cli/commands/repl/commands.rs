//! The REPL's commands, which start with a colon.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::ValueEnum;
use fpatr::{NameKind, Progress};
use miette::miette;

use super::change::Change;
use super::session::{Manner, Outcome, Session};
use super::{interrupt, transfer};
use crate::cli::files;
use crate::cli::flags::search;
use crate::cli::flags::watch::{self, Format, Watch};

pub struct Command {
    pub name: &'static str,
    arguments: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Outcome,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Outcome,
) -> Command {
    Command { name, arguments, help, run }
}

pub const COMMANDS: &[Command] = &[
    command("next", "", "the next answer; also `;`", |session, _| session.go_on(false)),
    command("all", "[GOAL]", "all the answers that are left, or all of GOAL", Session::all),
    command("one", "GOAL", "only the first answer, even from a pipe", |session, goal| {
        session.ask_as(goal, Manner { gives_all: false, ..session.manner })
    }),
    command("and", "GOAL", "build on the last answer; also `, GOAL`", |session, goal| {
        session.ask(goal, true, session.manner)
    }),
    command("search", "ORDER", search::SPELLINGS, |session, order| {
        session.search = search::parse(order).map_err(|problem| miette!("{problem}"))?;
        Ok(())
    }),
    command("undo", "[N]", "go back N steps", Session::undo),
    command("save", "NAME", "name the present program and answer", Session::save),
    command("restore", "[NAME]", "return to them, or list the names", Session::restore),
    command("export", "FILE", "write the answer to a file, with its waiting goals", |session, file| {
        Ok(transfer::export(&session.now.state()?, &unquoted(file))?)
    }),
    command("import", "FILE", "go on from such a file, with the same program", Session::import),
    command("why", "[GOAL]", "why the last query, or GOAL, has no answer or waits", Session::why),
    command(
        "conflict",
        "[CHECK]",
        "the fewest added goals that have no answer, with CHECK after them",
        Session::conflict,
    ),
    command("trace", "[on|off|GOAL]", "show calls, sleeps, wakes, narrowing and backtracking", |session, text| {
        session.switch(text, |manner| &mut manner.watch.trace)
    }),
    command("stats", "[on|off|GOAL]", "count them", |session, text| {
        session.switch(text, |manner| &mut manner.watch.stats)
    }),
    command("time", "[on|off|GOAL]", "time queries", |session, text| {
        session.switch(text, |manner| &mut manner.is_timed)
    }),
    command(
        "show",
        "[FORMAT [FILE]]",
        "the last answer as matrix, dot, svg, latex, patr, json, yaml or toml",
        Session::show,
    ),
    command("sorts", "[FILE]", "the hierarchy of sorts, for Graphviz", |session, file| {
        put(&session.now.engine.sorts_as_dot()?, file)
    }),
    command("add", "FACT", "add a fact of a dynamic clause", |session, fact| session.change(fact, true)),
    command("remove", "FACT", "remove one", |session, fact| session.change(fact, false)),
    command("load", "FILE", "add a file to the program", Session::load),
    command("reload", "", "read the files again, and keep what was typed", |session, _| session.load_files(Vec::new())),
    command("doc", "NAME", "the comment and the definition of a name", Session::doc),
    command("help", "", "this list", |_, _| help()),
    command("quit", "", "leave; also Ctrl-D", |session, _| {
        session.has_quit = true;
        Ok(())
    }),
];

const MOST_STATEMENTS_SHOWN: usize = 20;

fn help() -> Outcome {
    let mut out = io::stdout();
    writeln!(out, "Type a query, such as `member(X, [1, 2])`, or a declaration, such as `double(X) -> 2 * X.`")?;
    writeln!(out, "`name(a, b).` adds a fact unless a file defines `name`; with `?-` before it, it always asks.\n")?;
    for Command { name, arguments, help, .. } in COMMANDS {
        writeln!(out, "  {:<24}{help}", format!(":{name} {arguments}"))?;
    }
    Ok(())
}

/// Writes to the file, or without one to the output.
fn put(text: &str, file: &str) -> Outcome {
    if file.is_empty() {
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    Ok(files::write(&unquoted(file), text)?)
}

/// A path may be typed as it is, in quotes, or with its spaces escaped as completion does it.
fn unquoted(path: &str) -> PathBuf {
    let inside = |quote| path.trim_end_matches('.').strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or_else(|| path.replace("\\ ", " ").into(), PathBuf::from)
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

impl Session {
    pub fn command(&mut self, line: &str) -> Outcome {
        let (word, argument) = first_word(&line[1..]);
        let word = word.trim_end_matches('.');
        let fitting: Vec<&Command> = COMMANDS.iter().filter(|command| command.name.starts_with(word)).collect();
        let [command] = fitting[..] else {
            let names: Vec<String> = fitting.iter().map(|command| format!("`:{}`", command.name)).collect();
            let help = if names.is_empty() {
                "`:help` lists the commands".to_owned()
            } else {
                format!("it could be {}", names.join(" or "))
            };
            return Err(miette!(help = help, "there is no command `:{word}`").into());
        };
        if argument.is_empty() && command.arguments.starts_with(char::is_alphabetic) {
            return Err(miette!("write `:{} {}`", command.name, command.arguments).into());
        } else if !(command.name == "undo" && self.is_interactive) {
            self.load_pending(false)?;
        }
        (command.run)(self, argument)
    }

    fn ask_as(&mut self, goal: &str, manner: Manner) -> Outcome {
        self.ask(goal.strip_prefix(',').unwrap_or(goal).trim(), goal.starts_with(','), manner)
    }

    fn all(&mut self, goal: &str) -> Outcome {
        if goal.is_empty() { self.go_on(true) } else { self.ask_as(goal, Manner { gives_all: true, ..self.manner }) }
    }

    fn switch(&mut self, argument: &str, setting: fn(&mut Manner) -> &mut bool) -> Outcome {
        let mut manner = self.manner;
        let is_on = setting(&mut manner);
        *is_on = if argument.is_empty() { !*is_on } else { argument != "off" };
        if !matches!(argument, "" | "on" | "off") {
            return self.ask_as(argument, manner);
        }
        self.remark(if *is_on { "on" } else { "off" })?;
        self.manner = manner;
        Ok(())
    }

    fn undo(&mut self, count: &str) -> Outcome {
        let count: usize = if count.is_empty() {
            1
        } else {
            count.parse().map_err(|_| miette!("`{count}` is not a number of steps"))?
        };
        let most = self.past.len() + self.pending.len();
        if count > most {
            return Err(miette!("cannot go back {count}: the number of steps so far is {most}").into());
        }
        let dropped = count.min(self.pending.len());
        self.pending.truncate(self.pending.len() - dropped);
        if let Some(earlier) = self.past.drain(self.past.len() + dropped - count..).next() {
            let (declarations, before) = earlier.declarations;
            (self.now, self.pending) = (Rc::unwrap_or_clone(earlier.moment), declarations[..before].to_vec());
        }
        self.asked = None;
        self.show_state()
    }

    fn save(&mut self, name: &str) -> Outcome {
        self.saved.insert(name.to_owned(), self.now.clone());
        Ok(())
    }

    fn restore(&mut self, name: &str) -> Outcome {
        let names = Vec::from_iter(self.saved.keys().map(String::as_str)).join(", ");
        let names = if names.is_empty() { "nothing is saved".to_owned() } else { format!("saved: {names}") };
        if name.is_empty() {
            return Ok(writeln!(io::stdout(), "{names}")?);
        }
        self.move_to(self.saved.get(name).cloned().ok_or_else(|| miette!(help = names, "no state is named `{name}`"))?);
        self.show_state()
    }

    fn import(&mut self, file: &str) -> Outcome {
        let bytes = transfer::read(&unquoted(file), self.options.max_file_size)?;
        self.move_to(self.now.with_saved(bytes)?);
        self.show_state()
    }

    /// Queries run unwatched, at full speed, so this runs the last one again.
    fn why(&mut self, goal: &str) -> Outcome {
        if !goal.is_empty() {
            let mut manner = self.manner;
            manner.watch.why = true;
            return self.ask_as(goal, manner);
        }
        let asked = self.asked.as_mut().ok_or_else(|| miette!("there is no query to explain"))?;
        Watch { why: true, ..Watch::default() }.allow(&asked.request.search)?;
        let (mut query, out) = (asked.request.start(&asked.from.state()?)?.with_reasons(), &mut io::stdout());
        let mut progress = interrupt::advance(&mut query)?;
        for _ in 1..asked.answers {
            if let Progress::Answer(_) = progress {
                progress = interrupt::advance(&mut query)?;
            }
        }
        match progress {
            Progress::Answer(answer) if answer.is_settled() && query.proofs().is_empty() => {
                writeln!(out, "the query has an answer, and nothing waits")?
            }
            Progress::Answer(_) => watch::write_waiting(&query, out)?,
            Progress::Paused => self.remark("interrupted")?,
            _ => watch::write_failures(&query, &self.data, out)?,
        }
        Ok(())
    }

    fn conflict(&mut self, check: &str) -> Outcome {
        let failed = self.asked.as_mut().filter(|asked| asked.answers == 0);
        let failed = failed.map(|asked| (&mut asked.from, Some(asked.request.goal.clone())));
        let (moment, last) = failed.unwrap_or((&mut self.now, None));
        let (start, mut goals) = moment.choices()?;
        goals.extend(last);
        let lines = match start.smallest_conflict(&goals, if check.is_empty() { "true" } else { check })? {
            None => vec!["there is no conflict".to_owned()],
            Some(conflict) if conflict.is_empty() => {
                vec![format!("`{check}` has no answer even without the added goals")]
            }
            Some(conflict) => {
                let goals = conflict.into_iter().map(|at| format!("  {}", goals[at].trim()));
                ["these cannot all hold:".to_owned()].into_iter().chain(goals).collect()
            }
        };
        Ok(lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}"))?)
    }

    fn show(&mut self, arguments: &str) -> Outcome {
        let (name, file) = first_word(arguments);
        let unknown = |_| {
            miette!(
                help = "the formats are matrix, dot, svg, latex, patr, json, yaml and toml",
                "there is no format `{name}`"
            )
        };
        let format = if name.is_empty() { Format::Matrix } else { Format::from_str(name, true).map_err(unknown)? };
        put(&format.draw(&self.now.state()?, self.width())?, file)
    }

    fn change(&mut self, fact: &str, adds: bool) -> Outcome {
        match self.now.with_change(Change::read(fact, adds)?)? {
            Some(next) => self.move_to(next),
            None if adds => self.remark("that is a fact already")?,
            None => return Err(miette!("there is no fact `{}` to remove", fact.trim_end_matches('.')).into()),
        }
        Ok(())
    }

    fn load(&mut self, file: &str) -> Outcome {
        self.load_files(vec![unquoted(file)])
    }

    /// Reads the present files again, with `added`. After an error the program is as it was.
    pub fn load_files(&mut self, added: Vec<PathBuf>) -> Outcome {
        let added = if added.is_empty() { std::mem::take(&mut self.unloaded) } else { added };
        self.unloaded = added.iter().filter(|path| path.is_file()).cloned().collect();
        let mut files = self.now.files.clone();
        let is_same = |a: &Path, b: &Path| a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b));
        for path in added {
            if !files.iter().any(|known| is_same(known, &path)) {
                files.push(path);
            }
        }
        self.move_to(self.now.with_files(files, &self.data, &self.options)?);
        self.unloaded.clear();
        let names: Vec<_> = self.now.files.iter().map(|path| path.to_string_lossy()).collect();
        Ok(self.remark(&if names.is_empty() {
            "no file is loaded".to_owned()
        } else {
            format!("loaded {}", names.join(", "))
        })?)
    }

    fn doc(&mut self, name: &str) -> Outcome {
        let name = name.split('/').next().unwrap_or(name).trim_end_matches('.').trim_matches('\'');
        let mut definitions = self.now.engine.definitions()?;
        definitions.retain(|found| found.name() == name);
        if definitions.is_empty() {
            return Err(miette!("the program has no name `{name}`").into());
        }
        for found in definitions {
            let kind = match found.kind() {
                NameKind::Clause => "a clause",
                NameKind::Function => "a function",
                NameKind::Sort => "a sort",
                NameKind::Feature => "a feature",
                _ => "an atom",
            };
            let place = found.statements().first().map(|place| format!(", at {place}")).unwrap_or_default();
            self.show_source(&format!("% `{name}` is {kind}{place}"))?;
            found.documentation().lines().try_for_each(|line| self.show_source(format!("% {line}").trim_end()))?;
            let (shown, others) = found.statements().split_at(found.statements().len().min(MOST_STATEMENTS_SHOWN));
            shown.iter().try_for_each(|place| self.show_source(place.text()))?;
            if !others.is_empty() {
                self.show_source(&format!("% and {} more", others.len()))?;
            }
        }
        Ok(())
    }
}
