//! Deleting a person: all their files go, or none.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::People;

impl People {
    /// Gives their folder if it remains, because it holds something that is not theirs.
    pub fn delete(&self, name: &str) -> Result<Option<PathBuf>> {
        let _lock = self.lock_for_change(name)?;
        SetAside::of(&self.files_of(name)?.all()).context("nothing was deleted")?.delete()?;
        Ok(remove_if_empty(self.folder_of(name)))
    }
}

/// Gives the folder if it is still there.
pub(super) fn remove_if_empty(folder: PathBuf) -> Option<PathBuf> {
    let _ = fs::remove_dir(&folder);
    Some(folder).filter(|folder| folder.is_dir())
}

/// Files that have been moved into hidden folders beside them, which shows that each of them can go.
#[derive(Default)]
pub(super) struct SetAside {
    /// For each folder, the hidden one in it.
    hidden: BTreeMap<PathBuf, PathBuf>,
    /// From where, and to where.
    moved: Vec<(PathBuf, PathBuf)>,
}

impl SetAside {
    /// If one cannot be moved, the others are put back.
    pub fn of(files: &[PathBuf]) -> Result<Self> {
        let mut aside = Self::default();
        for file in files {
            if let Err(error) = aside.add(file) {
                aside.put_back();
                return Err(error.context(format!("cannot remove {}", file.display())));
            }
        }
        Ok(aside)
    }

    fn add(&mut self, file: &Path) -> Result<()> {
        let folder = std::path::absolute(file)?.with_file_name("");
        if !self.hidden.contains_key(&folder) {
            let hidden = tempfile::Builder::new().prefix(".kinetone-removed-").tempdir_in(&folder)?.keep();
            self.hidden.insert(folder.clone(), hidden);
        }
        let place = self.hidden[&folder].join(file.file_name().unwrap_or_default());
        fs::rename(file, &place)?;
        self.moved.push((file.into(), place));
        Ok(())
    }

    /// What cannot be put back stays in its hidden folder.
    fn put_back(self) {
        for (file, place) in self.moved {
            let _ = fs::rename(place, file);
        }
        for hidden in self.hidden.into_values() {
            remove_if_empty(hidden);
        }
    }

    pub fn delete(self) -> Result<()> {
        let remove = |hidden: PathBuf| {
            fs::remove_dir_all(&hidden).with_context(|| format!("some files remain in {}", hidden.display()))
        };
        self.hidden.into_values().map(remove).fold(Ok(()), Result::and)
    }
}
