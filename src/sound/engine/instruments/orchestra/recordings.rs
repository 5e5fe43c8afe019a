//! Plays users' sound files: a pad's from its start at each hit, and a song from where it was left.

use crate::sound::music::RecordedSound;
use crate::sound::synth::Block;

/// Hits of one pad that sound at once. Before there would be more, the oldest fades.
const HITS: usize = 4;
/// As short as a fade can be without a click.
const CUT_S: f32 = 0.008;
const SONG_RISE_S: f32 = 0.015;
const SONG_FALL_S: f32 = 0.15;
/// A song that is further than this from the position that the world asks for jumps to it.
const SONG_DRIFT_S: f32 = 0.6;

#[derive(Clone, Copy)]
struct Hit {
    frame: usize,
    level: f32,
    /// What the level loses with each frame.
    fall: f32,
}

pub struct PadPlayer {
    /// The oldest first.
    hits: Vec<Hit>,
    cut_frames: f32,
}

impl PadPlayer {
    pub fn new(rate_hz: f32) -> Self {
        Self { hits: Vec::with_capacity(2 * HITS), cut_frames: CUT_S * rate_hz }
    }

    pub fn is_sounding(&self) -> bool {
        !self.hits.is_empty()
    }

    pub fn strike(&mut self, level: f32) {
        for hit in self.hits.iter_mut().rev().skip(HITS - 1).filter(|hit| hit.fall == 0.0) {
            hit.fall = hit.level / self.cut_frames;
        }
        if self.hits.len() < 2 * HITS {
            self.hits.push(Hit { frame: 0, level, fall: 0.0 });
        }
    }

    /// Every hit fades out over this many frames, unless it is fading already.
    pub fn fade(&mut self, frames: f32) {
        for hit in self.hits.iter_mut().filter(|hit| hit.fall == 0.0) {
            hit.fall = hit.level / frames;
        }
    }

    pub fn stop(&mut self) {
        self.hits.clear();
    }

    pub fn add_to(&mut self, sound: Option<&RecordedSound>, out: &mut Block) {
        let Some(RecordedSound { samples, gain, .. }) = sound else { return self.hits.clear() };
        for hit in &mut self.hits {
            for (sum, &sample) in out.iter_mut().zip(&samples[hit.frame..]) {
                hit.level = (hit.level - hit.fall).max(0.0);
                let ending = ((samples.len() - hit.frame) as f32 / self.cut_frames).min(1.0);
                *sum += f32::from(sample) * gain * hit.level * ending;
                hit.frame += 1;
            }
        }
        self.hits.retain(|hit| hit.level > 0.0 && hit.frame < samples.len());
    }
}

pub struct SongPlayer {
    rate_hz: f32,
    frame: usize,
    /// The position that the world asks for. `None` while the song is paused.
    wanted_frame: Option<usize>,
    fade: f32,
}

impl SongPlayer {
    pub fn new(rate_hz: f32) -> Self {
        Self { rate_hz, frame: 0, wanted_frame: None, fade: 0.0 }
    }

    pub fn is_sounding(&self) -> bool {
        self.wanted_frame.is_some() || self.fade > 0.0
    }

    pub fn play(&mut self, at_s: f32) {
        self.wanted_frame = Some((at_s * self.rate_hz) as usize);
    }

    pub fn wait(&mut self) {
        self.wanted_frame = None;
    }

    /// The song loops.
    pub fn add_to(&mut self, sound: Option<&RecordedSound>, out: &mut Block) {
        let Some(RecordedSound { samples, gain, .. }) = sound.filter(|_| self.is_sounding()) else {
            return self.wait();
        };
        let mut step = -1.0 / (SONG_FALL_S * self.rate_hz);
        if let Some(wanted) = &mut self.wanted_frame {
            *wanted %= samples.len();
            if self.fade == 0.0 {
                self.frame = *wanted;
            }
            let apart = self.frame.abs_diff(*wanted);
            let is_astray = apart.min(samples.len() - apart) as f32 > SONG_DRIFT_S * self.rate_hz;
            step = if is_astray { -1.0 } else { 1.0 } / (SONG_RISE_S * self.rate_hz);
            *wanted += out.len();
        }
        for sum in out {
            self.fade = (self.fade + step).clamp(0.0, 1.0);
            let seam = (self.frame.min(samples.len() - self.frame) as f32 / (CUT_S * self.rate_hz)).min(1.0);
            *sum += f32::from(samples[self.frame]) * gain * self.fade * seam;
            self.frame = (self.frame + 1) % samples.len();
        }
    }
}
