//! Writes some seconds of a recording as a recording of their own.
//!
//! An exercise's events and report are left out, or the person's history would have that exercise twice.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jiff::SignedDuration;
use jiff::tz::TimeZone;

use super::steps::{self, step};
use super::stored_session::StoredSession;
use crate::base::disk;
use crate::base::text::Decoded;
use crate::base::text::cells::line;
use crate::base::text::table::Table;
use crate::base::units::rounded;
use crate::hearing::audio_file::AudioFile;
use crate::io::store::changes::{Change, TimedChange, read_changes};
use crate::io::store::dates::date_line;
use crate::io::store::recording_file::RecordingFile;
use crate::io::store::wav::WavWriter;
use crate::settings::Settings;

/// The sound is faded at each cut over this time, so that it does not click.
const FADE_S: f64 = 0.01;
const CHUNK_FRAMES: usize = 1 << 14;

/// `path_of` says where each kind of file goes.
pub fn write_part(
    whole: &StoredSession,
    kept_s: &Range<f64>,
    path_of: impl Fn(RecordingFile) -> Result<PathBuf>,
) -> Result<()> {
    // The stored settings are those at the end, and each change leads back from them.
    let mut settings = Settings::default();
    if whole.has(RecordingFile::Settings) {
        settings.apply_file(&whole.file(RecordingFile::Settings))?;
    }
    let changes = if whole.has(RecordingFile::Changes) { read_changes(&whole.track())? } else { Vec::new() };
    for TimedChange { change, .. } in changes.iter().rev().filter(|timed| timed.time >= kept_s.end) {
        if let Change::Setting { key, from, .. } = change {
            settings.set(key, from)?;
        }
    }
    for &kind in &whole.kinds {
        let from = whole.file(kind);
        let write = || match kind {
            RecordingFile::Events | RecordingFile::Report => Ok(()),
            RecordingFile::Sound => write_sound(&from, &path_of(kind)?, kept_s, &settings),
            RecordingFile::Settings => {
                let began = whole.date.context("it has no date")?.to_zoned(TimeZone::system())?;
                let date = date_line(&began.checked_add(SignedDuration::from_secs(kept_s.start as i64))?);
                steps::write_new(&path_of(kind)?, (date + &settings.to_toml()).as_bytes())
            }
            RecordingFile::Changes => {
                let lines = change_lines(&changes, kept_s)?;
                if lines.is_empty() { Ok(()) } else { steps::write_new(&path_of(kind)?, lines.as_bytes()) }
            }
            // A crash may have left one empty.
            _ if from.metadata()?.len() == 0 => Ok(()),
            _ => write_table(&from, &path_of(kind)?, kept_s),
        };
        write().with_context(|| format!("cannot trim {}", from.display()))?;
    }
    Ok(())
}

fn change_lines(changes: &[TimedChange], kept_s: &Range<f64>) -> Result<String> {
    let mut lines = String::new();
    for TimedChange { time, change } in changes.iter().filter(|timed| kept_s.contains(&timed.time)) {
        if matches!(change, Change::Setting { .. } | Change::Restart) {
            lines +=
                &serde_json::to_string(&TimedChange { time: rounded(time - kept_s.start, 6), change: change.clone() })?;
            lines.push('\n');
        }
    }
    Ok(lines)
}

fn write_sound(from: &Path, to: &Path, kept_s: &Range<f64>, settings: &Settings) -> Result<()> {
    let mut sound = AudioFile::open(from)?;
    let rate_hz = f64::from(sound.layout.rate_hz);
    let [first, end] = [kept_s.start, kept_s.end].map(|time_s| (time_s * rate_hz).round() as u64);
    let end = end.min(sound.layout.frames.unwrap_or(u64::MAX));
    ensure!(first < end, "it has no sound from {:.1} s on", kept_s.start);
    let mut wav = WavWriter::new(step(|| File::create_new(to))?, sound.layout.rate_hz, settings.output.bits, true)?;
    for chunk_start in (0..end).step_by(CHUNK_FRAMES) {
        let planes = sound.read(CHUNK_FRAMES)?;
        let frames = (chunk_start..).zip(planes[0].iter().zip(&planes[1.min(planes.len() - 1)]));
        let faded = frames.filter(|(at, _)| (first..end).contains(at)).map(|(at, (left, right))| {
            let gain = ((at - first).min(end - 1 - at) as f64 / (FADE_S * rate_hz)).min(1.0) as f32;
            [gain * left, gain * right]
        });
        wav.write(&faded.collect::<Vec<_>>())?;
    }
    Ok(disk::settle(&wav.finish()?)?)
}

/// The rows of a table that has times, with those and any frames counted anew.
fn write_table(from: &Path, to: &Path, kept_s: &Range<f64>) -> Result<()> {
    let mut table = Table::new(Decoded::open(from)?, &["time"])?;
    let (time, frame) = (table.column("time"), table.column("frame"));
    let mut out = BufWriter::new(step(|| File::create_new(to))?);
    out.write_all(line(table.header.clone()).as_bytes())?;
    let mut first_frame = None;
    while table.advance()? {
        let Some(time_s) = table.number(time)?.filter(|time_s| kept_s.contains(time_s)) else { continue };
        let number = table.number(frame)?.map(|number| number - *first_frame.get_or_insert(number));
        let cell = |column: usize| match (Some(column), number) {
            (column, _) if column == time => format!("{:.6}", time_s - kept_s.start),
            (column, Some(number)) if column == frame => number.to_string(),
            (column, _) => table.text(column).into(),
        };
        out.write_all(line((0..table.header.len()).map(cell)).as_bytes())?;
    }
    Ok(disk::settle(&out.into_inner()?)?)
}
