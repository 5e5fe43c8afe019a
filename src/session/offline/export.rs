//! A recording as a film of the stage, with the sound that was recorded.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use anyhow::{Context, Result};

use super::film::Film;
use super::rerun::Rerun;
use crate::hearing::audio_file::AudioFile;
use crate::settings::View;
use crate::sound::engine::Patch;

const WHOLE: f64 = 1e6;

/// What an export shares with whoever waits for it.
#[derive(Default)]
pub struct ExportProgress {
    /// Out of `WHOLE`.
    done: AtomicU32,
    is_cancelled: AtomicBool,
}

impl ExportProgress {
    pub fn share(&self) -> f32 {
        (f64::from(self.done.load(Relaxed)) / WHOLE) as f32
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }
}

/// `NAME.mp4`, or else `NAME-2.mp4` and so on.
fn free_name(sound: &Path) -> PathBuf {
    let stem = sound.file_stem().unwrap_or_default().to_string_lossy();
    let numbered = (2u32..).map(|number| sound.with_file_name(format!("{stem}-{number}.mp4")));
    let mut names = [sound.with_extension("mp4")].into_iter().chain(numbered);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

/// Writes the film beside the recording's `sound`, and gives its path. One that is cancelled leaves nothing.
pub fn export_film(sound: &Path, now: &Patch, view: &View, progress: &ExportProgress) -> Result<Option<PathBuf>> {
    let duration_s = AudioFile::open(sound)?.duration_s().context("its length is not known")?;
    let mut rerun = Rerun::as_recorded(sound, now)?;
    let path = free_name(sound);
    let mut film = Film::create(&path, None, None, &rerun.patch.mapping)?;
    film.view = Some(view.clone());
    loop {
        if progress.is_cancelled.load(Relaxed) {
            return Ok(None);
        }
        let frame = rerun.next()?;
        if frame.movers.time_s >= duration_s {
            break;
        }
        film.add(&frame, None, 0)?;
        progress.done.store((WHOLE * frame.movers.time_s / duration_s) as u32, Relaxed);
    }
    let output = film.finish(duration_s, sound)?;
    if progress.is_cancelled.load(Relaxed) {
        return Ok(None);
    }
    output.commit_if_free().map(|()| Some(path))
}
