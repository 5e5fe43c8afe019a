//! `report`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::arguments::Report;
use super::results::{Results, print_json};
use crate::base::console::say;
use crate::io::store::events_path;
use crate::session::report::{self, Session};

pub fn run(arguments: &Report) -> Result<()> {
    let settings = arguments.shared.settings()?;
    let json = arguments.shared.format.json;
    // `*.csv` names the events too, and those are read with their tracks.
    let is_companion = |path: &Path| arguments.tracks.iter().any(|track| events_path(track) == path);
    let tracks: Vec<&Path> = arguments.tracks.iter().map(PathBuf::as_path).filter(|path| !is_companion(path)).collect();
    let output =
        arguments.output.clone().or_else(|| tracks.last().filter(|_| !json).map(|track| track.with_extension("html")));
    arguments.shared.check_outputs(&settings, &[output.as_deref()], &tracks)?;
    let results = Results::create(output.as_deref())?;

    let sessions = tracks.iter().map(|track| Session::read(track, &settings)).collect::<Result<Vec<_>>>()?;
    for session in &sessions {
        for warning in &session.warnings {
            say(warning);
        }
    }
    for session in &sessions {
        if session.movements.is_empty() {
            say(&format!("no movement was found in {}", session.file));
        }
    }
    results.write(|as_csv| if as_csv { Ok(report::to_csv(&sessions)) } else { report::to_html(&sessions) })?;
    if json { print_json(&json!({ "sessions": sessions })) } else { Ok(()) }
}
