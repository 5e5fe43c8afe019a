//! The plucked string of Karplus and Strong (1983), tuned by a fractional delay after Jaffe and Smith (1983).

use std::f32::consts::TAU;

use fundsp::prelude32::{AudioNode, Frame, U1, U4};
use realfft::num_complex::Complex32;

use crate::sound::mapping::Spectrum;

const BURST_S: f32 = 0.008;
/// A new length is cross-faded in. Sliding to it would chirp, and jumping would click.
const RETUNE_S: f32 = 0.004;
const LOWEST_HZ: f32 = 16.0;
/// The fundamental rises in this many periods of the frequency above which the pluck is soft.
const RISE_PERIODS: f32 = 2.0;

/// The loop's delay, low-pass and loss as one short filter.
#[derive(Clone, Copy, Default)]
struct Tuning {
    hz: f32,
    delay_frames: usize,
    taps: [f32; 5],
}

impl Tuning {
    fn new(hz: f32, rate_hz: f32) -> Self {
        // Averaging two samples delays by half of one. Cubic Lagrange interpolation supplies the rest.
        let exact = (rate_hz / hz.max(LOWEST_HZ) - 0.5).max(2.0);
        let d = 1.0 + exact.fract();
        let lagrange = [
            -(d - 1.0) * (d - 2.0) * (d - 3.0) / 6.0,
            d * (d - 2.0) * (d - 3.0) / 2.0,
            -d * (d - 1.0) * (d - 3.0) / 2.0,
            d * (d - 1.0) * (d - 2.0) / 6.0,
            0.0,
        ];
        let loss = 0.001f32.powf(1.0 / (hz * Spectrum::RING_S));
        let taps = std::array::from_fn(|k| 0.5 * loss * (lagrange[k] + lagrange[(k + 4) % 5]));
        Self { hz, delay_frames: exact as usize - 1, taps }
    }
}

/// The attack of a pluck's fundamental. It starts at full size in the delay line, and is faded in at the output, or a
/// soft pluck would click.
#[derive(Clone, Copy, Default)]
struct Rise {
    added: Complex32,
    turn: Complex32,
    /// The share that is still held back, and how much less that is at each frame.
    held: f32,
    step: f32,
}

impl Rise {
    #[inline]
    fn next_held_back(&mut self) -> f32 {
        let sample = self.added.re * self.held * self.held * (3.0 - 2.0 * self.held);
        self.added *= self.turn;
        self.held -= self.step;
        sample
    }
}

/// A delay line that rings at one pitch.
/// Inputs: frequency in hertz, the tone's phase in turns, 1 on the frame of a pluck, and the
/// frequency above which a pluck is soft. Output: the string.
#[derive(Clone)]
pub struct PluckedString {
    rate_hz: f32,
    /// A ring whose length is a power of two.
    line: Vec<f32>,
    write_at: usize,
    tuning: Tuning,
    previous: Tuning,
    /// The share of `previous` that is still heard.
    retuning: f32,
    burst: Vec<f32>,
    burst_at: usize,
    rise: Rise,
    /// A seed for the bursts' noise.
    plucks: u64,
}

