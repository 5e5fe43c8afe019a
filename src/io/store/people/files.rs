//! Which files are a person's. What is inside them decides, and a link is never one of them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::provenance::{is_draft, is_kinetones, name_in_settings};
use super::stored_session::{StoredSession, entries_of};
use super::{FREE_PLAYING, People, title_in_name};
use crate::base::text;
use crate::io::store::config::ConfigKind;
use crate::io::store::names;
use crate::io::store::recording_file::RecordingFile;
use crate::rehab::Exercise;

/// The stem of a profile in a person's folder. A rename puts it there when they had one for each of two spellings.
pub(super) const SPARE_PROFILE: &str = "spare profile";
/// Files that a file manager leaves wherever it has been.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// All that is kept of one person.
#[derive(Default)]
pub struct PersonFiles {
    /// One for each spelling of the name. Most people have one.
    pub(super) folders: Vec<PathBuf>,
    /// The one in force comes first.
    pub(super) profiles: Vec<PathBuf>,
    /// Oldest first.
    pub sessions: Vec<StoredSession>,
    /// The user wrote these. They are exported and move with a new name, but are not deleted.
    pub(super) exercises: Vec<PathBuf>,
    /// Hidden halves of their settings and reports, which a crash has left.
    pub(super) drafts: Vec<PathBuf>,
    /// What deleting them would leave: all else in their folder, and the recordings that the user put elsewhere.
    pub staying: Vec<PathBuf>,
}

impl PersonFiles {
    /// How many sessions deleting them would take.
    pub fn deleted_sessions(&self) -> usize {
        self.sessions.iter().filter(|session| session.goes_with_person).count()
    }

    /// What Kinetone wrote for them.
    pub(super) fn deleted(&self) -> Vec<PathBuf> {
        let sessions = self.sessions.iter().filter(|session| session.goes_with_person).flat_map(StoredSession::files);
        sessions.chain(self.drafts.clone()).chain(self.profiles.clone()).collect()
    }
}

impl People {
    /// Those with a profile, and those who only have sessions in a folder. Each is there once, however they are spelt.
    pub fn names(&self) -> Vec<String> {
        let mut known = self.config.names(ConfigKind::Profiles);
        for (name, folder) in names::list(&self.folders, "") {
            let is_theirs = |session: StoredSession| session.named.iter().any(|other| names::is_same(other, &name));
            let has_sessions = || candidates(&folder).filter_map(StoredSession::examined).any(is_theirs);
            if !known.iter().any(|other| names::is_same(other, &name)) && has_sessions() {
                known.push(name);
            }
        }
        known.sort_by_key(|name| names::identity(name));
        known.dedup_by_key(|name| names::identity(name));
        known
    }

    pub fn files_of(&self, name: &str) -> Result<PersonFiles> {
        let name = names::checked(name)?;
        let profiles_folder = self.config.folder_of(ConfigKind::Profiles);
        let profiles = names::find_all(&profiles_folder, ".toml", name).into_iter().map(|(_, path)| path).collect();
        let mut files = PersonFiles { folders: self.folders_of(name), profiles, ..PersonFiles::default() };
        let is_named_in = |path: &Path| name_in_settings(path).is_some_and(|other| names::is_same(&other, name));
        for folder in &files.folders {
            ensure!(!folder.is_symlink(), "{} is a link to another folder, and is left alone", folder.display());
            for session in sessions_in(folder, name)? {
                files.sessions.push(StoredSession { goes_with_person: !session.is_nobodys, ..session });
            }
            for path in lone_toml_files(folder) {
                if is_spare_profile(&path) && is_named_in(&path) {
                    files.profiles.push(path);
                } else if text::read(&path).and_then(|toml| Exercise::parse(&toml)).is_ok() {
                    files.exercises.push(path);
                }
            }
            files.drafts.extend(drafts_in(folder)?);
        }
        for session in sessions_in(&self.loose, name)?.into_iter().filter(|session| !session.named.is_empty()) {
            let goes_with_person = is_named_by_kinetone(&session);
            if !goes_with_person {
                files.staying.extend(session.files());
            }
            files.sessions.push(StoredSession { goes_with_person, ..session });
        }
        for shared in [&self.loose, &profiles_folder] {
            files.drafts.extend(drafts_in(shared)?.into_iter().filter(|draft| is_named_in(draft)));
        }
        files.sessions.sort_by_key(|session| session.date);

        let deleted: BTreeSet<PathBuf> = files.deleted().into_iter().collect();
        for folder in &files.folders {
            let entries = entries_of(folder)?.into_iter().map(|entry| entry.file_name());
            let paths =
                entries.filter(|name| !LITTER.iter().any(|litter| name == litter)).map(|name| folder.join(name));
            files.staying.extend(paths.filter(|path| !deleted.contains(path)));
        }
        Ok(files)
    }

