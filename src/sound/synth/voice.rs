//! One mover's voice: it smooths the cues into control signals and runs the graph on them.

use std::sync::Arc;

use fundsp::prelude32::{AudioUnit, BufferVec, Shared};

use super::additive::Gains;
use super::graph::{self, HIGH_PASS_HARMONIC, input};
use super::sampler::Sampler;
use super::{BLOCK_FRAMES, Block, Ramp, across_block};
use crate::base::units::midi_to_hz;
use crate::settings::{MAX_HARMONICS, Smoothing};
use crate::sound::mapping::{Cue, Mapping, Spectrum};
use crate::sound::sample::Bank;

/// Harmonics fade out between these shares of the sample rate, so that none folds back.
const FADE_SHARES: (f32, f32) = (0.42, 0.47);
/// The gains that belong to a new note arrive within this time.
const NOTE_GAINS_MS: f32 = 10.0;
const HURRIED_MS: f32 = 8.0;

const PARTS: usize = MAX_HARMONICS + 3;

fn parts(spectrum: &Spectrum) -> [f32; PARTS] {
    let others = [spectrum.string_fundamental, spectrum.string_overtones, spectrum.sample];
    std::array::from_fn(|k| if k < MAX_HARMONICS { spectrum.harmonics[k] } else { others[k - MAX_HARMONICS] })
}

/// The sound of one mover, before it is placed in space.
pub struct Voice {
    rate_hz: f32,
    graph: Box<dyn AudioUnit>,
    harmonic_gains: Gains,
    sampler: Sampler,
    sample_gain: f32,
    controls: BufferVec,
    output: BufferVec,
    amplitude: Ramp<1>,
    parts: Ramp<PARTS>,
    height: Ramp<1>,
    note: Ramp<1>,
    rung: f32,
    /// Whether its height is on the mapping's ladder, through whose notes it can then run.
    can_run: bool,
    /// The frequency at the end of the last block.
    hz: f32,
    string_gains: [f32; 2],
    /// A whole cycle is 2^32, so it wraps by itself and never drifts.
    phase: u32,
    pluck_period_frames: f32,
    frames_since_pluck: f32,
}

