//! A live recording: a WAV, with its track, signals and settings beside it. It never overwrites anything,
//! and its files are valid from one checkpoint to the next.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::changes::ChangeLog;
use super::encoding::Encoding;
use super::recording_file::{MOST_WITH_ONE_NAME, RecordingFile};
use super::{FrameTable, TableKind, TrackWriter, WavWriter};
use crate::base::disk;
use crate::base::mover::Movers;
use crate::base::signal::Signal;
use crate::settings::Settings;
use crate::sound::engine::SoundFrame;
use crate::sound::mapping::Cue;

/// What a recording is written on.
pub trait Medium: Write + Seek {
    /// Makes what has been written survive a power cut.
    fn settle(&mut self) -> io::Result<()>;
    fn cut_to(&mut self, bytes: u64) -> io::Result<()>;
}

impl Medium for File {
    fn settle(&mut self) -> io::Result<()> {
        disk::settle(self)
    }

    fn cut_to(&mut self, bytes: u64) -> io::Result<()> {
        self.set_len(bytes)
    }
}

/// The sound and the track of a live session, as they are written.
pub struct Recording<M: Medium = File> {
    wav: WavWriter<M>,
    track: TrackWriter<M>,
    /// `None` on a medium that is no file.
    pub changes: Option<ChangeLog>,
    /// Where the signals go, and their file. It is made for the first frame that has any worth keeping.
    signals: Option<(PathBuf, Option<FrameTable>)>,
    /// Frames of silence that stand for sound which did not arrive.
    pub missing_frames: u64,
    /// The settings' file and the recording's path, until the first checkpoint has made that file and the names safe.
    unsettled: Option<(File, PathBuf)>,
}

impl Recording {
    /// If `wanted` or one of its companions exists, the next free `NAME-2.wav`, `NAME-3.wav` ... is used and returned.
    /// A name such as `NAME.flac` is kept free for [`Recording::encoded_path`], and the recording is `NAME.wav` all the same.
    /// It does not wait for the disk, which the first checkpoint does.
    pub fn create(wanted: &Path, rate_hz: u32, settings: &Settings) -> Result<(Self, PathBuf)> {
        let create = || -> Result<(Self, PathBuf)> {
            let (path, [wav, track, mut toml]) = create_under_free_name(wanted)?;
            // For `is_being_written`. A file system without locks must not stop a recording.
            #[cfg(unix)]
            let _ = wav.try_lock();
            let changes = ChangeLog::new(&path, settings);
            let begun = toml
                .write_all(changes.settings_text().as_bytes())
                .and_then(|()| Self::new(wav, track, rate_hz, settings));
            if begun.is_err() {
                for file in companions(&path) {
                    let _ = fs::remove_file(file);
                }
            }
            let signals = Some((RecordingFile::Signals.beside(&path), None));
            Ok((Self { changes: Some(changes), signals, unsettled: Some((toml, path.clone())), ..begun? }, path))
        };
        create().with_context(|| format!("cannot record to {}", wanted.display()))
    }

    /// All the files that a recording under this name may write, if none of them exists.
    pub fn files_for(wanted: &Path) -> Vec<PathBuf> {
        numbered(wanted, 1).map(|wav| all_files(wanted, &wav)).unwrap_or_default()
    }

    /// Where the sound of the recording `wav` is to be encoded, if `wanted` names another format.
    pub fn encoded_path(wanted: &Path, wav: &Path) -> Option<PathBuf> {
        Encoding::of(wanted).and(wanted.extension()).map(|extension| wav.with_extension(extension))
    }
}

/// Makes a new file's name survive a power cut. Not every system can open a folder to do so.
fn settle_name(path: &Path) {
    let _ = std::path::absolute(path).and_then(|path| disk::settle_folder(&path.with_file_name(".")));
}

/// Whether any running Kinetone is still recording to this sound.
#[cfg(all(feature = "window", unix))]
pub(super) fn is_being_written(wav: &Path) -> bool {
    File::open(wav).is_ok_and(|file| matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock)))
}

/// A lock would keep readers out on Windows, which can tell by itself whether a file is open for writing.
#[cfg(all(feature = "window", windows))]
pub(super) fn is_being_written(wav: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let opened = File::options().read(true).share_mode(FILE_SHARE_READ).open(wav);
    opened.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
}

/// The files that are made at the start.
fn companions(wav: &Path) -> [PathBuf; 3] {
    [wav.into(), RecordingFile::Track.beside(wav), RecordingFile::Settings.beside(wav)]
}

fn all_files(wanted: &Path, wav: &Path) -> Vec<PathBuf> {
    let beside = RecordingFile::recorded().filter(|&kind| kind != RecordingFile::Sound).map(|kind| kind.beside(wav));
    beside.chain([wav.into()]).chain(Recording::encoded_path(wanted, wav)).collect()
}

/// `NAME.wav` for 1, and then `NAME-2.wav` and so on. An ending that names no format is part of `NAME`.
fn numbered(wanted: &Path, number: u32) -> Option<PathBuf> {
    let wav_extension = wanted.extension().filter(|extension| extension.eq_ignore_ascii_case("wav"));
    let names_a_format = wav_extension.is_some() || Encoding::of(wanted).is_some();
    let mut name = if names_a_format { wanted.file_stem() } else { wanted.file_name() }?.to_owned();
    name.push(if number == 1 { ".".into() } else { format!("-{number}.") });
    name.push(wav_extension.unwrap_or("wav".as_ref()));
    Some(wanted.with_file_name(name))
}

