//! Water as bubbles, after van den Doel (2005): each is a sine that dies away and rises as it does. Under them is a wash of
//! noise, which grows into waves.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;

use super::{BLOCK_FRAMES, Block, across_block};
use crate::base::units::{approach, lerp};

const BUBBLES: usize = 64;
/// A bubble's frequency rises by this share for each time constant of its decay. A drop's, which is near the surface, by more.
const RISES: (f32, f32) = (0.02, 0.12);
const DROP_RISE: f32 = 0.14;
/// A drop has the energy that its level would give in this time.
const DROP_WORTH_S: f32 = 0.06;
/// Bubbles a second, from the least stirring to the most.
const BUBBLES_PER_S: (f32, f32) = (25.0, 420.0);
/// The commonest bubble's frequency from the bottom of the range to its top, and the octaves that they spread over each way.
const CENTRES_HZ: (f32, f32) = (600.0, 2200.0);
const SPREAD_OCTAVES: f32 = 1.3;
/// The bubbles' and the wash's shares of the power. The wash's grows with the stirring, and the drops have the rest.
const BUBBLE_SHARE: f32 = 0.4;
const WASH_SHARES: (f32, f32) = (0.06, 0.5);
/// Water takes up a movement quickly and settles slowly.
const RISE_S: f32 = 0.03;
const SETTLE_S: f32 = 0.14;
/// The wash swells towards a new level after a wait between these.
const SWELLS_S: (f32, f32) = (0.15, 0.7);
const SILENT: f32 = 2e-6;

#[derive(Clone, Copy, Default)]
struct Bubble {
    /// A decaying phasor, whose imaginary part is the sound.
    phasor: [f32; 2],
    radians_a_frame: f32,
    /// How much `radians_a_frame` rises in a block.
    rise: f32,
    shrink: f32,
}

impl Bubble {
    fn amplitude(&self) -> f32 {
        self.phasor[0].abs() + self.phasor[1].abs()
    }

    fn add_to(&mut self, out: &mut Block) {
        let (sine, cosine) = self.radians_a_frame.sin_cos();
        let [sine, cosine] = [sine * self.shrink, cosine * self.shrink];
        let [mut x, mut y] = self.phasor;
        for sample in out {
            *sample += y;
            [x, y] = [x * cosine - y * sine, x * sine + y * cosine];
        }
        self.phasor = [x, y];
        self.radians_a_frame = (self.radians_a_frame + self.rise).min(PI);
    }
}

/// The water around one mover. After it is built it never allocates.
pub struct Water {
    rate_hz: f32,
    random: Rng,
    bubbles: Vec<Bubble>,
    /// The RMS that is asked for at full strength.
    full_rms: f32,
    wanted_strength: f32,
    strength: f32,
    height: f32,
    /// The two states of the wash's band-pass filter.
    wash: [f32; 2],
    wash_gain: f32,
    swell: f32,
    wanted_swell: f32,
    swell_left_s: f32,
}

impl Water {
    pub fn new(rate_hz: f32, full_rms: f32, seed: u64) -> Self {
        Self {
            rate_hz,
            random: Rng::with_seed(seed),
            bubbles: Vec::with_capacity(BUBBLES),
            full_rms,
            wanted_strength: 0.0,
            strength: 0.0,
            height: 0.5,
            wash: [0.0; 2],
            wash_gain: 0.0,
            swell: 1.0,
            wanted_swell: 1.0,
            swell_left_s: 0.0,
        }
    }

    pub fn stir(&mut self, strength: f32, height: f32) {
        self.wanted_strength = strength;
        self.height = height;
    }

    pub fn settle(&mut self) {
        self.wanted_strength = 0.0;
    }

    /// Silences it at once, and clears its filter.
    pub fn stop(&mut self) {
        self.bubbles.clear();
        self.wanted_strength = 0.0;
        self.strength = 0.0;
        self.height = 0.5;
        self.wash = [0.0; 2];
        self.wash_gain = 0.0;
    }

