//! The commands: they read the command line, call the rest, and print.

mod analyze;
mod arguments;
mod devices;
mod listen;
mod live;
mod locate;
mod manual;
mod models;
mod place;
mod render;
mod report;
mod results;
mod setup;
mod signals;

use std::fmt;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::base::console::without_passwords;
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
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        let message = error.to_string();
        if message == without_passwords(&message) {
            error.exit();
        }
        eprint!("{}", without_passwords(&message));
        std::process::exit(error.exit_code());
    });
    crate::base::interrupt::listen();
    exit_status(dispatch(cli)).into()
}

fn dispatch(Cli { command, live }: Cli) -> Result<()> {
    if command.is_some() && live != Live::default() {
        return Err(wrong_call(anyhow::anyhow!(
            "options go after the command, as in `kinetone render clip.mp4 --preset classic`"
        )));
    }
    let command = command.unwrap_or(Command::Live(live));
    let recovered = recover(matches!(command, Command::Live(_)));
    for news in &recovered {
        crate::base::console::say(news);
    }
    match command {
        Command::Live(arguments) => live::run(&arguments, &recovered),
        Command::Devices(format) => devices::run(&format),
        Command::Signals(format) => signals::run(&format),
        Command::Models(arguments) => models::run(&arguments),
        Command::Render(arguments) => render::render(&arguments),
        Command::Track(arguments) => render::track(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Place(arguments) => place::run(&arguments),
        Command::Listen(arguments) => listen::run(&arguments),
        Command::Analyze(arguments) => analyze::run(&arguments),
        Command::Locate(arguments) => locate::run(&arguments),
        Command::Manual(arguments) => manual::run(&arguments),
        Command::Settings(arguments) => setup::print_settings(&arguments),
    }
}

/// Clears up after a window that was killed while it changed somebody's files. Only a live session takes the time to
/// look for hidden folders too. Gives what to tell the user.
#[cfg(feature = "window")]
fn recover(is_live: bool) -> Vec<String> {
    let people = crate::io::store::People::of_user();
    let mut news = people.recover();
    if is_live {
        news.extend(people.uncover());
    }
    news
}

#[cfg(not(feature = "window"))]
fn recover(_: bool) -> Vec<String> {
    Vec::new()
}

/// Reports an error, if there is one.
fn exit_status(result: Result<()>) -> u8 {
    let Err(error) = result else { return 0 };
    crate::base::console::say(&format!("{error:#}"));
    if error.is::<WrongCall>() { 2 } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_in_the_manual_is_one_that_the_program_takes() {
        let pages =
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap().map(|page| page.unwrap().path());
        let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
        let text: String = pages.map(|page| std::fs::read_to_string(page).unwrap()).collect();
        let blocks = text.split("```sh").skip(1).filter_map(|rest| rest.split("```").next());
        let commands: Vec<&str> = blocks.flat_map(str::lines).filter(|line| line.starts_with("kinetone")).collect();
        assert!(commands.len() > 30);
        for command in commands {
            let parsed = Cli::try_parse_from(command.split_whitespace().take_while(|word| *word != ">"));
            assert!(parsed.is_ok(), "{command}");
        }
    }
}
