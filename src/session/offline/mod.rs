//! From a video or a track file to sound, a track and an overlaid video, as fast as the machine allows.

mod film;
mod input;
mod sound;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

pub use input::Input;
pub use sound::SoundWriter;

use crate::base::interrupt;
use crate::base::progress::Progress;
use crate::base::stats::Stats;
use crate::io::send::{MidiFile, MoverSink};
use crate::io::store::{EVENTS_HEADER, Output, TrackWriter, event_line, events_path};
use crate::rehab::{Beat, Coach, Exercise};
use crate::sound::engine::Patch;
use film::Film;

/// What to write. Nothing appears under these names unless all of it succeeds.
#[derive(Default)]
pub struct Outputs<'a> {
    pub sound: Option<&'a Path>,
    pub track: Option<&'a Path>,
    pub midi: Option<&'a Path>,
    pub video: Option<&'a Path>,
}

pub struct Summary {
    pub duration_s: f64,
    /// The most that were heard at once.
    pub most_movers: usize,
    pub warning: Option<String>,
}

pub fn run(
    mut input: Input,
    patch: &Arc<Patch>,
    exercise: Option<Exercise>,
    outputs: &Outputs,
    stats: &Stats,
) -> Result<Summary> {
    ensure!(
        outputs.video.is_none() || input.frames_per_s().is_some(),
        "--video needs a video to draw on, and a track file has no picture"
    );
    let track_output = outputs.track.map(Output::create).transpose()?;
    let mut track = track_output.as_ref().map(Output::file).transpose()?.map(TrackWriter::new);
    let mut midi = outputs.midi.map(Output::create).transpose()?.map(|output| (output, MidiFile::default()));
    let mut film = outputs
        .video
        .zip(input.frames_per_s())
        .map(|(path, rate)| Film::create(path, rate, &patch.mapping))
        .transpose()?;
    let sound_output = match (outputs.sound, &film) {
        (Some(path), _) => Some(Output::create(path)?),
        (None, Some(_)) => Some(Output::create(&std::env::temp_dir().join("kinetone-sound-track.wav"))?),
        (None, None) => None,
    };
    let mut sound = sound_output.as_ref().map(|output| SoundWriter::new(output, patch)).transpose()?;
    let track_fault = || track_output.as_ref().map(Output::fault).unwrap_or_default();

    let events_output =
        outputs.track.filter(|_| exercise.is_some()).map(|track| Output::create(&events_path(track))).transpose()?;

    let (mut coach, progress, mut event_lines) =
        (Coach::new(patch.mapping.clone()), Progress::new(), EVENTS_HEADER.to_owned());
    exercise.into_iter().for_each(|exercise| coach.start_exercise(exercise));
    let (mut last_s, mut step_s, mut most_movers) = (None, input.frames_per_s().map_or(1.0 / 30.0, f64::recip), 0);
    while let Some((movers, picture)) = input.next(film.is_some(), stats)? {
        interrupt::check()?;
        let Beat { movers, cues, sounds, events, .. } = coach.step(movers);
        let cues = &cues;
        event_lines.extend(events.iter().map(|event| event_line(movers.time_s, &patch.settings().session.name, event)));
        if let Some(sound) = &mut sound {
            sound.cue_at(movers.time_s, &sounds)?;
        }
        if let Some(track) = &mut track {
            track.write(&movers, cues).with_context(track_fault)?;
        }
        if let Some((_, midi)) = &mut midi {
            midi.frame(&movers, cues, &patch.mapping);
        }
        if let Some((film, picture)) = film.as_mut().zip(picture) {
            film.add(picture, &movers, cues)?;
        }
        step_s = last_s.replace(movers.time_s).map_or(step_s, |last_s| movers.time_s - last_s);
        most_movers = most_movers.max(movers.list.len());
        progress.show(movers.time_s, input.duration_s());
    }
    // The last frame lasts as long as the one before it.
    let duration_s = last_s.unwrap_or(0.0) + step_s.min(1.0);

    sound.map(|sound| sound.finish(duration_s)).transpose()?;
    track.as_mut().map(TrackWriter::flush).transpose().with_context(track_fault)?;
    let film =
        film.zip(sound_output.as_ref()).map(|(film, sound)| film.finish(duration_s, sound.draft_path())).transpose()?;
    let midi = midi
        .map(|(output, midi)| midi.write(duration_s, output.file()?).with_context(|| output.fault()).map(|()| output))
        .transpose()?;
    interrupt::check()?;
    [film, midi, track_output, sound_output.filter(|_| outputs.sound.is_some())]
        .into_iter()
        .flatten()
        .try_for_each(Output::commit)?;
    events_output.map(|output| output.commit_text(&event_lines)).transpose()?;
    Ok(Summary { duration_s, most_movers, warning: input.warning() })
}
