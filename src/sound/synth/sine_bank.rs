//! Many sines of fixed frequencies, each with a level and a direction of its own.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::{BLOCK_FRAMES, Block, across_block};
use crate::base::units::db_to_gain;

/// The head of the `classic` preset: its radius over the speed of sound.
const HEAD_S: f32 = 0.10 / 345.0;
/// The level difference between the ears. At 60 degrees it comes to 10.5 dB.
const DB_A_DEGREE: f32 = 0.175;
/// Sines above this share of the sample rate are left out.
const HIGHEST_SHARE: f32 = 0.47;

/// A direction, as differences of level and time between the ears.
#[derive(Clone, Copy)]
pub struct Direction {
    gains: [f32; 2],
    /// The left ear is late by this, and the right is as early.
    half_lag_s: f32,
}

impl Direction {
    pub fn of(azimuth_deg: f32) -> Self {
        let ratio = db_to_gain(DB_A_DEGREE * azimuth_deg);
        let left = ratio.hypot(1.0).recip();
        let angle = azimuth_deg.to_radians();
        Self { gains: [left, left * ratio], half_lag_s: HEAD_S * (angle + angle.sin()) / 2.0 }
    }
}

struct Sine {
    hz: f32,
    /// One block of the sine's cosine and sine, from a phase of 0.
    cosines: Block,
    sines: Block,
    /// At the start of the next block, and what a block adds to it, in turns.
    phase: f64,
    turns_a_block: f64,
    /// Each ear's complex gain at the end of the last block.
    ear_gains: [Complex32; 2],
}

/// After it is built it never allocates. A silent sine costs nothing.
pub struct SineBank {
    sines: Vec<Sine>,
    highest_hz: f32,
}

impl SineBank {
    /// Their phases are random, so that many together have no great peaks, and are the same each time.
    pub fn new(frequencies_hz: impl Iterator<Item = f32>, rate_hz: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let sine = |hz: f32| {
            let angle = |frame: usize| TAU * hz * frame as f32 / rate_hz as f32;
            Sine {
                hz,
                cosines: std::array::from_fn(|frame| angle(frame).cos()),
                sines: std::array::from_fn(|frame| angle(frame).sin()),
                phase: random.f64(),
                turns_a_block: f64::from(hz) * BLOCK_FRAMES as f64 / f64::from(rate_hz),
                ear_gains: [Complex32::ZERO; 2],
            }
        };
        Self { sines: frequencies_hz.map(sine).collect(), highest_hz: HIGHEST_SHARE * rate_hz as f32 }
    }

    pub fn is_sounding(&self) -> bool {
        self.sines.iter().any(|sine| sine.ear_gains != [Complex32::ZERO; 2])
    }

    /// `wanted` is asked for each sine's amplitude and direction at the block's end. They get there in a straight line.
    pub fn add_block(&mut self, mut wanted: impl FnMut(usize) -> (f32, Direction), mix: &mut [Block; 2]) {
        // The block as it would be with the last gains, and what the new ones change of it.
        let mut sums = [[[0.0f32; BLOCK_FRAMES]; 2]; 2];
        for (at, sine) in self.sines.iter_mut().enumerate().filter(|(_, sine)| sine.hz < self.highest_hz) {
            let phase = TAU * sine.phase as f32;
            sine.phase = (sine.phase + sine.turns_a_block).fract();
            let (amplitude, direction) = wanted(at);
            if amplitude == 0.0 && sine.ear_gains == [Complex32::ZERO; 2] {
                continue;
            }
            let start = Complex32::cis(phase);
            let early = Complex32::cis(TAU * sine.hz * direction.half_lag_s) * amplitude;
            let ear_gains = [early.conj() * direction.gains[0], early * direction.gains[1]];
            for (([steady, change], last), gain) in sums.iter_mut().zip(sine.ear_gains).zip(ear_gains) {
                sine.add(start * last, steady);
                sine.add(start * (gain - last), change);
            }
            sine.ear_gains = ear_gains;
        }
        let progress = across_block(0.0, 1.0);
        for (ear, [steady, change]) in mix.iter_mut().zip(&sums) {
            for at in 0..BLOCK_FRAMES {
                ear[at] += steady[at] + progress[at] * change[at];
            }
        }
    }
}

impl Sine {
    fn add(&self, start: Complex32, sum: &mut Block) {
        for ((sum, cosine), sine) in sum.iter_mut().zip(&self.cosines).zip(&self.sines) {
            *sum += start.re * cosine - start.im * sine;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::measure::{Signal, db};

    #[test]
    fn any_sine_has_its_frequency_level_and_direction() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..20 {
            let (hz, amplitude, azimuth_deg) =
                (100.0 + 9000.0 * random.f32(), random.f32(), 180.0 * random.f32() - 90.0);
            let mut bank = SineBank::new([hz, 30_000.0].into_iter(), 44_100);
            let mut ears = [(); 2].map(|()| Signal { samples: Vec::new(), rate_hz: 44_100.0 });
            for _ in 0..200 {
                let mut mix = [[0.0; BLOCK_FRAMES]; 2];
                bank.add_block(|_| (amplitude, Direction::of(azimuth_deg)), &mut mix);
                ears[0].samples.extend(mix[0]);
                ears[1].samples.extend(mix[1]);
            }
            let [left, right] = ears.each_ref().map(|ear| ear.component(hz.into()));
            let angle = f64::from(azimuth_deg).to_radians();
            let lag = std::f64::consts::TAU * f64::from(hz) * 0.1 * (angle + angle.sin()) / 345.0;
            assert!((left.norm().hypot(right.norm()) / f64::from(amplitude) - 1.0).abs() < 0.002);
            assert!((ears[0].rms() * 2f64.sqrt() / left.norm() - 1.0).abs() < 0.01, "it is not alone");
            assert!((db(right.norm() / left.norm()) - 10.5 * f64::from(azimuth_deg) / 60.0).abs() < 0.01);
            assert!(((right / left).arg() - lag).cos() > 0.9999);
        }
    }
}
