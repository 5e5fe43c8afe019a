//! A change to several files that happens whole or not at all, even if the program is killed.
//!
//! The plan is written to a journal first. In each folder that changes, new files are made in `STAGE/new` and old ones
//! are moved to `STAGE/old`, where `STAGE` is a visible folder inside it. Then the journal is marked as committed, and only
//! then does anything go for good. Whoever finds a journal finishes a committed change, and undoes any other.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::provenance::is_draft;
use super::steps::{self, step};
use super::stored_session::entries_of;
use crate::base::disk;

const NEW: &str = "new";
const OLD: &str = "old";
/// The journal's second line. Its first is the plan.
const COMMITTED: &str = "committed";

/// Paths are absolute, and are `OsString`s because JSON has room for those whatever their encoding.
#[derive(Default, Deserialize, Serialize)]
pub struct Plan {
    /// As in "deleting Ann".
    what: String,
    /// The name of the stage in each folder.
    stage: String,
    /// Those in which files come or go.
    folders: BTreeSet<OsString>,
    /// These go at the end, if nothing is left in them.
    own_folders: Vec<OsString>,
    /// A folder that gets another name at the end.
    renamed: Option<[OsString; 2]>,
    /// A folder that is being filled, and the names of the files that may be in it. They go if the change is undone.
    draft: Option<(OsString, BTreeSet<String>)>,
}

/// The empty path is the current folder.
fn absolute(path: &Path) -> OsString {
    std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.into()).into()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

impl Plan {
    pub fn new(what: String) -> Self {
        Self { what, stage: format!("Unfinished change {:08x}", fastrand::u32(..)), ..Self::default() }
    }

