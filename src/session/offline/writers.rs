//! All the files of one run.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::film::Film;
use super::pose_file::PoseFile;
use super::sound::SoundWriter;
use super::strip_file::StripFile;
use super::track_files::TrackFiles;
use crate::base::interrupt;
use crate::io::send::MidiFile;
use crate::io::store::{Output, SoundOutput};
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
    pub pose: Option<PoseFile>,
    pub strip: Option<StripFile>,
}

impl Writers {
    /// `frames_per_s` is the input's, if it has pictures.
    pub fn create(outputs: &Outputs, patch: &Arc<Patch>, frames_per_s: Option<f64>, with_events: bool) -> Result<Self> {
        let mut writers = Self { keeps_sound: outputs.sound.is_some(), ..Self::default() };
        if let Some(path) = outputs.track {
            writers.track = Some(TrackFiles::create(path, with_events)?);
        }
        if let Some(path) = outputs.midi {
            writers.midi = Some((Output::create(path)?, MidiFile::default()));
        }
        if let Some(path) = outputs.pose {
            ensure!(
                frames_per_s.is_some(),
                "--pose needs a video to find a body in, and a track file has no landmarks"
            );
            writers.pose = Some(PoseFile::create(path)?);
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
        if let Some(pose) = &mut self.pose {
            sinks.push(pose);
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
        finished.extend(self.pose.map(|pose| pose.output));
        finished.extend(self.strip.map(StripFile::finish).transpose()?);
        interrupt::check()?;
        for output in finished {
            output.commit()?;
        }
        Ok(())
    }
}
