//! Renaming a person. Their files are written anew under the new name, and only then do the old ones go.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::files::{CHANGES, EVENTS, PersonFiles, REPORT, SETTINGS, StoredSession};
use super::removal::{SetAside, remove_if_empty};
use super::{People, name_inside};
use crate::base::disk;
use crate::base::text;
use crate::io::store::config::ConfigKind;
use crate::io::store::names::{self, file_stem};

impl People {
    /// Loose sessions move into the person's folder. Reports go, and are written again when they are opened.
    /// Gives the old folder if it remains, because it holds something that is not theirs.
    pub fn rename(&self, old: &str, new: &str) -> Result<Option<PathBuf>> {
        let new = names::checked(new)?;
        if !names::is_same(old, new) {
            return self.move_to_free_name(old, new);
        }
        // Some file systems take the two spellings for one file.
        let between = format!("Being renamed {}", fastrand::u32(..));
        let left = self.move_to_free_name(old, &between)?;
        self.move_to_free_name(&between, new).with_context(|| format!("{old} is now called \"{between}\""))?;
        Ok(left)
    }

    fn move_to_free_name(&self, old: &str, new: &str) -> Result<Option<PathBuf>> {
        let _locks = [self.lock_for_change(old)?, self.lock_for_change(new)?];
        ensure!(self.files_of(new)?.all().is_empty(), "there is already somebody called {new}");
        let files = self.files_of(old)?;
        let mut written = Vec::new();
        match self.write_as(&files, old, new, &mut written).and_then(|()| SetAside::of(&files.all())) {
            Ok(aside) => aside.delete()?,
            Err(error) => {
                for path in written {
                    let _ = fs::remove_file(path);
                }
                remove_if_empty(self.folder_of(new));
                return Err(error.context("nothing was renamed"));
            }
        }
        remove_if_empty(self.folder_of(new));
        Ok(remove_if_empty(self.folder_of(old)))
    }

    /// Each file that is made is added to `written`. None that exists is replaced.
    fn write_as(&self, files: &PersonFiles, old: &str, new: &str, written: &mut Vec<PathBuf>) -> Result<()> {
        let folder = self.folder_of(new);
        fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let mut stems = BTreeSet::new();
        for session in &files.sessions {
            let stem = free_stem(without_name(&session.stem, old), &mut stems);
            for ending in session.endings.iter().filter(|ending| **ending != REPORT || !session.has_track()) {
                let path = folder.join(format!("{stem}{ending}"));
                match renamed_text(session, ending, new)? {
                    Some(text) => write_new(&path, text.as_bytes(), written)?,
                    None => link_or_copy(&session.file(ending), &path, written)?,
                }
            }
        }
        for exercise in &files.exercises {
            link_or_copy(exercise, &folder.join(exercise.file_name().unwrap_or_default()), written)?;
        }
        if let Some(profile) = &files.profile {
            let text = name_inside::in_settings(&text::read(profile)?, new);
            write_new(&self.config.path_of(ConfigKind::Profiles, new), text.as_bytes(), written)?;
        }
        Ok(())
    }
}

/// `None` for a file that holds no name.
fn renamed_text(session: &StoredSession, ending: &str, name: &str) -> Result<Option<String>> {
    let path = session.file(ending);
    let read_whole = || fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()));
    Ok(match ending {
        SETTINGS => Some(name_inside::in_settings(&text::read(&path)?, name)),
        EVENTS => Some(name_inside::in_events(&text::read(&path)?, name)?),
        CHANGES => Some(name_inside::in_changes(&read_whole()?, name)?),
        _ => None,
    })
}

/// A loose session's name begins with its person's.
fn without_name<'a>(stem: &'a str, name: &str) -> &'a str {
    let followed = file_stem(&format!("{name} "));
    let is_name = |start: &str| names::is_same(start, &followed) || names::is_same(start, name);
    stem.match_indices(' ').find(|(at, _)| is_name(&stem[..*at])).map_or(stem, |(at, _)| &stem[at + 1..])
}

/// `stem`, or else `stem-2` and so on, which is then among the `taken`.
pub(super) fn free_stem(stem: &str, taken: &mut BTreeSet<String>) -> String {
    let mut free = stem.to_owned();
    let mut number = 1;
    while !taken.insert(free.to_lowercase()) {
        number += 1;
        free = format!("{stem}-{number}");
    }
    free
}

fn write_new(path: &Path, mut contents: impl io::Read, written: &mut Vec<PathBuf>) -> Result<()> {
    let mut write = || -> io::Result<()> {
        let mut file = File::create_new(path)?;
        written.push(path.into());
        io::copy(&mut contents, &mut file)?;
        disk::settle(&file)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// A second name for the same file takes no time and no room, where the file system has such names.
fn link_or_copy(from: &Path, to: &Path, written: &mut Vec<PathBuf>) -> Result<()> {
    if fs::hard_link(from, to).is_ok() {
        written.push(to.into());
        return Ok(());
    }
    write_new(to, File::open(from).with_context(|| format!("cannot read {}", from.display()))?, written)
}
