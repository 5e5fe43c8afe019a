//! The single changes to the disk of which deleting, renaming and exporting are made. The program may be killed between any two.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::stored_session::entries_of;
use crate::base::disk;
use crate::io::store::names;
use crate::io::store::recording_file::RecordingFile;

#[cfg(test)]
thread_local! {
    /// After so many more steps the thread unwinds, and so leaves the disk as `kill -9` would.
    pub static STEPS_UNTIL_KILLED: std::cell::Cell<usize> = const { std::cell::Cell::new(usize::MAX) };
}

/// Every change goes through this, so that the tests can stop the work before each.
pub fn step<T>(change: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    #[cfg(test)]
    match STEPS_UNTIL_KILLED.get().checked_sub(1) {
        Some(left) => STEPS_UNTIL_KILLED.set(left),
        None => std::panic::resume_unwind(Box::new("killed")),
    }
    change()
}

pub fn make_folder(folder: &Path) -> Result<()> {
    step(|| fs::create_dir_all(folder)).with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// The file is on the disk when this returns. One that exists is not replaced.
pub fn write_new(path: &Path, mut contents: impl Read) -> Result<()> {
    let mut write = || {
        let mut file = step(|| File::create_new(path))?;
        step(|| io::copy(&mut contents, &mut file))?;
        disk::settle(&file)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write_new(to, File::open(from).with_context(|| format!("cannot read {}", from.display()))?)
}

/// A second name for the same file takes no time and no room, where the file system has such names.
pub fn link_or_copy(from: &Path, to: &Path) -> Result<()> {
    step(|| fs::hard_link(from, to)).or_else(|_| copy(from, to))
}

/// Within one file system. What is at `to` is not replaced.
pub fn move_to(from: &Path, to: &Path) -> Result<()> {
    ensure!(to.symlink_metadata().is_err(), "cannot move {}: {} is in the way", from.display(), to.display());
    step(|| fs::rename(from, to)).with_context(|| format!("cannot move {}", from.display()))
}

/// Moves all that it can, and gives the first fault.
pub fn move_contents(from: &Path, to: &Path) -> Result<()> {
    let moved = entries_of(from)?.into_iter().map(|entry| move_to(&entry.path(), &to.join(entry.file_name())));
    moved.fold(Ok(()), Result::and)
}

/// A file that is not there is no fault.
pub fn remove_file(path: &Path) -> Result<()> {
    match step(|| fs::remove_file(path)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.with_context(|| format!("cannot remove {}", path.display())),
    }
}

/// Returns whether the folder has gone.
pub fn remove_if_empty(folder: &Path) -> bool {
    let _ = step(|| fs::remove_dir(folder));
    !folder.is_dir()
}

/// Makes the names in a folder survive a power cut, on the systems that can open a folder.
pub fn settle_names(folder: &Path) {
    let _ = disk::settle_folder(folder);
}

/// Stems that are in use in one folder, in any spelling.
#[derive(Default)]
pub struct TakenStems(BTreeSet<String>);

impl TakenStems {
    /// Those of the folder's entries, but for the files that are `leaving` it.
    pub fn of(folder: &Path, leaving: impl Fn(&Path) -> bool) -> Result<Self> {
        let names = entries_of(folder)?.into_iter().map(|entry| entry.file_name());
        let staying =
            names.filter(|name| !leaving(&folder.join(name))).map(|name| name.to_string_lossy().to_lowercase());
        Ok(Self(
            staying
                .map(|name| names::identity(RecordingFile::split(&name).map_or(name.as_str(), |(stem, _)| stem)))
                .collect(),
        ))
    }

    /// `stem`, or else `stem-2` and so on, which is then taken.
    pub fn take(&mut self, stem: &str) -> String {
        let mut free = stem.to_owned();
        let mut number = 1;
        while !self.0.insert(names::identity(&free)) {
            number += 1;
            free = format!("{stem}-{number}");
        }
        free
    }
}
