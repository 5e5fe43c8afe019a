//! An output file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::recording_file::RecordingFile;
use super::wav;
use crate::base::disk;

/// A file that a command is writing. It has another name until [`Output::commit`], and is removed if dropped before.
pub struct Output {
    draft: NamedTempFile,
    path: PathBuf,
    /// As it was given, for messages. On Windows the resolved one begins with `\\?\`.
    named: PathBuf,
    /// A pipe or a device, which must be written to rather than replaced.
    special: bool,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        let create = || -> Result<Self> {
            let named = path.to_owned();
            let special = is_special(path);
            ensure!(special || !path.is_dir(), "it is a folder");
            ensure!(
                special || !is_part_of_recording(path),
                "it is part of a recording, and those are never overwritten"
            );
            // A link is written through.
            let path = if special { path.to_owned() } else { resolved(path) };
            let folder = path.parent().filter(|_| !special).map_or_else(std::env::temp_dir, Path::to_owned);
            ensure!(folder.is_dir(), "there is no folder {}", folder.display());
            // ffmpeg goes by the extension.
            let suffix =
                path.extension().map_or(String::new(), |extension| format!(".{}", extension.to_string_lossy()));
            let mut builder = tempfile::Builder::new();
            builder.prefix(".kinetone-").suffix(&suffix);
            let draft =
                builder.make_in(folder, |draft| File::options().read(true).write(true).create_new(true).open(draft))?;
            Ok(Self { draft, path, named, special })
        };
        create().with_context(|| cannot_write(path))
    }

    pub fn file(&self) -> Result<File> {
        self.draft.as_file().try_clone().with_context(|| self.fault())
    }

    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    /// The start of a message about this file.
    pub fn fault(&self) -> String {
        cannot_write(&self.named)
    }

    pub fn commit(mut self) -> Result<()> {
        let fault = self.fault();
        if self.special {
            self.draft.rewind()?;
            // Windows refuses to truncate a device.
            return File::options()
                .write(true)
                .open(&self.path)
                .and_then(|mut out| io::copy(&mut self.draft, &mut out))
                .map(drop)
                .context(fault);
        }
        self.draft.persist(&self.path).map(drop).map_err(|failed| failed.error).context(fault)
    }

    /// The same, unless a file has taken the name meanwhile.
    #[cfg(feature = "window")]
    pub fn commit_if_free(self) -> Result<()> {
        let fault = self.fault();
        self.draft.persist_noclobber(&self.path).map(drop).map_err(|failed| failed.error).context(fault)
    }

    pub fn commit_text(self, text: &str) -> Result<()> {
        self.commit_bytes(text.as_bytes())
    }

    pub fn commit_bytes(mut self, bytes: &[u8]) -> Result<()> {
        self.draft
            .as_file_mut()
            .write_all(bytes)
            .and_then(|()| disk::settle(self.draft.as_file()))
            .with_context(|| self.fault())?;
        self.commit()
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Windows' devices and pipes, such as `NUL`, are known by name: they have no metadata, and asking opens them.
fn is_special(path: &Path) -> bool {
    let is_device =
        cfg!(windows) && std::path::absolute(path).is_ok_and(|path| path.to_string_lossy().starts_with(r"\\.\"));
    is_device || path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

pub(super) fn is_part_of_recording(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let has_recorded_sound = |kind: RecordingFile| {
        // `NAME.events.csv` has two extensions to lose.
        let bare = kind.extension().split('.').skip(1).fold(path.to_owned(), |path, _| path.with_extension(""));
        name.ends_with(&format!(".{}", kind.extension())) && wav::is_recording(&RecordingFile::Sound.beside(&bare))
    };
    path.is_file() && (wav::is_recording(path) || RecordingFile::recorded().any(has_recorded_sound))
}

/// The path without links or `..`, even if the file itself does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let by_folder = || Some(fs::canonicalize(absolute.parent()?).ok()?.join(absolute.file_name()?));
    fs::canonicalize(path).ok().or_else(by_folder).unwrap_or_else(|| absolute.clone())
}

/// For files that do not exist yet.
fn is_same_name(a: &Path, b: &Path, ignores_case: bool) -> bool {
    let [a, b] = [a, b].map(resolved);
    a == b || (ignores_case && a.to_string_lossy().to_lowercase() == b.to_string_lossy().to_lowercase())
}

/// Refuses an output that is an input or another output, under whatever name.
pub fn check_distinct(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    let same = |a: &Path, b: &Path| {
        if is_special(a) || is_special(b) {
            false
        } else if a.exists() {
            a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
        } else {
            is_same_name(a, b, cfg!(any(windows, target_os = "macos")))
        }
    };
    for (at, output) in outputs.iter().enumerate() {
        ensure!(
            !inputs.iter().any(|input| input.exists() && same(output, input)),
            "{}: it is also an input",
            cannot_write(output)
        );
        ensure!(
            !outputs[..at].iter().any(|other| same(output, other)),
            "{}: two outputs have that name",
            cannot_write(output)
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_case_are_one_file_only_where_the_system_ignores_case() {
        let same = |a: &str, b: &str, ignores_case| is_same_name(a.as_ref(), b.as_ref(), ignores_case);
        assert!(same("zo\u{eb}.wav", "./ZO\u{cb}.WAV", true));
        assert!(!same("a.wav", "A.WAV", false) && !same("a.wav", "b.wav", true));
    }
}
