//! Keeps a person's files from being renamed or deleted while any running Kinetone records them.

use std::fs::{self, File};
use std::io;

use sha2::{Digest, Sha256};

use super::People;

/// The system lets go of it when it is dropped, or the program ends.
pub struct RecordingLock {
    /// `None` on a file system that has no locks or cannot be written, which must not stop a recording.
    _file: Option<File>,
}

impl People {
    /// The file is empty, and is not called by the name, since it outlasts the person.
    fn lock_file(&self, name: &str) -> io::Result<File> {
        let folder = self.config.path().join("locks");
        fs::create_dir_all(&folder)?;
        let digest = Sha256::digest(name.trim().to_lowercase());
        let number = u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]);
        File::options().create(true).truncate(false).read(true).write(true).open(folder.join(format!("{number:08x}")))
    }

    pub fn lock_for_recording(&self, name: &str) -> RecordingLock {
        RecordingLock { _file: self.lock_file(name).ok().filter(|file| file.try_lock_shared().is_ok()) }
    }

    #[cfg(feature = "window")]
    pub(super) fn lock_for_change(&self, name: &str) -> anyhow::Result<RecordingLock> {
        let file = self.lock_file(name).ok();
        let is_held = file.as_ref().is_some_and(|file| matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)));
        anyhow::ensure!(!is_held, "{name} is being recorded; stop that first");
        Ok(RecordingLock { _file: file })
    }
}
