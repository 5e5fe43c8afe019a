//! Clearing up after a Kinetone that was killed while it deleted, renamed or exported somebody.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::lock::{ChangeLock, Turn};
use super::provenance::is_draft;
use super::steps::{self, TakenStems};
use super::stored_session::entries_of;
use super::{People, journal};
use crate::base::console::say;
use crate::io::store::config::ConfigKind;
use crate::io::store::names;

/// An earlier release moved files into a folder of this name before it deleted them.
const SET_ASIDE_PREFIX: &str = ".kinetone-removed-";

impl People {
    pub(super) fn journals(&self) -> PathBuf {
        self.config.path().join("unfinished")
    }

    /// Finishes or undoes each change that was interrupted. Gives what to tell the user.
    pub fn recover(&self) -> Vec<String> {
        if entries_of(&self.journals()).unwrap_or_default().is_empty() {
            return Vec::new();
        }
        let Some(_turn) = self.turn_if_free() else { return Vec::new() };
        self.recover_in_turn()
    }

    /// Waits for any other change, and keeps these people from being recorded, until what it gives is dropped.
    pub(super) fn begin_change(&self, people: &[&str]) -> Result<(Vec<ChangeLock>, Turn)> {
        let turn = self.wait_for_turn();
        // Another Kinetone may have been killed since this one started.
        for news in self.recover_in_turn() {
            say(&news);
        }
        let mut people = people.to_vec();
        people.dedup_by_key(|name| names::identity(name));
        Ok((people.into_iter().map(|name| self.lock_for_change(name)).collect::<Result<_>>()?, turn))
    }

    /// While nobody else is changing anything, so that every journal is one that was left.
    fn recover_in_turn(&self) -> Vec<String> {
        let paths = entries_of(&self.journals()).unwrap_or_default().into_iter().map(|entry| entry.path());
        let journals = paths.filter(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
        journals.filter_map(|path| told(journal::recover(&path))).collect()
    }

    /// Brings to light what an earlier release, which kept no journal, left in hidden folders. Nothing is deleted,
    /// since the user's own files may be among them. Gives what to tell the user.
    pub fn uncover(&self) -> Vec<String> {
        let profiles = self.config.folder_of(ConfigKind::Profiles);
        // Some systems ask before a program may look into the user's documents, and most users have no need of it.
        if !profiles.is_dir() && !self.folders.is_dir() {
            return Vec::new();
        }
        let own = names::list(&self.folders, "").into_iter().map(|(_, folder)| folder);
        let mut news = Vec::new();
        for folder in own.filter(|folder| !folder.is_symlink()).chain([self.loose.clone(), profiles]) {
            let is_set_aside = |path: &PathBuf| {
                path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(SET_ASIDE_PREFIX))
            };
            news.extend(folders_in(&folder).filter(is_set_aside).filter_map(|hidden| told(put_back(&hidden))));
        }
        let exports = folders_in(&self.exports).filter(|folder| is_draft(folder));
        news.extend(exports.filter_map(|hidden| told(show(&hidden, "Kinetone export (not finished)"))));
        news
    }
}

fn told(result: Result<Option<String>>) -> Option<String> {
    result.unwrap_or_else(|error| Some(format!("{error:#}")))
}

fn folders_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = entries_of(folder).unwrap_or_default().into_iter();
    entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())).map(|entry| entry.path())
}

fn put_back(hidden: &Path) -> Result<Option<String>> {
    let count = entries_of(hidden)?.len();
    let folder = hidden.with_file_name("");
    if steps::move_contents(hidden, &folder).is_err() {
        return show(hidden, "Kinetone files that were not deleted");
    }
    steps::remove_if_empty(hidden);
    let files = if count == 1 { "1 hidden file is".into() } else { format!("{count} hidden files are") };
    Ok((count > 0)
        .then(|| format!("deleting or renaming somebody was once interrupted; {files} back in {}", folder.display())))
}

/// Gives a hidden folder this `name`.
fn show(hidden: &Path, name: &str) -> Result<Option<String>> {
    if steps::remove_if_empty(hidden) {
        return Ok(None);
    }
    let shown = hidden.with_file_name(TakenStems::of(&hidden.with_file_name(""), |_| false)?.take(name));
    steps::move_to(hidden, &shown)?;
    Ok(Some(format!("somebody's files were left hidden by an interruption, and are now in {}", shown.display())))
}