impl Voice {
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        let harmonic_gains: Gains = Arc::new(std::array::from_fn(|_| Shared::new(0.0)));
        Self {
            rate_hz,
            graph: graph::voice(rate_hz, seed, harmonic_gains.clone()),
            harmonic_gains,
            sampler: Sampler::new(),
            sample_gain: 0.0,
            controls: BufferVec::new(input::COUNT),
            output: BufferVec::new(1),
            amplitude: Ramp::at([0.0]),
            parts: Ramp::at([0.0; PARTS]),
            height: Ramp::at([0.0]),
            note: Ramp::at([0.0]),
            rung: 0.0,
            can_run: true,
            hz: 0.0,
            string_gains: [0.0; 2],
            phase: 0,
            pluck_period_frames: 0.0,
            frames_since_pluck: 0.0,
        }
    }

    fn frames(&self, ms: f32) -> f32 {
        ms * self.rate_hz / 1000.0
    }

    pub fn is_sounding(&self) -> bool {
        self.amplitude.value() != [0.0] || !self.is_released()
    }

    pub fn is_released(&self) -> bool {
        self.amplitude.target() == [0.0]
    }

    pub fn amplitude(&self) -> f32 {
        self.amplitude.value()[0]
    }

    pub fn follow(&mut self, cue: &Cue, smoothing: &Smoothing) {
        if !self.is_sounding() {
            self.start(cue);
        }
        let starting = self.is_released() || self.amplitude() == 0.0;
        let rise_ms = if starting { smoothing.attack_ms } else { smoothing.ramp_ms };
        self.amplitude.aim([cue.amplitude], self.frames(rise_ms));
        self.parts.aim(parts(&cue.spectrum), self.frames(smoothing.ramp_ms));
        self.height.aim([cue.height], self.frames(smoothing.ramp_ms));
        self.can_run = !cue.has_own_ladder;
        if !(smoothing.height && self.can_run) && [cue.note] != self.note.target() {
            self.note.aim([cue.note], self.frames(smoothing.glide_ms));
            self.parts.hurry(self.frames(smoothing.glide_ms.max(NOTE_GAINS_MS)));
        }
        self.write(input::PLUCK_SOFTNESS_HZ, &[cue.spectrum.pluck_softness_hz; BLOCK_FRAMES]);
        self.pluck_period_frames = cue.pluck_period_s * self.rate_hz;
    }

    fn start(&mut self, cue: &Cue) {
        self.graph.reset();
        self.sampler = Sampler::new();
        self.sample_gain = 0.0;
        self.parts = Ramp::at(parts(&cue.spectrum));
        self.height = Ramp::at([cue.height]);
        self.note = Ramp::at([cue.note]);
        self.rung = cue.rung;
        self.hz = midi_to_hz(cue.note);
        self.phase = 0;
        self.string_gains = [0.0; 2];
        self.frames_since_pluck = f32::INFINITY;
    }

    pub fn release(&mut self, smoothing: &Smoothing) {
        self.amplitude.aim([0.0], self.frames(smoothing.release_ms));
    }

    /// Silences it at once, without a fade.
    pub fn stop(&mut self) {
        self.amplitude = Ramp::at([0.0]);
    }

    /// Cuts a fade short, because the voice is needed elsewhere.
    pub fn hurry(&mut self) {
        self.amplitude.hurry(self.frames(HURRIED_MS));
    }

    pub fn render(&mut self, mapping: &Mapping, bank: Option<(&Bank, u64)>, out: &mut Block) {
        let [height] = self.height.step();
        if mapping.settings.smoothing.height && self.can_run {
            let settings = &mapping.settings;
            let held = Some(self.rung).filter(|&rung| (rung as usize) < mapping.ladder.notes().len());
            self.rung = mapping.ladder.rung(height, held.map(f32::round), settings.pitch.hysteresis);
            self.note.aim([mapping.ladder.note(self.rung)], self.frames(settings.smoothing.glide_ms));
        }
        self.write_pitch();
        self.write_gains();
        self.write_plucks();
        self.graph.process(BLOCK_FRAMES, &self.controls.buffer_ref(), &mut self.output.buffer_mut());
        out.copy_from_slice(self.output.channel_f32(0));

        let gain = self.amplitude() * self.parts.value()[PARTS - 1];
        let last_gain = self.sample_gain;
        self.sample_gain = gain;
        // A copy is chosen for the note at which a short glide will end, and played at that note.
        let note = if mapping.ladder.is_continuous() { self.note.value() } else { self.note.target() };
        if let Some(sample) = self.sampler.render(bank.filter(|_| gain + last_gain > 0.0), note[0]) {
            let gains = across_block(last_gain, gain);
            for i in 0..BLOCK_FRAMES {
                out[i] += sample[i] * gains[i];
            }
        }
    }

    fn write(&mut self, channel: usize, signal: &Block) {
        self.controls.channel_f32_mut(channel).copy_from_slice(signal);
    }

    fn write_pitch(&mut self) {
        const TURN: f32 = 4_294_967_296.0;
        let next_hz = midi_to_hz(self.note.step()[0]);
        let hz = across_block(self.hz, next_hz);
        self.hz = next_hz;
        let steps = hz.map(|hz| (hz * (TURN / self.rate_hz)) as u32);
        let mut phase = [0.0; BLOCK_FRAMES];
        for (turns, &step) in phase.iter_mut().zip(&steps) {
            self.phase = self.phase.wrapping_add(step);
            *turns = (self.phase >> 8) as f32 * (256.0 / TURN);
        }
        self.write(input::TONE_PHASE, &phase);
        self.write(input::STRING_PHASE, &phase);
        // On a short glide the string goes straight to its new length.
        let string_hz = if self.note.frames_left() < self.frames(NOTE_GAINS_MS) {
            midi_to_hz(self.note.target()[0])
        } else {
            next_hz
        };
        self.write(input::STRING_HZ, &[string_hz; BLOCK_FRAMES]);
        let highest_hz = FADE_SHARES.1 * self.rate_hz / HIGH_PASS_HARMONIC;
        self.write(input::FILTER_HZ, &hz.map(|hz| hz.min(highest_hz)));
    }

    fn write_gains(&mut self) {
        let [amplitude] = self.amplitude.step();
        let parts = self.parts.step();
        let (start, end) = FADE_SHARES;
        let share = self.hz / self.rate_hz;
        let gain = |part: usize, harmonic: usize| {
            amplitude * parts[part] * ((end - share * harmonic as f32) / (end - start)).clamp(0.0, 1.0)
        };
        for (k, shared) in self.harmonic_gains.iter().enumerate() {
            shared.set_value(gain(k, k + 1));
        }
        let next = [gain(MAX_HARMONICS, 1), gain(MAX_HARMONICS + 1, 2)];
        let last = self.string_gains;
        self.string_gains = next;
        self.write(input::FUNDAMENTAL_GAIN, &across_block(last[0], next[0]));
        self.write(input::OVERTONE_GAIN, &across_block(last[1], next[1]));
    }

    /// The string is plucked even while it is turned down, so it never decays into denormal numbers.
    fn write_plucks(&mut self) {
        let mut plucks = [0.0; BLOCK_FRAMES];
        let wait = (self.pluck_period_frames - self.frames_since_pluck).max(0.0);
        if let Some(pluck) = plucks.get_mut(wait as usize) {
            *pluck = 1.0;
            self.frames_since_pluck = -wait;
        }
        self.frames_since_pluck += BLOCK_FRAMES as f32;
        self.write(input::PLUCK, &plucks);
    }
}
