//! `report`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::arguments::Report;
use super::results::{Results, print_json};
use crate::base::console::say;
use crate::base::text::Decoded;
use crate::base::text::table::Table;
use crate::io::store::{are_kinetones_signals, changes_path, events_path, signals_path};
use crate::session::report::{self, MOVEMENTS_HEADER, Session};

/// The extensions of the other files that have a track's name.
const BESIDE_A_TRACK: [&str; 4] = ["wav", "mid", "toml", "html"];

pub fn run(arguments: &Report) -> Result<()> {
    let settings = arguments.shared.settings()?;
    settings.picture.refuse("a report").map_err(super::wrong_call)?;
    let json = arguments.shared.format.json;
    let tracks = tracks_among(&arguments.tracks);
    let output =
        arguments.output.clone().or_else(|| tracks.last().filter(|_| !json).map(|track| track.with_extension("html")));
    arguments.shared.check_outputs(&settings, &[output.as_deref()], &tracks)?;
    let results = Results::create(output.as_deref())?;

    let sessions = tracks
        .iter()
        .map(|track| Session::read(track, &settings, &arguments.unsaid.hints()))
        .collect::<Result<Vec<_>>>()?;
    for session in &sessions {
        for warning in session.notices.iter().chain(&session.warnings) {
            say(warning);
        }
    }
    for session in &sessions {
        if session.movements.is_empty() {
            say(&format!("no movement was found in {}", session.file));
        }
        if let Some(note) = session.angles_note() {
            say(&format!("{}: {note}", session.file));
        }
        if let Some(company) = session.company.sentence().filter(|_| session.company.somebody_else_seen == Some(true)) {
            say(&format!("{}: {company}", session.file));
        }
    }
    results.write(|as_csv| if as_csv { Ok(report::to_csv(&sessions)) } else { report::to_html(&sessions) })?;
    if json { print_json(&json!({ "sessions": sessions })) } else { Ok(()) }
}

/// `*` names what lies beside the tracks too. If nothing else is named, reading those says what is wrong with them.
fn tracks_among(paths: &[PathBuf]) -> Vec<&Path> {
    let companions: HashSet<PathBuf> = paths
        .iter()
        .filter(|path| !has_extension(path, &BESIDE_A_TRACK))
        .flat_map(|track| {
            let beside = BESIDE_A_TRACK.map(|extension| track.with_extension(extension));
            beside.into_iter().chain([events_path(track), changes_path(track), signals_path(track)])
        })
        .collect();
    let all = || paths.iter().map(PathBuf::as_path);
    let is_track = |path: &&Path| !companions.contains(*path) && !is_another_kind(path);
    let tracks: Vec<&Path> = all().filter(is_track).collect();
    if tracks.is_empty() { all().collect() } else { tracks }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// An earlier report, a profile, or what `--pose` or `--signals` has written, which may have any name.
fn is_another_kind(path: &Path) -> bool {
    let has_columns = |names: &[&str]| Decoded::sniff(path).is_ok_and(|text| Table::new(text, names).is_ok());
    path.is_file()
        && (has_extension(path, &["html", "pdf", "toml"])
            || are_kinetones_signals(path)
            || has_columns(&MOVEMENTS_HEADER[..5])
            || has_columns(&["set", "index", "name", "visibility"]))
}