impl PluckedString {
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        let burst = vec![0.0; (BURST_S * rate_hz) as usize];
        Self {
            rate_hz,
            line: vec![0.0; ((rate_hz / LOWEST_HZ) as usize + 8).next_power_of_two()],
            write_at: 0,
            tuning: Tuning::default(),
            previous: Tuning::default(),
            retuning: 0.0,
            burst_at: burst.len(),
            burst,
            rise: Rise::default(),
            plucks: seed << 32,
        }
    }

    fn index(&self, frames_ago: usize) -> usize {
        self.write_at.wrapping_sub(frames_ago) & (self.line.len() - 1)
    }

    #[inline]
    fn returning(&self, tuning: &Tuning) -> f32 {
        let tap = |k: usize| tuning.taps[k] * self.line[self.index(tuning.delay_frames + k)];
        (tap(0) + tap(1)) + (tap(2) + tap(3)) + tap(4)
    }

    /// Noise alone would give the fundamental a random size and phase at each pluck: loudness would
    /// no longer tell motion, the pitch would blur, and the string could cancel the tone. So a pluck
    /// also tops the fundamental up to an amplitude of 1, in step with the tone.
    fn pluck(&mut self, phase_turns: f32, softness_hz: f32) {
        let period = (self.rate_hz / self.tuning.hz).clamp(2.0, self.rate_hz / LOWEST_HZ);
        let now = Complex32::cis(-TAU * phase_turns);
        let turn = Complex32::cis(TAU / period);

        self.plucks += 1;
        let mut random = fastrand::Rng::with_seed(self.plucks);
        // Uniform noise of this size gives each harmonic below the corner an amplitude near 1.
        let size = period * (3.0 / self.burst.len() as f32).sqrt();
        let smoothing = 1.0 - (-TAU * Spectrum::BURST_CORNER / period).exp();
        let softening = 1.0 - (-TAU * softness_hz / self.rate_hz).exp();
        let length = self.burst.len() as f32;
        let mut noise = 0.0;
        let mut softened = [0.0; 3];
        let mut held = Complex32::ZERO;
        let mut phasor = now;
        for (i, sample) in self.burst.iter_mut().enumerate() {
            noise += smoothing * (size * (random.f32() - 0.5) - noise);
            let mut soft = noise;
            for state in &mut softened {
                *state += softening * (soft - *state);
                soft = *state;
            }
            *sample = soft * (8.0 * (1.0 - i as f32 / length)).min(1.0);
            held += phasor * *sample;
            phasor *= turn.conj();
        }
        self.burst_at = 0;

        phasor = now;
        for ago in 1..=period.ceil() as usize {
            phasor *= turn;
            held += phasor * self.line[self.index(ago)] * (period + 1.0 - ago as f32).min(1.0);
        }
        let lacking = -Complex32::I - held * (2.0 / period);
        let step = softness_hz / (RISE_PERIODS * self.rate_hz);
        let loop_gain = self.tuning.taps.iter().sum::<f32>() * (TAU / 2.0 / period).cos();
        self.rise =
            Rise { added: lacking * now.conj() * loop_gain, turn, held: if step < 1.0 { 1.0 } else { 0.0 }, step };
        phasor = now;
        for ago in 1..=period as usize + 4 {
            phasor *= turn;
            let at = self.index(ago);
            self.line[at] += (lacking * phasor.conj()).re;
        }
    }
}

impl AudioNode for PluckedString {
    const ID: u64 = 0x4b54_0002;
    type Inputs = U4;
    type Outputs = U1;

    fn reset(&mut self) {
        self.line.fill(0.0);
        self.tuning = Tuning::default();
        self.retuning = 0.0;
        self.rise = Rise::default();
        self.burst_at = self.burst.len();
    }

    #[inline]
    fn tick(&mut self, input: &Frame<f32, U4>) -> Frame<f32, U1> {
        if input[0] != self.tuning.hz && self.retuning <= 0.0 {
            self.previous = self.tuning;
            self.tuning = Tuning::new(input[0], self.rate_hz);
            self.retuning = if self.previous.hz > 0.0 { 1.0 } else { 0.0 };
        }
        if input[2] > 0.0 {
            self.pluck(input[1], input[3]);
        }
        let mut sample = self.returning(&self.tuning);
        if self.retuning > 0.0 {
            let share = self.retuning * self.retuning * (3.0 - 2.0 * self.retuning);
            sample += share * (self.returning(&self.previous) - sample);
            self.retuning -= 1.0 / (RETUNE_S * self.rate_hz);
        }
        if let Some(noise) = self.burst.get(self.burst_at) {
            sample += noise;
            self.burst_at += 1;
        }
        self.line[self.write_at] = sample;
        self.write_at = (self.write_at + 1) & (self.line.len() - 1);
        if self.rise.held > 0.0 {
            sample -= self.rise.next_held_back();
        }
        [sample].into()
    }
}
