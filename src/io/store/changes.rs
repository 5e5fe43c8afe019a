//! What changed during a recording, in `NAME.changes.jsonl` beside it, so that it plays again as it was heard.
//!
//! `NAME.toml` holds the settings at the end. Each change of one has the value before it too, which leads back to the start.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::dates::date_line;
use super::recording_file::{MAX_TIME_S, RecordingFile};
use crate::base::disk;
use crate::settings::{SETTINGS, Settings};

/// A slider that is dragged for a day writes less.
const MAX_BYTES: u64 = 256 << 20;
/// For a line that holds an exercise's file, which may have 4 MiB before its quotes and line breaks are escaped.
const MAX_LINE_BYTES: usize = 8 << 20;
/// For any other line. A setting's value takes many times its length in memory.
const MAX_SETTING_BYTES: usize = 64 << 10;
/// For all the settings' values together, with each item of a list as one. They then take about 500 MB.
const MAX_VALUES: usize = 16_000_000;

/// One thing that happened to a session, from the frame with its time on.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(tag = "change", rename_all = "lowercase")]
pub enum Change {
    Setting {
        key: String,
        from: Value,
        to: Value,
    },
    /// An exercise started. This is its file's text.
    Exercise {
        toml: String,
    },
    /// It ended, or was stopped.
    Stop,
    /// A fit started.
    Fit,
    /// An exercise was asked for. It waits for any fit, and then counts down for so many seconds.
    Countdown {
        toml: String,
        seconds: f64,
    },
    /// A fit or a countdown was broken off.
    Cancel,
    /// The world began again, which the settings alone may not show.
    Restart,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct TimedChange {
    pub time: f64,
    #[serde(flatten)]
    pub change: Change,
}

/// From the name of the track, or of the sound.
pub fn changes_path(session: &Path) -> PathBuf {
    RecordingFile::Changes.beside(session)
}

/// Keeps a recording's settings up to date, and writes down each change. With none, there is no such file.
pub struct ChangeLog {
    recording: PathBuf,
    /// As `NAME.toml` will have them after the next checkpoint.
    settings: Settings,
    date_line: String,
    pending: Vec<u8>,
    file: Option<File>,
}

impl ChangeLog {
    pub fn new(recording: &Path, settings: &Settings) -> Self {
        let date_line = date_line(&jiff::Zoned::now());
        Self { recording: recording.into(), settings: settings.clone(), date_line, pending: Vec::new(), file: None }
    }

    /// The text of `NAME.toml`.
    pub fn settings_text(&self) -> String {
        format!("{}{}", self.date_line, self.settings.to_toml())
    }

    pub fn add(&mut self, time_s: f64, change: Change) -> io::Result<()> {
        serde_json::to_writer(&mut self.pending, &TimedChange { time: time_s, change })?;
        writeln!(self.pending)
    }

    /// These are the settings of the frame at this time.
    pub fn set(&mut self, time_s: f64, settings: &Settings) -> io::Result<()> {
        if *settings == self.settings {
            return Ok(());
        }
        for setting in SETTINGS {
            let [from, to] = [&self.settings, settings].map(|settings| setting.value(settings));
            if from != to {
                self.add(time_s, Change::Setting { key: setting.key.into(), from, to })?;
            }
        }
        self.settings = settings.clone();
        Ok(())
    }

    /// The changes are made safe first, and the settings are replaced whole, so a crash at any moment loses neither.
    pub fn checkpoint(&mut self) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(File::create_new(changes_path(&self.recording))?),
        };
        file.write_all(&std::mem::take(&mut self.pending))?;
        disk::settle(file)?;
        let path = std::path::absolute(RecordingFile::Settings.beside(&self.recording))?;
        let mut draft = tempfile::Builder::new().prefix(".kinetone-").tempfile_in(path.with_file_name("."))?;
        draft.write_all(self.settings_text().as_bytes())?;
        draft.as_file().set_permissions(fs::metadata(&path)?.permissions())?;
        disk::settle(draft.as_file())?;
        draft.persist(path)?;
        Ok(())
    }
}