    /// The sounds of the recordings that are in nobody's folder, and of this person's if one is named.
    pub fn sounds_of(&self, name: &str) -> Vec<PathBuf> {
        let folders = self.folders_of(name);
        let groups = folders.iter().chain([&self.loose]).flat_map(|folder| candidates(folder));
        groups.filter(StoredSession::has_recorded_sound).map(|group| group.file(RecordingFile::Sound)).collect()
    }

    /// The files that may be the person's own exercises, and then those that everybody shares.
    pub fn exercises_for(&self, name: &str) -> Vec<PathBuf> {
        let folders = self.folders_of(name).into_iter().chain([self.config.path().join("exercises")]);
        folders.flat_map(|folder| lone_toml_files(&folder)).filter(|path| !is_spare_profile(path)).collect()
    }

    /// Those that exist.
    fn folders_of(&self, name: &str) -> Vec<PathBuf> {
        let found = names::checked(name).map(|name| names::find_all(&self.folders, "", name)).unwrap_or_default();
        found.into_iter().map(|(_, folder)| folder).collect()
    }
}

/// A folder that cannot be read has none.
fn candidates(folder: &Path) -> impl Iterator<Item = StoredSession> + use<> {
    StoredSession::candidates_in(folder).unwrap_or_default().into_iter()
}

/// The recordings that name nobody else.
fn sessions_in(folder: &Path, name: &str) -> Result<Vec<StoredSession>> {
    let sessions = StoredSession::candidates_in(folder)?.into_iter().filter_map(StoredSession::examined);
    Ok(sessions.filter(|session| session.named.iter().all(|other| names::is_same(other, name))).collect())
}

/// Whether a key, a button or an exercise gave the recording its name, where `--record` would have given any other.
fn is_named_by_kinetone(session: &StoredSession) -> bool {
    let Some(title) = session.title().map(names::name_of) else { return false };
    let exercise = &session.exercise;
    // The first release put the person's name before the exercise's.
    let with_person = session.named.iter().map(|person| format!("{person} {exercise}"));
    [FREE_PLAYING.into(), title_in_name(exercise)]
        .into_iter()
        .chain(with_person)
        .any(|own| names::is_same(&own, &title))
}

/// The TOML files that are not the settings of a recording, and are not named with a date as those are.
fn lone_toml_files(folder: &Path) -> Vec<PathBuf> {
    let is_lone = |group: &StoredSession| {
        group.title().is_none() && !group.has_recorded_sound() && group.clone().examined().is_none()
    };
    let groups = candidates(folder).filter(|group| group.has(RecordingFile::Settings) && is_lone(group));
    groups.map(|group| group.file(RecordingFile::Settings)).collect()
}

fn is_spare_profile(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(SPARE_PROFILE))
        && is_kinetones(path, RecordingFile::Settings)
}

fn drafts_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let files = entries_of(folder)?.into_iter().filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    Ok(files.map(|entry| folder.join(entry.file_name())).filter(|path| is_draft(path)).collect())
}
