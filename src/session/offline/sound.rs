//! Drives the engine by the times of its cues, into a WAV file.

use std::collections::VecDeque;
use std::fs::File;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::base::interrupt;
use crate::io::store::{Output, WavWriter};
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::sound::engine::{Engine, Patch, SoundFrame, TimedNote};
use crate::sound::mapping::Cue;

const CHUNK_FRAMES: usize = 4096;
/// The sound is exactly as long as the clip, so it is faded out over its last moments.
const END_FADE_S: f64 = 0.01;

/// An engine whose sound goes to a file.
pub struct SoundWriter {
    engine: Engine,
    patch: Arc<Patch>,
    /// It takes over with the next cues.
    pub next_patch: Option<Arc<Patch>>,
    wav: WavWriter<File>,
    chunk: Vec<SoundFrame>,
    /// Notes that the engine has had no room for yet.
    backlog: VecDeque<TimedNote>,
    fault: String,
}

impl SoundWriter {
    pub fn new(output: &Output, patch: &Arc<Patch>) -> Result<Self> {
        let settings = &patch.settings().output;
        let wav =
            WavWriter::new(output.file()?, settings.rate, settings.bits, false).with_context(|| output.fault())?;
        Ok(Self {
            engine: Engine::new(settings.rate),
            patch: patch.clone(),
            next_patch: None,
            wav,
            chunk: vec![[0.0; 2]; CHUNK_FRAMES],
            backlog: VecDeque::new(),
            fault: output.fault(),
        })
    }

    /// Plays the last cues until `time_s`, and these from then on.
    fn cue_at(&mut self, time_s: f64, cues: &[Cue]) -> Result<()> {
        self.play_until(time_s, false)?;
        if let Some(patch) = self.next_patch.take() {
            self.patch = patch;
        }
        self.engine.cue(&self.patch, cues);
        Ok(())
    }

    pub fn finish(mut self, end_s: f64) -> Result<()> {
        self.play_until(end_s - END_FADE_S, false)?;
        self.play_until(end_s, true)?;
        self.wav.finish().map(drop).context(self.fault)
    }

    fn play_until(&mut self, time_s: f64, fading: bool) -> Result<()> {
        let end = (time_s * f64::from(self.patch.settings().output.rate)).round() as u64;
        while self.wav.frames() < end {
            interrupt::check()?;
            let chunk = &mut self.chunk[..(end - self.wav.frames()).min(CHUNK_FRAMES as u64) as usize];
            while self.engine.has_room_for_a_note()
                && let Some(note) = self.backlog.pop_front()
            {
                self.engine.schedule(note);
            }
            self.engine.render(&self.patch, chunk);
            if fading {
                let length = chunk.len() as f32;
                for (frame, left) in chunk.iter_mut().rev().zip(0u16..) {
                    let share = f32::from(left) / length;
                    *frame = frame.map(|sample| sample * share * share * (3.0 - 2.0 * share));
                }
            }
            self.wav.write(chunk).with_context(|| self.fault.clone())?;
        }
        Ok(())
    }
}

impl FrameSink for SoundWriter {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        self.cue_at(frame.movers.time_s, &frame.sounds)?;
        for &note in &frame.exercise.notes {
            self.backlog.push_back(TimedNote::after(self.wav.frames(), note, self.patch.settings().output.rate));
        }
        Ok(())
    }
}