    /// These files will come or go.
    pub fn changing<'a>(mut self, files: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        self.folders.extend(files.into_iter().map(|file| absolute(folder_of(file))));
        self
    }

    pub fn clearing<'a>(mut self, own_folders: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        self.own_folders.extend(own_folders.into_iter().map(|folder| absolute(folder)));
        self
    }

    pub fn renaming(self, from: &Path, to: &Path) -> Self {
        Self { renamed: (from != to).then(|| [from, to].map(absolute)), ..self }
    }

    pub fn drafting(self, folder: &Path, file_names: BTreeSet<String>) -> Self {
        Self { draft: Some((absolute(folder), file_names)), ..self }
    }

    /// Writes the journal in `journals`, has `prepare` stage the files, and then finishes the change or undoes it.
    pub fn carry_out<T>(self, journals: &Path, prepare: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let path = journals.join(format!("{}.jsonl", self.stage));
        let prepared = self.write_journal(&path).and_then(|()| prepare(&self)).and_then(|result| {
            self.commit(&path).with_context(|| format!("cannot write {}", path.display()))?;
            Ok(result)
        });
        if let Err(error) = prepared {
            // A commit that failed may still have reached the disk.
            let _ = File::options().write(true).open(&path).and_then(|file| file.set_len(self.line().len() as u64));
            return match self.undo().and_then(|()| steps::remove_file(&path)) {
                Err(second) if path.exists() => {
                    Err(error.context(format!("{} failed, and the next start will undo it ({second:#})", self.what)))
                }
                _ => Err(error.context(format!("{} failed, and nothing was changed", self.what))),
            };
        }
        let finished = self.finish().and_then(|()| steps::remove_file(&path));
        finished.with_context(|| format!("{} is not finished, and the next start will try again", self.what))?;
        prepared
    }

    /// Where to write what will become `file`.
    pub fn stage_new(&self, file: &Path) -> Result<PathBuf> {
        self.staged(file, NEW)
    }

    /// The file goes if the change is committed. That it can be moved shows that it can go.
    pub fn stage_old(&self, file: &Path) -> Result<()> {
        steps::move_to(file, &self.staged(file, OLD)?)
    }

    fn staged(&self, file: &Path, side: &str) -> Result<PathBuf> {
        ensure!(self.folders.contains(&absolute(folder_of(file))), "{} is not in the plan", file.display());
        let folder = folder_of(file).join(&self.stage).join(side);
        if !folder.is_dir() {
            steps::make_folder(&folder)?;
        }
        Ok(folder.join(file.file_name().unwrap_or_default()))
    }

    /// Each folder that changes, with its stage.
    fn stages(&self) -> impl Iterator<Item = (&Path, PathBuf)> {
        self.folders.iter().map(|folder| (Path::new(folder), Path::new(folder).join(&self.stage)))
    }

    fn line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    fn write_journal(&self, path: &Path) -> Result<()> {
        steps::make_folder(folder_of(path))?;
        steps::write_new(path, self.line().as_bytes())?;
        steps::settle_names(folder_of(path));
        steps::settle_names(folder_of(folder_of(path)));
        Ok(())
    }

    fn commit(&self, journal: &Path) -> std::io::Result<()> {
        self.settle();
        let mut file = File::options().append(true).open(journal)?;
        step(|| writeln!(file, "{COMMITTED}"))?;
        disk::settle(&file)
    }

    fn settle(&self) {
        for (folder, stage) in self.stages() {
            for changed in [stage.join(NEW), stage.join(OLD), stage, folder.into(), folder_of(folder).into()] {
                steps::settle_names(&changed);
            }
        }
    }

    fn finish(&self) -> Result<()> {
        self.keep_side(NEW, OLD)?;
        if let Some([from, to]) = self.renamed.as_ref().map(|folders| folders.each_ref().map(Path::new))
            && from.is_dir()
            // Some file systems take two spellings for one folder.
            && (!to.exists() || same_file::is_same_file(from, to).unwrap_or(false))
        {
            step(|| fs::rename(from, to)).with_context(|| format!("cannot rename {}", from.display()))?;
            steps::settle_names(folder_of(to));
        }
        Ok(())
    }

    fn undo(&self) -> Result<()> {
        if let Some((folder, file_names)) = &self.draft {
            for entry in entries_of(folder.as_ref())? {
                if file_names.contains(&*entry.file_name().to_string_lossy()) || is_draft(&entry.path()) {
                    steps::remove_file(&entry.path())?;
                }
            }
            steps::remove_if_empty(folder.as_ref());
        }
        self.keep_side(OLD, NEW)
    }

    /// Moves one side of every stage into its folder, and only then deletes the other. It may be repeated from any point.
    fn keep_side(&self, kept: &str, deleted: &str) -> Result<()> {
        self.stages()
            .map(|(folder, stage)| steps::move_contents(&stage.join(kept), folder))
            .fold(Ok(()), Result::and)?;
        self.settle();
        for (_, stage) in self.stages() {
            for entry in entries_of(&stage.join(deleted))? {
                steps::remove_file(&entry.path())?;
            }
            for folder in [stage.join(NEW), stage.join(OLD), stage] {
                steps::remove_if_empty(&folder);
            }
        }
        for folder in &self.own_folders {
            steps::remove_if_empty(folder.as_ref());
        }
        self.settle();
        Ok(())
    }

    /// As on a drive that is not connected. A person's own folder may have gone with the change, but the one above it has not.
    fn missing_folder(&self) -> Option<&Path> {
        let mut above =
            self.folders.iter().chain(self.draft.iter().map(|(folder, _)| folder)).map(|path| folder_of(path.as_ref()));
        above.find(|folder| !folder.is_dir())
    }
}

/// Finishes or undoes the change of one journal that was left. Gives what to tell the user.
pub fn recover(journal: &Path) -> Result<Option<String>> {
    let text = fs::read(journal).with_context(|| format!("cannot read {}", journal.display()))?;
    let text = String::from_utf8_lossy(&text);
    // Nothing is changed until the first line is whole.
    let Some((plan, rest)) = text.split_once('\n') else { return steps::remove_file(journal).map(|()| None) };
    let plan: Plan = serde_json::from_str(plan).with_context(|| format!("{} is damaged", journal.display()))?;
    let is_committed = rest.trim() == COMMITTED;
    if let Some(folder) = plan.missing_folder() {
        bail!("{} was interrupted, and will be cleared up when {} is back", plan.what, folder.display());
    }
    let recovered = if is_committed { plan.finish() } else { plan.undo() };
    recovered.with_context(|| format!("{} was interrupted, and cannot be cleared up yet", plan.what))?;
    steps::remove_file(journal)?;
    let outcome = if is_committed { "has now been finished" } else { "has been undone; do it again" };
    Ok(Some(format!("{} was interrupted, and {outcome}", plan.what)))
}
