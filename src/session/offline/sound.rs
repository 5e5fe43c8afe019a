//! Drives the engine by the times of its cues, into a WAV file.

use std::fs::File;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::base::interrupt;
use crate::io::store::{Output, WavWriter};
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::sound::engine::{DirectEngine, Patch, SoundFrame};

const CHUNK_FRAMES: usize = 4096;
/// The voices are exactly as long as the clip, so the sound is faded out over its last moments.
const END_FADE_S: f64 = 0.01;

/// An engine whose sound goes to a file.
pub struct SoundWriter {
    engine: DirectEngine,
    /// For the frames that come next.
    pub patch: Arc<Patch>,
    wav: WavWriter<File>,
    chunk: Vec<SoundFrame>,
    fault: String,
}

impl SoundWriter {
    pub fn new(output: &Output, patch: &Arc<Patch>) -> Result<Self> {
        let settings = &patch.settings().output;
        let wav =
            WavWriter::new(output.file()?, settings.rate, settings.bits, false).with_context(|| output.fault())?;
        Ok(Self {
            engine: DirectEngine::new(patch),
            patch: patch.clone(),
            wav,
            chunk: vec![[0.0; 2]; CHUNK_FRAMES],
            fault: output.fault(),
        })
    }

    pub fn is_sounding(&self) -> bool {
        self.engine.is_sounding()
    }

    pub fn finish(mut self, end_s: f64) -> Result<()> {
        self.play_until(end_s - END_FADE_S, false)?;
        self.play_until(end_s, true)?;
        self.wav.finish().map(drop).context(self.fault)
    }

    fn play_until(&mut self, time_s: f64, fading: bool) -> Result<()> {
        while self.engine.frames_until(time_s) > 0 {
            interrupt::check()?;
            let chunk = &mut self.chunk[..self.engine.frames_until(time_s).min(CHUNK_FRAMES as u64) as usize];
            self.engine.render(chunk);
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
        self.play_until(frame.movers.time_s, false)?;
        self.engine.take(&self.patch, frame.sound());
        Ok(())
    }
}
