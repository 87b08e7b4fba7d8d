//! Running a command and measuring it.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// The least of each figure over the runs, and what the last one printed.
pub struct Measure {
    pub cpu: f64,
    pub wall: f64,
    pub megabytes: f64,
    pub output: String,
}

/// Runs the commands in turn, `runs` times over, so that a slow spell of the machine falls on them alike.
pub fn measure(commands: &mut [Command], runs: usize) -> Vec<Measure> {
    let blank = || Measure { cpu: f64::MAX, wall: f64::MAX, megabytes: f64::MAX, output: String::new() };
    let mut measures: Vec<Measure> = commands.iter().map(|_| blank()).collect();
    for _ in 0..runs {
        for (command, best) in commands.iter_mut().zip(&mut measures) {
            let start = Instant::now();
            let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
            let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
            best.output.clear();
            child.stdout.take().unwrap().read_to_string(&mut best.output).unwrap();
            let ended = child.wait4().unwrap();
            assert!(ended.status.success(), "{command:?} failed");
            best.wall = best.wall.min(start.elapsed().as_secs_f64());
            best.cpu = best.cpu.min((ended.rusage.utime + ended.rusage.stime).as_secs_f64());
            best.megabytes = best.megabytes.min(ended.rusage.maxrss as f64 / 1e6);
        }
    }
    measures
}

pub fn scratch_file(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

pub fn workload(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads").join(name)).unwrap()
}

pub fn fpatr(program: &Path, goal: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpatr"));
    command.arg("run").arg(program).args(["-q", goal]);
    command
}

/// Whether the command line names this row, or names none.
pub fn is_wanted(name: &str) -> bool {
    let mut names = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).peekable();
    names.peek().is_none() || names.any(|wanted| wanted == name)
}
