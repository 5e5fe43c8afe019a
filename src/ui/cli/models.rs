//! `models`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::json;

use super::arguments::Models;
use super::results::{print, print_json};
use crate::base::interrupt;
use crate::base::progress::Progress;
use crate::io::download::Download;
use crate::sensing::models::{self, State};
use crate::settings::Program;
use crate::sound::music::Source;
use crate::sound::music::font::{self, Font};

const SHOW_EVERY: Duration = Duration::from_millis(50);

/// One model's or font's line of the list.
struct Entry {
    name: &'static str,
    sha256: &'static str,
    state: &'static str,
    path: Option<String>,
}

pub fn run(arguments: &Models) -> Result<()> {
    let settings = arguments.shared.settings()?;
    let named = settings.tracking.models;
    let font = font_entry(&settings.music.soundfont);
    let fetched = if arguments.get { fetch(&named)? } else { Vec::new() };
    let entries = models::ALL.map(|model| {
        let (state, path) = match model.state(&named) {
            State::Whole(path) => ("whole", Some(path)),
            State::Damaged(path) => ("damaged", Some(path)),
            State::Missing => ("missing", None),
        };
        Entry { name: model.name, sha256: model.sha256, state, path: path.map(|path| path.display().to_string()) }
    });
    let are_whole = |for_a_body: bool| {
        let mut entries = entries.iter().zip(&models::ALL).filter(|(_, model)| model.is_for_a_body() == for_a_body);
        entries.all(|(entry, _)| entry.state == "whole")
    };
    let [ready, face_ready] = [true, false].map(are_whole);
    let folders = as_text(&models::folders(&named));
    if arguments.shared.format.json {
        let models = entries
            .map(|Entry { name, sha256, state, path }| json!({ "name": name, "sha256": sha256, "state": state, "path": path }));
        let soundfont = json!({ "state": font.state, "path": font.path });
        return print_json(
            &json!({ "models": models, "ready": ready, "face_ready": face_ready, "folders": folders, "fetched": as_text(&fetched), "soundfont": soundfont }),
        );
    }
    print("Models")?;
    for Entry { name, state, path, .. } in entries {
        print(format!("  {name:<21}{state:<9}{}", path.unwrap_or_default()).trim_end())?;
    }
    print(format!("Folders, in the order in which they are searched\n  {}", folders.join("\n  ")))?;
    print(if ready && face_ready {
        "A body can be followed."
    } else if ready {
        "A body can be followed, but not its face. `kinetone models --get` fetches that model."
    } else {
        "A body cannot be followed. `kinetone models --get` fetches what is missing or damaged."
    })?;
    print(format!("Instruments\n  {:<21}{:<9}{}", font.name, font.state, font.path.unwrap_or_default()).trim_end())?;
    print(if font.state == "whole" {
        "The worlds play on these instruments."
    } else {
        "The worlds have only built-in voices. Install fluidr3mono-gm-soundfont, or name a font with music.soundfont."
    })
}

/// Its piano is tried.
fn font_entry(named: &str) -> Entry {
    let path = font::find(named).filter(|path| path.exists());
    let state = match &path {
        None => "missing",
        Some(path) if Font::load(Some(path), &[Source::Program(Program(0))]).is_ok() => "whole",
        Some(_) => "damaged",
    };
    Entry { name: "SoundFont", sha256: "", state, path: path.map(|path| path.display().to_string()) }
}

fn as_text(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}

fn fetch(named: &str) -> Result<Vec<PathBuf>> {
    let download = Download::start(named)?;
    let progress = Progress::new();
    loop {
        if let Some(result) = download.wait(SHOW_EVERY) {
            return result;
        }
        ensure!(!interrupt::requested(), "interrupted; only the models that had come whole are kept");
        progress.show_share(download.share_done());
    }
}
