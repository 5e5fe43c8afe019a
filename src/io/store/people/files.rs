//! Which files are a person's. What is inside them decides, and a link is never one of them.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jiff::civil::DateTime;

use super::People;
use crate::base::text::cells::plain_text;
use crate::base::text::table::Table;
use crate::base::text::{self, Decoded, document};
use crate::io::store::config::ConfigKind;
use crate::io::store::dates::{NAME_FORMAT, session_date};
use crate::io::store::{names, wav};
use crate::rehab::EventKind;

pub(super) const EVENTS: &str = ".events.csv";
pub(super) const CHANGES: &str = ".changes.jsonl";
pub(super) const TRACK: &str = ".csv";
pub(super) const SETTINGS: &str = ".toml";
pub(super) const REPORT: &str = ".html";
const SOUND: &str = ".wav";
/// The first that fits counts.
const ENDINGS: [&str; 6] = [EVENTS, CHANGES, TRACK, SETTINGS, REPORT, SOUND];

/// The files of one recording, and what they say of it.
#[derive(Clone, Debug, Default)]
pub struct StoredSession {
    folder: PathBuf,
    pub(super) stem: String,
    /// Of the files that there are.
    pub(super) endings: Vec<&'static str>,
    /// Everybody who is named inside.
    named: Vec<String>,
    pub date: Option<DateTime>,
    /// The title of its first exercise. Empty for free playing.
    pub exercise: String,
    pub hits: usize,
    pub misses: usize,
}

impl StoredSession {
    /// For a recording in any place.
    pub fn at(track: &Path) -> Self {
        let mut session = Self {
            folder: track.parent().unwrap_or(Path::new("")).into(),
            stem: track.file_stem().unwrap_or_default().to_string_lossy().into(),
            ..Self::default()
        };
        session.endings = ENDINGS.into_iter().filter(|ending| session.file(ending).is_file()).collect();
        session.read();
        session
    }

    pub fn track(&self) -> PathBuf {
        self.file(TRACK)
    }

    pub fn has_track(&self) -> bool {
        self.endings.contains(&TRACK)
    }

    pub(super) fn file(&self, ending: &str) -> PathBuf {
        self.folder.join(format!("{}{ending}", self.stem))
    }

    /// By the date that ends its name, perhaps before a number, or by the mark in its sound.
    fn is_a_recording(&self) -> bool {
        let is_date = |text: &str| DateTime::strptime(NAME_FORMAT, text).is_ok();
        let ends_with_date = |stem: &str| stem.match_indices('-').any(|(at, _)| is_date(&stem[at + 1..]));
        let without_number = self.stem.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('-');
        ends_with_date(&self.stem)
            || without_number.is_some_and(ends_with_date)
            || (self.endings.contains(&SOUND) && wav::is_recording(&self.file(SOUND)))
    }

    /// A damaged file gives what can be read of it.
    fn read(&mut self) {
        self.date = session_date(&self.track());
        if self.endings.contains(&SETTINGS) {
            let entries = text::read(&self.file(SETTINGS)).and_then(|toml| document::entries(&toml));
            let name = entries.into_iter().flatten().find(|entry| entry.key == "session.name");
            self.add_name(name.and_then(|entry| document::text_of(&entry.value).ok()).unwrap_or_default());
        }
        if self.endings.contains(&EVENTS) {
            let _ = self.read_events();
        }
    }

    fn read_events(&mut self) -> Result<()> {
        let mut table = Table::new(Decoded::open(&self.file(EVENTS))?, &["time", "event", "target"])?;
        while table.advance()? {
            let cell = |name| plain_text(table.text(table.column(name)));
            let event = cell("event");
            // A row that a crash has cut short may hold half a name.
            if event.is_empty() {
                continue;
            }
            self.add_name(cell("person"));
            self.hits += usize::from(event == EventKind::Hit.name());
            self.misses += usize::from(event == EventKind::Miss.name());
            if self.exercise.is_empty() {
                self.exercise = cell("exercise");
            }
        }
        Ok(())
    }

    fn add_name(&mut self, name: String) {
        if !name.is_empty() && !self.named.contains(&name) {
            self.named.push(name);
        }
    }
}