/// In order of time. There are none if there is no such file.
pub fn read_changes(session: &Path) -> Result<Vec<TimedChange>> {
    let path = changes_path(session);
    if !path.exists() {
        return Ok(Vec::new());
    }
    let read = || -> Result<_> {
        let file = File::open(&path)?;
        ensure!(file.metadata()?.len() <= MAX_BYTES, "it is larger than the limit of {} MiB", MAX_BYTES >> 20);
        parse(file)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

fn parse(file: impl Read) -> Result<Vec<TimedChange>> {
    let mut reader = BufReader::new(file);
    let mut changes: Vec<TimedChange> = Vec::new();
    let mut values = 0;
    for number in 1.. {
        let mut line = Vec::new();
        if reader.by_ref().take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        ensure!(line.len() <= MAX_LINE_BYTES, "line {number} is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20);
        let timed = match parse_line(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line)) {
            Ok(timed) => timed,
            // A crash may have cut the last line short.
            Err(error)
                if error.is::<serde_json::Error>() && (!line.ends_with(b"\n") || line.trim_ascii().is_empty()) =>
            {
                continue;
            }
            Err(error) => return Err(error.context(format!("line {number}"))),
        };
        ensure!(
            timed.time.abs() <= MAX_TIME_S,
            "line {number}: time is {:e}, beyond the limit of {MAX_TIME_S}",
            timed.time
        );
        values += match &timed.change {
            Change::Setting { from, to, .. } => 1 + count_values(from) + count_values(to),
            _ => 3,
        };
        ensure!(values <= MAX_VALUES, "line {number}: there are more than the limit of {MAX_VALUES} values");
        changes.push(timed);
    }
    changes.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(changes)
}

fn parse_line(line: &[u8]) -> Result<TimedChange> {
    /// Reading this keeps nothing else of a line.
    #[derive(Deserialize)]
    struct ExerciseText {
        #[serde(default)]
        toml: String,
    }

    if line.len() > MAX_SETTING_BYTES {
        let exercise_bytes = serde_json::to_string(&serde_json::from_slice::<ExerciseText>(line)?.toml)?.len();
        let limit_kib = MAX_SETTING_BYTES >> 10;
        ensure!(line.len() <= exercise_bytes + MAX_SETTING_BYTES, "it is longer than the limit of {limit_kib} KiB");
    }
    Ok(serde_json::from_slice(line)?)
}

fn count_values(value: &Value) -> usize {
    /// Even a small table, such as a route, takes the memory of so many values.
    const TABLE: usize = 24;
    match value {
        Value::Array(items) => 4 + items.iter().map(count_values).sum::<usize>(),
        Value::Table(table) => table.values().map(|item| TABLE + count_values(item)).sum::<usize>() + 1,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_come_back_and_a_file_that_is_cut_anywhere_gives_its_whole_lines() {
        let folder = tempfile::tempdir().unwrap();
        let recording = folder.path().join("s.wav");
        fs::write(recording.with_extension("toml"), "").unwrap();
        let mut log = ChangeLog::new(&recording, &Settings::default());
        let last = Settings::of("default", &["mapping.range=0.1,0.2,0.3,0.4", "session.name=Zo\u{eb} \"Z\""]);
        log.set(0.5, &Settings::default()).unwrap();
        log.checkpoint().unwrap();
        assert!(!changes_path(&recording).exists());
        log.set(1.0, &last).unwrap();
        log.add(2.0, Change::Exercise { toml: "a = 1\nb = 2".into() }).unwrap();
        log.checkpoint().unwrap();

        let mut stored = Settings::default();
        stored.apply_file(&recording.with_extension("toml")).unwrap();
        assert_eq!(stored, last);
        let changes = read_changes(&recording).unwrap();
        for TimedChange { change, .. } in &changes {
            if let Change::Setting { key, from, .. } = change {
                stored.set(key, from).unwrap();
            }
        }
        assert!(changes.len() == 3 && stored == Settings::default());
        let bytes = fs::read(changes_path(&recording)).unwrap();
        for length in 0..bytes.len() {
            assert!(changes.starts_with(&parse(&bytes[..length]).unwrap()));
        }
        assert!(format!("{:#}", parse(&b"\n{}\n"[..]).unwrap_err()).starts_with("line 2"));
    }
}
