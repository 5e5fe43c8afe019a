//! All the files of one run.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::film::Film;
use super::sound::SoundWriter;
use super::strip_file::StripFile;
use super::table_file::TableFile;
use super::track_files::{SignalsBeside, TrackFiles};
use crate::base::interrupt;
use crate::io::send::MidiFile;
use crate::io::store::{Output, SoundOutput, TableKind, signals_path};
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::sound::engine::Patch;

/// What to write. Nothing appears under these names unless all of it succeeds.
#[derive(Default)]
pub struct Outputs<'a> {
    pub sound: Option<&'a Path>,
    pub track: Option<&'a Path>,
    pub midi: Option<&'a Path>,
    pub video: Option<&'a Path>,
    pub video_size_px: Option<[u32; 2]>,
    pub pose: Option<&'a Path>,
    pub signals: Option<&'a Path>,
    /// A motiongram or a panorama.
    pub picture: Option<&'a Path>,
}

/// A writer for each of the [`Outputs`] that was asked for.
#[derive(Default)]
pub struct Writers {
    sound: Option<(SoundOutput, SoundWriter)>,
    /// Otherwise the sound is made only for the film.
    keeps_sound: bool,
    track: Option<TrackFiles>,
    midi: Option<(Output, MidiFile)>,
    pub film: Option<Film>,
    tables: Vec<TableFile>,
    pub strip: Option<StripFile>,
}

impl Writers {
    /// `frames_per_s` is the input's, if it has pictures.
    pub fn create(
        outputs: &Outputs,
        patch: &Arc<Patch>,
        frames_per_s: Option<f64>,
        has_exercise: bool,
        follows_signals: bool,
    ) -> Result<Self> {
        let mut writers = Self { keeps_sound: outputs.sound.is_some(), ..Self::default() };
        if let Some(path) = outputs.track {
            let is_asked_for = outputs.signals == Some(&signals_path(path));
            let signals = match (is_asked_for, follows_signals, has_exercise) {
                (true, ..) => SignalsBeside::Never,
                (_, true, _) => SignalsBeside::Always,
                (.., true) => SignalsBeside::OfABody,
                _ => SignalsBeside::InPlaceOfOldOnes,
            };
            writers.track = Some(TrackFiles::create(path, has_exercise, signals)?);
        }
        if let Some(path) = outputs.signals {
            let kind = if follows_signals { TableKind::SignalsAndGuesses } else { TableKind::Signals };
            writers.tables.push(TableFile::create(path, kind)?);
        }
        if let Some(path) = outputs.midi {
            writers.midi = Some((Output::create(path)?, MidiFile::default()));
        }
        if let Some(path) = outputs.pose {
            ensure!(
                frames_per_s.is_some(),
                "--pose needs a video to find a body in, and a track file has no landmarks"
            );
            writers.tables.push(TableFile::create(path, TableKind::Poses)?);
        }
        writers.strip = outputs.picture.map(StripFile::create).transpose()?;
        if let Some(path) = outputs.video {
            writers.film = Some(Film::create(path, outputs.video_size_px, frames_per_s, &patch.mapping)?);
        }
        if outputs.sound.is_some() || outputs.video.is_some() {
            let scratch = std::env::temp_dir().join("kinetone-sound-track.wav");
            let output = SoundOutput::create(outputs.sound.unwrap_or(&scratch))?;
            let writer = SoundWriter::new(&output.wav, patch)?;
            writers.sound = Some((output, writer));
        }
        Ok(writers)
    }

    /// All but the film, which needs the picture too.
    pub fn sinks(&mut self) -> Vec<&mut dyn FrameSink> {
        let mut sinks: Vec<&mut dyn FrameSink> = Vec::new();
        if let Some((_, sound)) = &mut self.sound {
            sinks.push(sound);
        }
        if let Some(track) = &mut self.track {
            sinks.push(track);
        }
        if let Some((_, midi)) = &mut self.midi {
            sinks.push(midi);
        }
        for table in &mut self.tables {
            sinks.push(table);
        }
        if let Some(strip) = &mut self.strip {
            sinks.push(strip);
        }
        sinks
    }

    /// From the next frame on.
    pub fn change_patch(&mut self, patch: &Arc<Patch>) {
        if let Some((_, sound)) = &mut self.sound {
            sound.patch = patch.clone();
        }
    }

    /// Takes a frame after the last into the sound, the MIDI and the film. Returns whether they have more to come.
    pub fn ring_on(&mut self, frame: &FrameOutput) -> Result<bool> {
        let goes_on = frame.music.as_ref().is_some_and(|music| music.goes_on);
        let mut rings = false;
        if let Some((_, sound)) = &mut self.sound {
            sound.take(frame)?;
            rings |= goes_on || sound.is_sounding();
        }
        if let Some((_, midi)) = &mut self.midi {
            midi.take(frame)?;
            rings |= goes_on || midi.is_sounding();
        }
        if let Some(film) = &mut self.film {
            film.add(frame, None, 0)?;
        }
        Ok(rings)
    }

    /// Completes every file, and only then gives each its name.
    pub fn finish(self, duration_s: f64) -> Result<()> {
        let mut finished = Vec::new();
        if let Some((output, sound)) = self.sound {
            sound.finish(duration_s)?;
            if let Some(film) = self.film {
                finished.push(film.finish(duration_s, output.wav.draft_path())?);
            }
            if self.keeps_sound {
                finished.push(output.finish()?);
            }
        }
        if let Some(track) = self.track {
            finished.extend(track.finish()?);
        }
        if let Some((output, midi)) = self.midi {
            midi.write(duration_s, output.file()?).with_context(|| output.fault())?;
            finished.push(output);
        }
        finished.extend(self.tables.into_iter().map(|table| table.output));
        finished.extend(self.strip.map(StripFile::finish).transpose()?);
        interrupt::check()?;
        for output in finished {
            output.commit()?;
        }
        Ok(())
    }
}
