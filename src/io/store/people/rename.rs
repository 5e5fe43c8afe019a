//! Renaming a person. Their files are written anew under the new name, and only then do the old ones go.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::files::{PersonFiles, SPARE_PROFILE};
use super::journal::Plan;
use super::steps::{self, TakenStems};
use super::{People, name_inside};
use crate::base::text;
use crate::io::store::config::ConfigKind;
use crate::io::store::names::{self, file_stem};
use crate::io::store::recording_file::RecordingFile;

/// A file that the new name needs.
struct NewFile {
    from: PathBuf,
    to: PathBuf,
    /// Its kind, if the person may be named inside.
    named_in: Option<RecordingFile>,
}

impl People {
    /// Their sessions move into one folder, but for those that the user put elsewhere. Reports go, and are written again
    /// when they are opened. Gives the old folder if it remains, because it holds something that is not theirs.
    pub fn rename(&self, old: &str, new: &str) -> Result<Option<PathBuf>> {
        let new = &*names::composed(names::checked(new)?);
        let _lock = self.begin_change(&[old, new])?;
        if !names::is_same(old, new) {
            let other = self.files_of(new)?;
            ensure!(other.profiles.is_empty() && other.sessions.is_empty(), "there is already somebody called {new}");
        }
        let files = self.files_of(old)?;
        let sessions = files.sessions.iter().flat_map(|session| session.files());
        let old_files: BTreeSet<PathBuf> = sessions.chain(files.deleted()).chain(files.exercises.clone()).collect();
        let folder = self.folder_of(new);
        let new_files = self.new_files(&files, &old_files, old, new)?;
        steps::make_folder(&self.folders)?;
        let plan = Plan::new(format!("renaming {old} to {new}"))
            .changing(old_files.iter().chain(new_files.iter().map(|file| &file.to)))
            .clearing(files.folders.iter().chain([&folder]))
            .renaming(&folder, &self.folders.join(file_stem(new)));
        plan.carry_out(&self.journals(), |plan| {
            for NewFile { from, to, named_in } in &new_files {
                let staged = plan.stage_new(to)?;
                match named_in.map(|kind| renamed_text(from, kind, new)).transpose()?.flatten() {
                    Some(text) => steps::write_new(&staged, text.as_bytes())?,
                    None => steps::link_or_copy(from, &staged)?,
                }
            }
            for file in &old_files {
                plan.stage_old(file)?;
            }
            for NewFile { to, .. } in &new_files {
                ensure!(to.symlink_metadata().is_err(), "{} is in the way", to.display());
            }
            Ok(())
        })?;
        Ok(files.folders.into_iter().find(|left| *left != folder && left.is_dir()))
    }

    fn new_files(
        &self,
        files: &PersonFiles,
        leaving: &BTreeSet<PathBuf>,
        old: &str,
        new: &str,
    ) -> Result<Vec<NewFile>> {
        let folder = self.folder_of(new);
        let mut stems = TakenStems::of(&folder, |file| leaving.contains(file))?;
        let mut new_files = Vec::new();
        for session in &files.sessions {
            let is_loose = session.folder == self.loose;
            let (folder, stem) = match (is_loose, session.goes_with_person) {
                (true, false) => (&session.folder, session.stem.clone()),
                (true, true) => (&folder, stems.take(without_name(&session.stem, old))),
                (false, _) => (&folder, stems.take(&session.stem)),
            };
            for &kind in session.kinds.iter().filter(|&&kind| kind != RecordingFile::Report || !session.has_track()) {
                let to = folder.join(format!("{stem}.{}", kind.extension()));
                new_files.push(NewFile {
                    from: session.file(kind),
                    to,
                    named_in: (!session.is_nobodys).then_some(kind),
                });
            }
        }
        let mut toml_path = |stem: &str| folder.join(format!("{}.toml", stems.take(stem)));
        for from in &files.exercises {
            let to = toml_path(&from.file_stem().unwrap_or_default().to_string_lossy());
            new_files.push(NewFile { from: from.clone(), to, named_in: None });
        }
        let mut in_force = Some(self.config.folder_of(ConfigKind::Profiles).join(format!("{}.toml", file_stem(new))));
        for from in &files.profiles {
            let to = in_force.take().unwrap_or_else(|| toml_path(SPARE_PROFILE));
            new_files.push(NewFile { from: from.clone(), to, named_in: Some(RecordingFile::Settings) });
        }
        Ok(new_files)
    }
}

/// `None` for a kind of file that holds no name.
fn renamed_text(path: &Path, kind: RecordingFile, name: &str) -> Result<Option<String>> {
    let read_whole = || fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()));
    Ok(match kind {
        RecordingFile::Settings => Some(name_inside::in_settings(&text::read(path)?, name)),
        RecordingFile::Events => Some(name_inside::in_events(&text::read(path)?, name)?),
        RecordingFile::Changes => Some(name_inside::in_changes(&read_whole()?, name)?),
        RecordingFile::Track | RecordingFile::Signals | RecordingFile::Sound | RecordingFile::Report => None,
    })
}

/// In the first release, a session's name began with its person's.
fn without_name<'a>(stem: &'a str, name: &str) -> &'a str {
    let is_name = |start: &str| names::is_same(&names::name_of(start), name);
    stem.match_indices(' ').find(|(at, _)| is_name(&stem[..*at])).map_or(stem, |(at, _)| &stem[at + 1..])
}
