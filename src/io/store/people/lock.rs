//! Keeps a person's files from being changed while any running Kinetone records them, and two changes from overlapping.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::People;
use crate::io::store::names;

/// It is unlocked before it is closed. A program that another thread is just starting shares the open file for a moment,
/// and would keep it locked.
struct LockFile(File);

impl Drop for LockFile {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// It is let go when it is dropped, or the program ends.
pub struct RecordingLock {
    /// `None` on a file system that has no locks or cannot be written, which must not stop a recording.
    _file: Option<LockFile>,
}

impl People {
    /// The file is empty, and its name is the same for every spelling of the person's.
    fn lock_path(&self, name: &str) -> PathBuf {
        let digest = Sha256::digest(names::identity(name));
        let number = u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]);
        self.config.path().join("locks").join(format!("{number:08x}"))
    }

    pub fn lock_for_recording(&self, name: &str) -> RecordingLock {
        RecordingLock { _file: open(&self.lock_path(name)).filter(|file| file.0.try_lock_shared().is_ok()) }
    }
}

/// Keeps recordings from taking their lock. Its file goes with it, so that none outlasts its person.
#[cfg(feature = "window")]
pub(super) struct ChangeLock {
    _file: Option<LockFile>,
    path: PathBuf,
}

#[cfg(feature = "window")]
impl Drop for ChangeLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// The right to change people's files, which one thread of one running Kinetone has at a time.
#[cfg(feature = "window")]
pub struct Turn {
    /// `None` on a file system that has no locks.
    _file: Option<LockFile>,
}

#[cfg(feature = "window")]
impl People {
    pub(super) fn lock_for_change(&self, name: &str) -> anyhow::Result<ChangeLock> {
        let path = self.lock_path(name);
        let file = open(&path);
        anyhow::ensure!(!is_held(file.as_ref()), "{name} is being recorded; stop that first");
        Ok(ChangeLock { _file: file, path })
    }

    fn turn_file(&self) -> Option<LockFile> {
        open(&self.config.path().join("locks").join("change"))
    }

    pub fn wait_for_turn(&self) -> Turn {
        Turn { _file: self.turn_file().filter(|file| file.0.lock().is_ok()) }
    }

    pub(super) fn turn_if_free(&self) -> Option<Turn> {
        let file = self.turn_file();
        (!is_held(file.as_ref())).then_some(Turn { _file: file })
    }
}

/// Takes the lock if it is not.
#[cfg(feature = "window")]
fn is_held(file: Option<&LockFile>) -> bool {
    file.is_some_and(|file| matches!(file.0.try_lock(), Err(fs::TryLockError::WouldBlock)))
}

fn open(path: &Path) -> Option<LockFile> {
    fs::create_dir_all(path.parent()?).ok()?;
    File::options().create(true).truncate(false).read(true).write(true).open(path).ok().map(LockFile)
}
