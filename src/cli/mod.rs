//! The commands: they read the command line, call the rest, and print.

mod arguments;
mod devices;
mod listen;
mod live;
mod place;
mod render;
mod report;
mod setup;

use std::fmt;
use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use arguments::{Cli, Command, Live};

/// Marks an error as the caller's, for exit status 2.
#[derive(Debug)]
struct WrongCall(anyhow::Error);

impl fmt::Display for WrongCall {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:#}", self.0)
    }
}

impl std::error::Error for WrongCall {}

fn wrong_call(error: anyhow::Error) -> anyhow::Error {
    WrongCall(error).into()
}

/// Runs the program with the process's own arguments.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    crate::interrupt::listen();
    exit_status(dispatch(cli)).into()
}

fn dispatch(Cli { command, live }: Cli) -> Result<()> {
    if command.is_some() && live != Live::default() {
        return Err(wrong_call(anyhow::anyhow!(
            "options go after the command, as in `kinetone render clip.mp4 --preset classic`"
        )));
    }
    match command.unwrap_or(Command::Live(live)) {
        Command::Live(arguments) => live::run(&arguments),
        Command::Devices(format) => devices::run(&format),
        Command::Render(arguments) => render::render(&arguments),
        Command::Track(arguments) => render::track(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Place(arguments) => place::run(&arguments),
        Command::Listen(arguments) => listen::run(&arguments),
        Command::Settings(arguments) => setup::print_settings(&arguments),
    }
}

/// Reports an error, if there is one.
fn exit_status(result: Result<()>) -> u8 {
    let Err(error) = result else { return 0 };
    crate::say(&format!("{error:#}"));
    if error.is::<WrongCall>() { 2 } else { 1 }
}

/// Writes a page, or a table if the name ends in .csv, and says so.
fn write_result(path: Option<&std::path::Path>, text: impl FnOnce(bool) -> Result<String>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    crate::store::Output::create(path)?
        .commit_text(&text(path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")))?)?;
    crate::say(&format!("wrote {}", path.display()));
    Ok(())
}

/// A result, on standard output. A reader that has gone, as `head` does, is no fault.
fn print(text: impl fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(anyhow::anyhow!("cannot print the result: {error}"))
        }
        _ => Ok(()),
    }
}
