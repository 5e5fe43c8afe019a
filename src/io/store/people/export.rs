//! A copy of all that is kept of a person, in one folder that can be taken elsewhere.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::files::{StoredSession, TRACK};
use super::rename::free_stem;
use super::{People, dated};

impl People {
    /// The user's documents, or else beside the recordings.
    pub fn usual_export_place(&self) -> PathBuf {
        dirs::document_dir().unwrap_or_else(|| self.loose.clone())
    }

    /// Makes a new folder in `place`, whole or not at all. Gives it, and the sessions in it, oldest first.
    pub fn export(&self, name: &str, place: &Path) -> Result<(PathBuf, Vec<StoredSession>)> {
        let _lock = self.lock_for_change(name)?;
        let files = self.files_of(name)?;
        ensure!(!files.sessions.is_empty(), "{name} has no sessions yet");
        let place = std::path::absolute(Path::new(".").join(place))?;
        let fault = || format!("cannot export to {}", place.display());
        fs::create_dir_all(&place).with_context(fault)?;
        let draft = tempfile::Builder::new().prefix(".kinetone-").tempdir_in(&place).with_context(fault)?;
        let copy = |from: &Path, name: String| {
            fs::copy(from, draft.path().join(name)).with_context(|| format!("cannot copy {}", from.display()))
        };
        let mut stems = BTreeSet::new();
        let mut tracks = Vec::new();
        for session in &files.sessions {
            let stem = free_stem(&session.stem, &mut stems);
            for ending in &session.endings {
                copy(&session.file(ending), format!("{stem}{ending}"))?;
            }
            if session.has_track() {
                tracks.push(format!("{stem}{TRACK}"));
            }
        }
        let profile = files.profile.iter().map(|path| (path, "profile".into()));
        let exercises =
            files.exercises.iter().map(|path| (path, path.file_stem().unwrap_or_default().to_string_lossy()));
        for (path, stem) in profile.chain(exercises) {
            copy(path, format!("{}.toml", free_stem(&stem, &mut stems)))?;
        }
        let entries = fs::read_dir(&place).with_context(fault)?.flatten();
        let mut taken = entries.map(|entry| entry.file_name().to_string_lossy().to_lowercase()).collect();
        let folder = place.join(free_stem(&dated(&format!("Kinetone {name}")), &mut taken));
        fs::rename(draft.path(), &folder).with_context(fault)?;
        let sessions = tracks.iter().map(|track| StoredSession::at(&folder.join(track))).collect();
        Ok((folder, sessions))
    }
}