fn create_under_free_name(wanted: &Path) -> Result<(PathBuf, [File; 3])> {
    if wanted.is_dir() {
        bail!("it is a folder");
    }
    for number in 1..MOST_WITH_ONE_NAME {
        let paths = companions(&numbered(wanted, number).context("it has no name")?);
        if all_files(wanted, &paths[0]).iter().any(|path| path.symlink_metadata().is_ok()) {
            continue;
        }
        match paths.each_ref().map(File::create_new) {
            [Ok(wav), Ok(track), Ok(toml)] => return Ok((paths[0].clone(), [wav, track, toml])),
            attempts => {
                let mut errors = Vec::new();
                for (attempt, path) in attempts.into_iter().zip(&paths) {
                    if let Err(error) = attempt.map(drop).and_then(|()| fs::remove_file(path)) {
                        errors.push(error);
                    }
                }
                if let Some(error) = errors.into_iter().find(|error| error.kind() != ErrorKind::AlreadyExists) {
                    return Err(error.into());
                }
            }
        }
    }
    bail!("there are already {MOST_WITH_ONE_NAME} recordings of that name")
}

impl<M: Medium> Recording<M> {
    pub fn new(wav: M, track: M, rate_hz: u32, settings: &Settings) -> io::Result<Self> {
        let mut track = TrackWriter::new(track);
        track.flush()?;
        Ok(Self {
            wav: WavWriter::new(wav, rate_hz, settings.output.bits, true)?,
            track,
            changes: None,
            signals: None,
            missing_frames: 0,
            unsettled: None,
        })
    }

    pub fn frames(&self) -> u64 {
        self.wav.frames()
    }

    /// `position` counts from the start of the recording. A hole before it is filled with silence,
    /// so that sound and track stay in step.
    pub fn add_sound(&mut self, position: u64, frames: &[SoundFrame]) -> io::Result<()> {
        while self.frames() < position {
            let silence = &[[0.0; 2]; 1024][..(position - self.frames()).min(1024) as usize];
            self.wav.write(silence)?;
            self.missing_frames += silence.len() as u64;
        }
        self.wav.write(frames)
    }

    /// `followed` are the signals that the sound follows.
    pub fn add_movers(&mut self, movers: &Movers, cues: &[Cue], followed: &[Signal]) -> io::Result<()> {
        const KIND: TableKind = TableKind::SignalsAndGuesses;
        if let Some((path, table)) = &mut self.signals {
            if table.is_none() && (movers.has_a_person() || !followed.is_empty()) {
                *table = Some(FrameTable::new(File::create_new(&*path)?, KIND)?);
                settle_name(path);
            }
            if let Some(table) = table {
                table.append(&KIND.rows(movers.time_s, self.track.frames(), movers, followed))?;
            }
        }
        self.track.write(movers, cues)
    }

    pub fn checkpoint(&mut self) -> io::Result<()> {
        if let Some((mut toml, path)) = self.unsettled.take() {
            toml.settle()?;
            settle_name(&path);
        }
        let sound = self.wav.checkpoint(M::settle);
        let track = self.track.flush().and_then(|track| track.settle());
        let signals = self.signals.as_ref().and_then(|(_, table)| table.as_ref()).map_or(Ok(()), FrameTable::settle);
        sound.and(track).and(signals).and(self.changes.as_mut().map_or(Ok(()), ChangeLog::checkpoint))
    }

    /// After an error too, this leaves files that open: each is cut back to what is whole.
    pub fn close(mut self) -> io::Result<()> {
        let written = self.checkpoint();
        let cut = |(mut medium, bytes): (M, u64)| medium.cut_to(bytes).and_then(|()| medium.settle());
        written.and(cut(self.wav.into_parts())).and(cut(self.track.into_parts()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_exists_is_touched() {
        let folder = tempfile::tempdir().unwrap();
        let taken = ["s.csv", "s-2.toml", "s-3.wav"].map(|name| folder.path().join(name));
        for path in &taken {
            fs::write(path, "precious").unwrap();
        }
        let (recording, path) = Recording::create(&folder.path().join("s.wav"), 48_000, &Settings::default()).unwrap();
        recording.close().unwrap();
        assert_eq!(path, folder.path().join("s-4.wav"));
        assert!(taken.iter().all(|path| fs::read(path).unwrap() == b"precious"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 6);
    }

    #[test]
    fn sound_that_went_missing_becomes_silence_of_its_length() {
        let folder = tempfile::tempdir().unwrap();
        let (mut recording, path) = Recording::create(&folder.path().join("s"), 48_000, &Settings::default()).unwrap();
        recording.add_sound(0, &[[0.5; 2]; 10]).unwrap();
        recording.add_sound(5000, &[[0.5; 2]; 10]).unwrap();
        assert_eq!(recording.missing_frames, 4990);
        recording.close().unwrap();
        let samples: Vec<i32> = hound::WavReader::open(path).unwrap().samples().map(Result::unwrap).collect();
        assert_eq!((samples.len(), samples[9999], samples[10_000]), (10_020, 0, 4_194_304));
    }
}
