//! A whole file as one channel.

use std::f32::consts::TAU;

use anyhow::{Result, ensure};

use super::AudioFile;
use crate::base::console::say_once;
use crate::base::dsp::{hann, mean_and_variance, rms};
use crate::base::units::quantile;

const READ_FRAMES: usize = 1 << 16;
/// The channels cancel if their sum has less than this share of the power that unrelated channels would give.
const CANCELLED_SHARE: f64 = 0.5;
/// A sound has an offset if its mean over some stretch of this length is above this share of its RMS. Noise and the lowest
/// notes stay under it, so that an ordinary file keeps its samples.
const OFFSET_WINDOW_S: f32 = 0.5;
const OFFSET_SHARE: f32 = 0.03;
/// The corner of each of the two first-order high-passes that remove it. They take 0.1 dB from a tone of 40 Hz.
const HIGH_PASS_HZ: f32 = 5.0;
/// The filters start from the median of this much of the opening, so that an offset does not begin with a thump.
const OPENING_S: f32 = 0.05;

impl AudioFile {
    /// The mean of its channels, with nothing mended.
    pub fn read_mean(mut self, limit_s: u32) -> Result<Vec<f32>> {
        Ok(self.mix(limit_s)?.0)
    }

    /// The mean of its channels or, if they cancel, the strongest of them. Any offset is removed.
    pub fn read_mono(mut self, limit_s: u32) -> Result<Vec<f32>> {
        let rate_hz = self.layout.rate_hz as f32;
        let (mut mono, stand_in) = self.mix(limit_s)?;
        if let Some(strongest) = stand_in {
            let name = self.path.display();
            say_once(&format!("the channels of {name} cancel each other, so only channel {} is used", strongest + 1));
            let mut file = self.again()?;
            for stretch in mono.chunks_mut(READ_FRAMES) {
                for (sample, own) in stretch.iter_mut().zip(&file.read(READ_FRAMES)?[strongest]) {
                    *sample = *own;
                }
            }
        }
        if has_offset(&mono, rate_hz) {
            remove_offset(&mut mono, rate_hz);
        }
        Ok(mono)
    }

    /// The mean of its channels, and the strongest channel if they cancel.
    fn mix(&mut self, limit_s: u32) -> Result<(Vec<f32>, Option<usize>)> {
        let rate_hz = self.layout.rate_hz;
        let mut mono = Vec::new();
        // Of each channel, and of their sum.
        let mut energies = vec![0.0; self.layout.channels];
        let mut sum_energy = 0.0;
        let energy = |samples: &[f32]| mean_and_variance(samples).1 * samples.len() as f64;
        loop {
            let planes = self.read(READ_FRAMES)?;
            if planes[0].is_empty() {
                break;
            }
            let sum: Vec<f32> = (0..planes[0].len()).map(|at| planes.iter().map(|plane| plane[at]).sum()).collect();
            mono.extend(sum.iter().map(|sample| sample / planes.len() as f32));
            ensure!(
                mono.len() <= limit_s as usize * rate_hz as usize,
                "{} is longer than the limit of {limit_s} seconds",
                self.path.display()
            );
            sum_energy += energy(&sum);
            for (total, plane) in energies.iter_mut().zip(&planes) {
                *total += energy(plane);
            }
        }
        ensure!(!mono.is_empty(), "{} holds no sound", self.path.display());
        let strongest = (0..energies.len()).rev().max_by(|&a, &b| energies[a].total_cmp(&energies[b]));
        Ok((mono, strongest.filter(|_| sum_energy < CANCELLED_SHARE * energies.iter().sum::<f64>())))
    }
}

fn has_offset(samples: &[f32], rate_hz: f32) -> bool {
    let window = hann(((OFFSET_WINDOW_S * rate_hz) as usize).min(samples.len()));
    let most_sum = OFFSET_SHARE * rms(samples) * window.iter().sum::<f32>();
    let mut stretches = samples.windows(window.len()).step_by(window.len().div_ceil(2));
    stretches.any(|stretch| stretch.iter().zip(&window).map(|(a, b)| a * b).sum::<f32>().abs() > most_sum)
}

/// With two high-passes in a row, even an offset that comes and goes with the sound leaves a mean of zero.
fn remove_offset(samples: &mut [f32], rate_hz: f32) {
    let opening = samples.iter().take((OPENING_S * rate_hz) as usize).map(|&sample| f64::from(sample));
    let mut offsets = [quantile(opening, 0.5).unwrap_or(0.0), 0.0];
    let share = f64::from(TAU * HIGH_PASS_HZ / rate_hz);
    for sample in samples {
        let mut filtered = f64::from(*sample);
        for offset in &mut offsets {
            filtered -= *offset;
            *offset += share * filtered;
        }
        // What is left in a long silence would become denormal, which is slow to compute with.
        *sample = if filtered.abs() < 1e-12 { 0.0 } else { filtered as f32 };
    }
}