/// All that is kept of one person.
pub struct PersonFiles {
    pub profile: Option<PathBuf>,
    /// Oldest first.
    pub sessions: Vec<StoredSession>,
    pub exercises: Vec<PathBuf>,
}

impl PersonFiles {
    /// The profile comes last.
    pub fn all(&self) -> Vec<PathBuf> {
        let sessions = self.sessions.iter().flat_map(|session| session.endings.iter().map(|end| session.file(end)));
        sessions.chain(self.exercises.clone()).chain(self.profile.clone()).collect()
    }
}

impl People {
    /// Those with a profile, and those who only have sessions in a folder.
    pub fn names(&self) -> Vec<String> {
        let mut known = self.config.names(ConfigKind::Profiles);
        for (name, folder) in names::list(&self.folders, "") {
            if !known.iter().any(|other| names::is_same(other, &name)) && !names::list(&folder, EVENTS).is_empty() {
                known.push(name);
            }
        }
        known.sort_by_key(|name| name.to_lowercase());
        known
    }

    pub fn files_of(&self, name: &str) -> Result<PersonFiles> {
        let name = names::checked(name)?;
        let folder = self.folder_of(name);
        ensure!(!folder.is_symlink(), "{} is a link to another folder, and is left alone", folder.display());
        let mut sessions = Vec::new();
        for (place, needs_the_name) in [(&folder, false), (&self.loose, true)] {
            for mut session in grouped(place)?.into_iter().filter(StoredSession::is_a_recording) {
                session.read();
                let names_another = session.named.iter().any(|other| !names::is_same(other, name));
                if !(names_another || needs_the_name && session.named.is_empty()) {
                    sessions.push(session);
                }
            }
        }
        sessions.sort_by_key(|session| session.date);
        let profile = self.config.find(ConfigKind::Profiles, name);
        Ok(PersonFiles { profile, sessions, exercises: exercises_in(&folder) })
    }

    /// The sounds of the recordings that are in nobody's folder, and of this person's if one is named. None is read.
    pub fn sounds_of(&self, name: &str) -> Vec<PathBuf> {
        let own = names::checked(name).ok().map(|name| self.folder_of(name));
        let groups = own.iter().chain([&self.loose]).flat_map(|folder| grouped(folder).unwrap_or_default());
        groups
            .filter(|group| group.endings.contains(&SOUND) && group.is_a_recording())
            .map(|group| group.file(SOUND))
            .collect()
    }

    /// The person's own exercise files, and then those that everybody shares.
    pub fn exercises_for(&self, name: &str) -> Vec<PathBuf> {
        let own = names::checked(name).map(|name| exercises_in(&self.folder_of(name))).unwrap_or_default();
        [own, exercises_in(&self.config.path().join("exercises"))].concat()
    }
}

/// The TOML files that are not the settings of a session.
fn exercises_in(folder: &Path) -> Vec<PathBuf> {
    let is_exercise =
        |group: &StoredSession| group.endings.contains(&SETTINGS) && !group.has_track() && !group.is_a_recording();
    grouped(folder).into_iter().flatten().filter(is_exercise).map(|group| group.file(SETTINGS)).collect()
}

/// The plain files of a folder that have a session's endings, by their stems. None is read yet.
fn grouped(folder: &Path) -> Result<Vec<StoredSession>> {
    let fault = || format!("cannot read the folder {}", folder.display());
    let entries = match fs::read_dir(Path::new(".").join(folder)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(Vec::new()),
        entries => entries.with_context(fault)?,
    };
    let mut groups: BTreeMap<String, Vec<&'static str>> = BTreeMap::new();
    for entry in entries {
        let entry = entry.with_context(fault)?;
        if entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Some(name) = entry.file_name().to_str().filter(|name| !name.starts_with('.'))
            && let Some((stem, ending)) = ENDINGS.iter().find_map(|end| Some((name.strip_suffix(end)?, end)))
        {
            groups.entry(stem.into()).or_default().push(ending);
        }
    }
    let session = |(stem, endings)| StoredSession { folder: folder.into(), stem, endings, ..StoredSession::default() };
    Ok(groups.into_iter().map(session).collect())
}
