//! What routes do to any sound: vibrato, and less brightness. Each leaves the samples as they are until it is used.

use std::f32::consts::{PI, TAU};

use super::{BLOCK_FRAMES, Block, Ramp, across_block};

/// A route's value changes once a frame, and is followed in about that time.
const CHANGE_S: f32 = 0.05;
/// A singer's rate, and the swing of the delay that bends the pitch by half a semitone each way at that rate.
const VIBRATO_HZ: f32 = 5.5;
const VIBRATO_SWING_S: f32 = 0.000_85;
/// The cutoff at a brightness of 0 and of 1.
const CUTOFFS_HZ: (f32, f32) = (350.0, 12_000.0);
/// Above this brightness the filtered sound gives way to the sound as it is.
const BYPASS_FROM: f32 = 0.9;

/// A delay that swings, and so bends the pitch of whatever passes.
pub struct Vibrato {
    rate_hz: f32,
    depth: Ramp<1>,
    /// In radians. At 0 there is no delay, so it can start there with nothing in `past`.
    phase: f32,
    past: Vec<f32>,
    newest: usize,
}

impl Vibrato {
    pub fn new(rate_hz: f32) -> Self {
        let frames = (2.0 * VIBRATO_SWING_S * rate_hz) as usize + 3;
        Self { rate_hz, depth: Ramp::at([0.0]), phase: 0.0, past: vec![0.0; frames.next_power_of_two()], newest: 0 }
    }

    /// From 0 to 1.
    pub fn set(&mut self, depth: f32) {
        self.depth.aim([depth], CHANGE_S * self.rate_hz);
    }

    /// For a sound that starts from silence.
    pub fn reset(&mut self) {
        self.depth = Ramp::at(self.depth.target());
        self.phase = 0.0;
        self.past.fill(0.0);
    }

    fn delay_frames(&self) -> f32 {
        self.depth.value()[0] * VIBRATO_SWING_S * self.rate_hz * (1.0 - self.phase.cos())
    }

    pub fn apply(&mut self, block: &mut Block) {
        if self.depth.value() == [0.0] && self.depth.target() == [0.0] {
            self.phase = 0.0;
            return;
        }
        let last = self.delay_frames();
        self.depth.step();
        self.phase = (self.phase + TAU * VIBRATO_HZ * BLOCK_FRAMES as f32 / self.rate_hz) % TAU;
        let mask = self.past.len() - 1;
        for (sample, delay) in block.iter_mut().zip(across_block(last, self.delay_frames())) {
            self.newest = (self.newest + 1) & mask;
            self.past[self.newest] = *sample;
            let [near, far] = [0, 1].map(|more| self.past[self.newest.wrapping_sub(delay as usize + more) & mask]);
            *sample = near + (far - near) * delay.fract();
        }
    }
}

/// Two one-pole low-pass filters in a row.
pub struct Dimmer {
    rate_hz: f32,
    brightness: Ramp<1>,
    states: [f32; 2],
}

impl Dimmer {
    pub fn new(rate_hz: f32) -> Self {
        Self { rate_hz, brightness: Ramp::at([1.0]), states: [0.0; 2] }
    }

    /// From 0 to 1, at which nothing is taken away.
    pub fn set(&mut self, brightness: f32) {
        self.brightness.aim([brightness], CHANGE_S * self.rate_hz);
    }

    /// For a sound that starts from silence.
    pub fn reset(&mut self) {
        self.brightness = Ramp::at(self.brightness.target());
        self.states = [0.0; 2];
    }

    pub fn apply(&mut self, block: &mut Block) {
        let [[last], [brightness]] = [self.brightness.value(), self.brightness.step()];
        if last == 1.0 && brightness == 1.0 {
            return;
        }
        let cutoff_hz = CUTOFFS_HZ.0 * (CUTOFFS_HZ.1 / CUTOFFS_HZ.0).powf(brightness);
        let share = 1.0 - (-2.0 * PI * cutoff_hz / self.rate_hz).exp();
        let [from, to] =
            [last, brightness].map(|brightness| ((brightness - BYPASS_FROM) / (1.0 - BYPASS_FROM)).max(0.0));
        for (sample, dry) in block.iter_mut().zip(across_block(from, to)) {
            self.states[0] += (*sample - self.states[0]) * share;
            self.states[1] += (self.states[0] - self.states[1]) * share;
            *sample = self.states[1] + (*sample - self.states[1]) * dry;
        }
        // Denormal numbers are slow.
        self.states = self.states.map(|state| if state.abs() < 1e-15 { 0.0 } else { state });
    }
}
