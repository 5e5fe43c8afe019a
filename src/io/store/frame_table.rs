//! A table with rows for each frame, such as the landmarks or the signals, as it is written.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::output::is_part_of_recording;
use super::recording_file::MOST_WITH_ONE_NAME;
use super::{pose_rows, signal_rows};
use crate::base::disk;
use crate::base::mover::Movers;
use crate::base::signal::Signal;

/// What a table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TableKind {
    Poses,
    Signals,
    /// With a last column for the guesses that the sound has followed, so that a render sounds the same.
    SignalsAndGuesses,
}

impl TableKind {
    fn header(self) -> String {
        match self {
            Self::Poses => pose_rows::HEADER.into(),
            Self::Signals | Self::SignalsAndGuesses => signal_rows::header(self == Self::SignalsAndGuesses),
        }
    }

    /// `followed` are the signals that the sound follows.
    pub fn rows(self, time_s: f64, frame: u64, movers: &Movers, followed: &[Signal]) -> String {
        match self {
            Self::Poses => pose_rows::rows(time_s, frame, &movers.poses),
            Self::Signals => signal_rows::rows(time_s, frame, &movers.signals, None),
            Self::SignalsAndGuesses => signal_rows::rows(time_s, frame, &movers.signals, Some(followed)),
        }
    }

    /// As in a sentence.
    pub fn contents(self) -> &'static str {
        if self == Self::Poses { "landmarks" } else { "signals" }
    }

    /// What to tell the user of a table in which nobody has come.
    pub fn no_body_message(self, path: &Path) -> String {
        format!(
            "{} has no {}, because no body was followed. That needs a person in the picture, \
             and --preset hands or --set tracking.follow=body",
            path.display(),
            if self == Self::Poses { "landmarks" } else { "signals of a person" }
        )
    }
}

/// It writes each frame at once and in one piece, so a file that is cut off ends on a whole row.
pub struct FrameTable {
    file: File,
    written_bytes: u64,
}

impl FrameTable {
    pub fn new(file: File, kind: TableKind) -> io::Result<Self> {
        let mut table = Self { file, written_bytes: 0 };
        table.append(&kind.header())?;
        Ok(table)
    }

    /// For a live session, which cannot be repeated: if `wanted` exists, the next free `NAME-2.csv`, `NAME-3.csv` ...
    /// is used and returned.
    pub fn create_under_free_name(wanted: &Path, kind: TableKind) -> Result<(Self, PathBuf)> {
        let create = || -> Result<(Self, PathBuf)> {
            ensure!(!wanted.is_dir(), "it is a folder");
            ensure!(wanted.is_file() || !wanted.exists(), "it is not an ordinary file");
            ensure!(!is_part_of_recording(wanted), "it is part of a recording, and those are never overwritten");
            for number in 1..MOST_WITH_ONE_NAME {
                let path = numbered(wanted, number);
                let file = match File::create_new(&path) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                    file => file?,
                };
                let begun = Self::new(file, kind);
                if begun.is_err() {
                    let _ = std::fs::remove_file(&path);
                }
                return Ok((begun?, path));
            }
            bail!("there are already {MOST_WITH_ONE_NAME} files of that name")
        };
        create().with_context(|| format!("cannot write {}", wanted.display()))
    }

    /// After an error the file is cut back to its last whole frame.
    pub fn append(&mut self, rows: &str) -> io::Result<()> {
        if let Err(error) = self.file.write_all(rows.as_bytes()) {
            let _ = self.file.set_len(self.written_bytes);
            return Err(error);
        }
        self.written_bytes += rows.len() as u64;
        Ok(())
    }

    /// Makes what has been written survive a power cut.
    pub fn settle(&self) -> io::Result<()> {
        disk::settle(&self.file)
    }
}

fn numbered(path: &Path, number: u32) -> PathBuf {
    if number == 1 {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
