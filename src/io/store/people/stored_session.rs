//! One recording on the disk: which of its files are Kinetone's, and what they say of it.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jiff::civil::DateTime;

use super::provenance::{is_kinetones, name_in_settings};
use crate::base::text::Decoded;
use crate::base::text::cells::plain_text;
use crate::base::text::table::Table;
use crate::io::store::dates::{self, NAME_FORMAT, session_date};
use crate::io::store::events::event_in;
use crate::io::store::recording_file::RecordingFile;
use crate::rehab::Attempt;

/// The files of one recording, and what they say of it.
#[derive(Clone, Debug, Default)]
pub struct StoredSession {
    pub(super) folder: PathBuf,
    pub(super) stem: String,
    /// Of the files that there are. Once they have been examined, only those that Kinetone wrote.
    pub(super) kinds: Vec<RecordingFile>,
    /// Everybody who is named inside.
    pub(super) named: Vec<String>,
    /// Its settings say that it was recorded with no name.
    pub(super) is_nobodys: bool,
    /// Kinetone recorded it for the person, and not to a place that the user chose. Only then is it deleted with them.
    pub(super) goes_with_person: bool,
    pub date: Option<DateTime>,
    /// The title of its first exercise. Empty for free playing.
    pub exercise: String,
    pub attempts: Vec<Attempt>,
}

impl StoredSession {
    /// For a recording in any place.
    pub fn at(track: &Path) -> Self {
        let mut session = Self {
            folder: track.parent().unwrap_or(Path::new("")).into(),
            stem: track.file_stem().unwrap_or_default().to_string_lossy().into(),
            ..Self::default()
        };
        session.kinds = RecordingFile::ALL.into_iter().filter(|&kind| session.file(kind).is_file()).collect();
        session.read();
        session
    }

    /// The plain files of a folder that have a recording's endings, by their stems. None is read yet.
    pub(super) fn candidates_in(folder: &Path) -> Result<Vec<Self>> {
        let mut groups: BTreeMap<String, Vec<RecordingFile>> = BTreeMap::new();
        for entry in entries_of(folder)? {
            if entry.file_type().is_ok_and(|kind| kind.is_file())
                && let Some(name) = entry.file_name().to_str().filter(|name| !name.starts_with('.'))
                && let Some((stem, kind)) = RecordingFile::split(name)
            {
                groups.entry(stem.into()).or_default().push(kind);
            }
        }
        Ok(groups
            .into_iter()
            .map(|(stem, kinds)| Self { folder: folder.into(), stem, kinds, ..Self::default() })
            .collect())
    }

    /// The candidate without other people's files, if what remains is a recording.
    pub(super) fn examined(mut self) -> Option<Self> {
        let has_sound = self.has_recorded_sound();
        let has_date_line = self.has(RecordingFile::Settings) && dates::in_settings(&self.track()).is_some();
        let is_dated = self.title().is_some();
        if !(has_sound || has_date_line || is_dated) {
            return None;
        }
        // A crash just after a file was made leaves it empty.
        let is_empty = |kind| self.file(kind).metadata().is_ok_and(|about| about.len() == 0);
        self.kinds =
            self.kinds.iter().copied().filter(|&kind| is_empty(kind) || is_kinetones(&self.file(kind), kind)).collect();
        self.read();
        // The sound may have been removed to save room, and the first release wrote no date into the settings.
        let is_recording = has_sound
            || (has_date_line && self.has(RecordingFile::Settings) && (is_dated || self.has_track()))
            || (is_dated && self.has_track() && !self.named.is_empty());
        is_recording.then_some(self)
    }

    pub fn track(&self) -> PathBuf {
        self.file(RecordingFile::Track)
    }

    pub fn has_track(&self) -> bool {
        self.has(RecordingFile::Track)
    }

    /// Whose it is. `None` for one that was made with no name.
    #[cfg(feature = "window")]
    pub fn person(&self) -> Option<&str> {
        self.named.first().map(String::as_str)
    }

    /// Whether it has exercises, and all were started by mistake.
    #[cfg(feature = "window")]
    pub fn is_a_false_start(&self) -> bool {
        !self.attempts.is_empty() && self.attempts.iter().all(Attempt::is_a_false_start)
    }

    /// Whether writing its report would replace somebody else's file.
    pub fn has_foreign_page(&self) -> bool {
        let page = self.file(RecordingFile::Report);
        page.metadata().is_ok_and(|about| about.len() > 0) && !is_kinetones(&page, RecordingFile::Report)
    }

    pub(super) fn has(&self, kind: RecordingFile) -> bool {
        self.kinds.contains(&kind)
    }

    pub(super) fn has_recorded_sound(&self) -> bool {
        self.has(RecordingFile::Sound) && is_kinetones(&self.file(RecordingFile::Sound), RecordingFile::Sound)
    }

    pub(super) fn file(&self, kind: RecordingFile) -> PathBuf {
        self.folder.join(format!("{}.{}", self.stem, kind.extension()))
    }

    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.kinds.iter().map(|&kind| self.file(kind))
    }

    /// What comes before the date in a stem such as `Reach-2026-01-05-093000-2`. `None` if there is no date.
    pub(super) fn title(&self) -> Option<&str> {
        let without_number = self.stem.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('-');
        [Some(self.stem.as_str()), without_number].into_iter().flatten().find_map(|stem| {
            let is_date_after = |at: &usize| DateTime::strptime(NAME_FORMAT, &stem[at + 1..]).is_ok();
            Some(&stem[..stem.rmatch_indices('-').map(|(at, _)| at).find(is_date_after)?])
        })
    }

    /// A damaged file gives what can be read of it.
    fn read(&mut self) {
        self.date = session_date(&self.track());
        let name =
            self.has(RecordingFile::Settings).then(|| name_in_settings(&self.file(RecordingFile::Settings))).flatten();
        self.add_name(name.clone().unwrap_or_default());
        if self.has(RecordingFile::Events) {
            let _ = self.read_events();
        }
        self.is_nobodys = name.is_some() && self.named.is_empty();
    }

    fn read_events(&mut self) -> Result<()> {
        let mut table = Table::new(Decoded::open(&self.file(RecordingFile::Events))?, &["time", "event", "target"])?;
        self.attempts.clear();
        while table.advance()? {
            let cell = |name| plain_text(table.text(table.column(name)));
            let event = cell("event");
            // A row that a crash has cut short may hold half a name.
            if event.is_empty() {
                continue;
            }
            self.add_name(cell("person"));
            if let Ok((time_s, event)) = event_in(&table) {
                Attempt::add_to(&mut self.attempts, time_s, &event);
            }
            if self.exercise.is_empty() {
                self.exercise = cell("exercise");
            }
        }
        Ok(())
    }

    fn add_name(&mut self, name: String) {
        /// A recording has one person. This is room for their spellings, and keeps a damaged file from taking long.
        const MOST_NAMES: usize = 16;
        if !name.is_empty() && self.named.len() < MOST_NAMES && !self.named.contains(&name) {
            self.named.push(name);
        }
    }
}

/// In the order of their names. A folder that is not there has none, and the empty path is the current folder.
pub(super) fn entries_of(folder: &Path) -> Result<Vec<fs::DirEntry>> {
    let mut entries: Vec<fs::DirEntry> = match fs::read_dir(Path::new(".").join(folder)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(Vec::new()),
        entries => entries.and_then(Iterator::collect),
    }
    .with_context(|| format!("cannot read the folder {}", folder.display()))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    Ok(entries)
}
