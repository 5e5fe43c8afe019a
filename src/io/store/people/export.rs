//! A copy of all that is kept of a person, in one folder that can be taken elsewhere.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::journal::Plan;
use super::steps::{self, TakenStems};
use super::stored_session::StoredSession;
use super::{People, dated};
use crate::base::interrupt;
use crate::io::store::recording_file::RecordingFile;

/// Ends the folder's name until all is in it.
const UNFINISHED: &str = " (not finished)";

impl People {
    /// Makes a new folder among the user's documents, whole or not at all, and gives it.
    /// `add_reports` is given the sessions in it, oldest first, before it counts as whole.
    pub fn export<T>(
        &self,
        name: &str,
        add_reports: impl FnOnce(Vec<StoredSession>) -> Result<T>,
    ) -> Result<(PathBuf, T)> {
        let _lock = self.begin_change(&[name])?;
        let files = self.files_of(name)?;
        ensure!(!files.sessions.is_empty(), "{name} has no sessions yet");
        let mut stems = TakenStems::default();
        let mut copies = Vec::new();
        let mut tracks = Vec::new();
        for session in &files.sessions {
            let stem = stems.take(&session.stem);
            let named = |kind: RecordingFile| format!("{stem}.{}", kind.extension());
            copies.extend(session.kinds.iter().map(|&kind| (session.file(kind), named(kind))));
            if session.has_track() {
                tracks.push(PathBuf::from(named(RecordingFile::Track)));
            }
        }
        let profiles = files.profiles.iter().map(|path| (path, "profile".into()));
        let exercises =
            files.exercises.iter().map(|path| (path, path.file_stem().unwrap_or_default().to_string_lossy()));
        copies.extend(
            profiles.chain(exercises).map(|(path, stem)| (path.clone(), format!("{}.toml", stems.take(&stem)))),
        );
        let reports = tracks.iter().map(|track| RecordingFile::Report.beside(track).to_string_lossy().into());
        let file_names: BTreeSet<String> = copies.iter().map(|(_, name)| name.clone()).chain(reports).collect();

        let place = std::path::absolute(Path::new(".").join(&self.exports))?;
        steps::make_folder(&place)?;
        let mut taken = TakenStems::of(&place, |_| false)?;
        let title = taken.take(&dated(&format!("Kinetone {name}")));
        let draft = place.join(taken.take(&format!("{title}{UNFINISHED}")));
        let folder = place.join(title);
        let plan = Plan::new(format!("exporting {name}")).drafting(&draft, file_names).renaming(&draft, &folder);
        plan.carry_out(&self.journals(), |_| {
            steps::make_folder(&draft)?;
            for (from, name) in &copies {
                interrupt::check()?;
                steps::copy(from, &draft.join(name))?;
            }
            let added = add_reports(tracks.iter().map(|track| StoredSession::at(&draft.join(track))).collect())?;
            steps::settle_names(&draft);
            Ok((folder, added))
        })
    }
}
