//! The people who have been here: each has a profile, and a folder of sessions and exercises.

#[cfg(feature = "window")]
mod export;
#[cfg(feature = "window")]
mod files;
#[cfg(feature = "window")]
mod journal;
mod lock;
#[cfg(feature = "window")]
mod name_inside;
#[cfg(feature = "window")]
mod provenance;
#[cfg(feature = "window")]
mod recovery;
#[cfg(feature = "window")]
mod removal;
#[cfg(feature = "window")]
mod rename;
#[cfg(feature = "window")]
mod steps;
#[cfg(feature = "window")]
mod stored_session;
#[cfg(feature = "window")]
mod takes;
#[cfg(all(test, feature = "window"))]
mod tests;
#[cfg(feature = "window")]
mod trim;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;

#[cfg(feature = "window")]
pub use files::PersonFiles;
pub use lock::RecordingLock;
#[cfg(feature = "window")]
pub use stored_session::StoredSession;

use super::config::{ConfigFolder, ConfigKind};
use super::dates::NAME_FORMAT;
use super::names::{self, file_stem};
use crate::settings::Settings;

/// With the date and an ending, this many of the widest characters still fit a file's name.
const MAX_TITLE_CHARS: usize = 50;
/// The title of a recording that is not an exercise.
const FREE_PLAYING: &str = "kinetone";

/// Where profiles and recordings are kept.
#[derive(Clone)]
pub struct People {
    pub config: ConfigFolder,
    /// For recordings that are nobody's. Older releases put everybody's here.
    loose: PathBuf,
    /// Holds a folder for each person.
    folders: PathBuf,
    /// The user's documents, or else beside the recordings.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    exports: PathBuf,
}

impl People {
    pub fn of_user() -> Self {
        let config = ConfigFolder::of_user();
        let people = match dirs::audio_dir() {
            Some(music) => Self::within(config, &music.join("Kinetone")),
            // A history must not depend on the folder in which the program is started.
            None => {
                Self { folders: config.path().join("people"), loose: PathBuf::new(), exports: PathBuf::new(), config }
            }
        };
        Self { exports: dirs::document_dir().unwrap_or(people.exports), ..people }
    }

    pub fn within(config: ConfigFolder, recordings: &Path) -> Self {
        Self { config, loose: recordings.into(), folders: recordings.join("People"), exports: recordings.into() }
    }

    /// It need not exist yet.
    pub fn folder_of(&self, name: &str) -> PathBuf {
        names::find(&self.folders, "", name)
            .map_or_else(|| self.folders.join(file_stem(&names::composed(name))), |(_, path)| path)
    }

    /// For a recording that a key, a button or an exercise of this title starts. If its folder cannot be made, it goes to the current one.
    pub fn new_recording_path(&self, person: &str, exercise: Option<&str>) -> PathBuf {
        let own = names::checked(person).ok().map(|name| self.folder_of(name));
        let folder = own.into_iter().chain([self.loose.clone()]).find(|folder| fs::create_dir_all(folder).is_ok());
        folder.unwrap_or_default().join(format!("{}.wav", dated(exercise.unwrap_or(FREE_PLAYING))))
    }

    /// Lays the person's profile, if they have one, over `settings`.
    pub fn apply_profile(&self, settings: &mut Settings, name: &str) -> Result<()> {
        if let Some(path) = self.config.find(ConfigKind::Profiles, name) {
            settings.apply_file(&path)?;
        }
        // Not the name inside the file, which may be a copy of another's.
        settings.session.name =
            self.config.spelling(ConfigKind::Profiles, name).unwrap_or_else(|| names::composed(name));
        Ok(())
    }

    /// Makes one change to the profile of the person in `in_force`, which supplies only what the profile lacks.
    pub fn change_profile(&self, in_force: &Settings, change: impl FnOnce(&mut Settings)) -> Result<()> {
        /// A fit and the window save from different threads.
        static CHANGING: Mutex<()> = Mutex::new(());
        let _turn = CHANGING.lock().unwrap_or_else(PoisonError::into_inner);
        let mut stored = in_force.clone();
        self.apply_profile(&mut stored, &in_force.session.name)?;
        change(&mut stored);
        self.config.save(ConfigKind::Profiles, &in_force.session.name, &stored)
    }
}

/// A safe name for a file or a folder that is made now.
fn dated(title: &str) -> String {
    format!("{}-{}", file_stem(&title_in_name(title)), jiff::Zoned::now().strftime(NAME_FORMAT))
}

fn title_in_name(title: &str) -> String {
    title.chars().take(MAX_TITLE_CHARS).collect()
}
