//! Where a command's results go: standard output, and a page or a table.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::io::store::Output;

/// The file that `-o` names, if any. It is made ready first, so that a wrong name costs no work.
pub struct Results(Option<(Output, PathBuf)>);

impl Results {
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        Ok(Self(Some((Output::create(path)?, path.to_owned()))))
    }

    /// `text` is told whether the name ends in .csv.
    pub fn write(self, text: impl FnOnce(bool) -> Result<String>) -> Result<()> {
        let Some((output, path)) = self.0 else { return Ok(()) };
        output.commit_text(&text(path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")))?)?;
        crate::base::console::say(&format!("wrote {}", path.display()));
        Ok(())
    }
}

pub fn print(text: impl std::fmt::Display) -> Result<()> {
    printed(writeln!(io::stdout(), "{text}"))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    let written = serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from);
    printed(written.and_then(|()| writeln!(out)).and_then(|()| out.flush()))
}

/// A reader that has gone, as `head` does, is no fault.
fn printed(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(anyhow!("cannot print the result: {error}")),
        _ => Ok(()),
    }
}