    pub fn drip(&mut self, hz: f32, level: f32) {
        self.add_bubble(hz, DROP_RISE, (self.full_rms * level).powi(2) * DROP_WORTH_S);
    }

    pub fn is_sounding(&self) -> bool {
        self.wanted_strength > 0.0 || self.strength > 0.0 || !self.bubbles.is_empty()
    }

    /// `energy` is a mean square times seconds.
    fn add_bubble(&mut self, hz: f32, rise: f32, energy: f32) {
        if self.bubbles.len() == BUBBLES || hz > 0.3 * self.rate_hz {
            return;
        }
        let decay_per_s = 0.043 * hz + 0.0014 * hz.powf(1.5);
        let radians_a_frame = TAU * hz / self.rate_hz;
        self.bubbles.push(Bubble {
            phasor: [(4.0 * decay_per_s * energy).sqrt(), 0.0],
            radians_a_frame,
            rise: radians_a_frame * rise * decay_per_s * BLOCK_FRAMES as f32 / self.rate_hz,
            shrink: (-decay_per_s / self.rate_hz).exp(),
        });
    }

    pub fn add_to(&mut self, out: &mut Block) {
        let block_s = BLOCK_FRAMES as f32 / self.rate_hz;
        let time_s = if self.wanted_strength > self.strength { RISE_S } else { SETTLE_S };
        self.strength += (self.wanted_strength - self.strength) * approach(block_s, time_s);
        if self.wanted_strength == 0.0 && self.strength * self.full_rms < SILENT {
            self.strength = 0.0;
        }
        let power = (self.full_rms * self.strength).powi(2);
        let centre_hz = CENTRES_HZ.0 * (CENTRES_HZ.1 / CENTRES_HZ.0).powf(self.height);
        let bubbles_per_s = lerp(BUBBLES_PER_S.0, BUBBLES_PER_S.1, self.strength);
        let mut due = if power > 0.0 { bubbles_per_s * block_s } else { 0.0 };
        while self.random.f32() < due {
            due -= 1.0;
            let hz = centre_hz * (SPREAD_OCTAVES * (self.random.f32() - self.random.f32())).exp2();
            // Most are faint and a few stand out. The mean of this is 1.
            let weight = 4.0 * self.random.f32().powi(3);
            let rise = lerp(RISES.0, RISES.1, self.random.f32());
            self.add_bubble(hz, rise, weight * BUBBLE_SHARE * power / bubbles_per_s);
        }
        for bubble in &mut self.bubbles {
            bubble.add_to(out);
        }
        self.bubbles.retain(|bubble| bubble.amplitude() > SILENT);
        self.add_wash(centre_hz, power * lerp(WASH_SHARES.0, WASH_SHARES.1, self.strength), block_s, out);
    }

    /// White noise through a broad band-pass, as the difference of two one-pole low-passes.
    fn add_wash(&mut self, centre_hz: f32, power: f32, block_s: f32, out: &mut Block) {
        self.swell_left_s -= block_s;
        if self.swell_left_s <= 0.0 {
            self.swell_left_s = lerp(SWELLS_S.0, SWELLS_S.1, self.random.f32());
            self.wanted_swell = lerp(0.4, 1.5, self.random.f32());
        }
        self.swell += (self.wanted_swell - self.swell) * approach(block_s, SWELLS_S.0);
        // A wave brightens as it swells.
        let top = approach(TAU * centre_hz * (0.4 + 0.6 * self.swell), self.rate_hz);
        let bottom = approach(TAU * centre_hz * 0.25, self.rate_hz);
        // The power that the filter leaves of noise from -1 to 1.
        let passed = top * top / (3.0 * (top + bottom) * (2.0 - top));
        let gain = self.swell * (power / passed).sqrt();
        for (sample, gain) in out.iter_mut().zip(across_block(self.wash_gain, gain)) {
            self.wash[0] += top * (2.0 * self.random.f32() - 1.0 - self.wash[0]);
            self.wash[1] += bottom * (self.wash[0] - self.wash[1]);
            *sample += gain * (self.wash[0] - self.wash[1]);
        }
        self.wash_gain = gain;
    }
}
