//! The `fpatr` command.

mod cli;

fn main() -> std::process::ExitCode {
    // A command ends, and its names count against `--max-memory` where they are made.
    fpatr::Engine::limit_names(usize::MAX);
    cli::main()
}
