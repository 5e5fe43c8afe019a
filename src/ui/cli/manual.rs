//! `manual`: the man pages and the shells' completions, from the command line's own grammar.

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::{Cli, Manual};

pub fn run(Manual { folder }: &Manual) -> Result<()> {
    let write = || -> std::io::Result<()> {
        std::fs::create_dir_all(folder)?;
        clap_mangen::generate_to(Cli::command().disable_help_subcommand(true), folder)?;
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            clap_complete::generate_to(shell, &mut Cli::command(), "kinetone", folder)?;
        }
        Ok(())
    };
    write().with_context(|| format!("cannot write to {}", folder.display()))
}
