//! Shifts pitch and keeps length: a phase vocoder stretches the sound, and resampling shrinks it back.
//! The bins around each peak keep their phases to it, after Laroche and Dolson (1999).

use std::f32::consts::TAU;

use anyhow::Result;

use crate::base::dsp::{Complex32, Fft, Resampling, hann, rms};

/// The analysis window is long enough to resolve the harmonics of a low voice.
const WINDOW_S: f32 = 0.04;
/// A frame with this many times the last one's energy is a transient, at which the phases are reset.
const ATTACK: f32 = 4.0;

pub fn shift(samples: &[f32], semitones: f32, rate_hz: u32) -> Result<Vec<f32>> {
    if semitones.abs() < 1e-3 {
        return Ok(samples.into());
    }
    let ratio = (f64::from(semitones) / 12.0).exp2();
    let mut shifted = Resampling::new(1.0 / ratio)?.apply(&stretch(
        samples,
        ratio,
        ((WINDOW_S * rate_hz as f32) as usize).next_power_of_two(),
    ))?;
    shifted.resize(samples.len(), 0.0);
    // Frames of noise do not add up in phase, and lose a few decibels.
    let gain = (rms(samples) / rms(&shifted).max(1e-9)).min(2.0);
    for sample in &mut shifted {
        *sample *= gain;
    }
    Ok(shifted)
}

fn stretch(samples: &[f32], ratio: f64, size: usize) -> Vec<f32> {
    let mut fft = Fft::new(size);
    let window = hann(size);
    let length = (samples.len() as f64 * ratio).ceil() as usize;
    // Neither side's hop is more than a quarter of the window.
    let hop = ((size as f64 / 4.0 * ratio.min(1.0)) as usize).max(1);
    let mut out = vec![0.0; length + 2 * size];
    let mut weights = vec![0.0; length + 2 * size];
    let mut turns = vec![0.0f32; size / 2 + 1];
    let mut last_bins = vec![Complex32::ZERO; size / 2 + 1];
    let mut last_centre = 0;
    let mut last_energy = 0.0;
    for out_centre in (0..length + hop).step_by(hop) {
        let centre = (out_centre as f64 / ratio).round() as usize;
        let sample =
            |at: usize| (centre + at).checked_sub(size / 2).and_then(|at| samples.get(at)).unwrap_or(&0.0) * window[at];
        let bins = fft.forward((0..size).map(sample)).to_vec();
        let powers: Vec<f32> = bins.iter().map(Complex32::norm_sqr).collect();
        let energy: f32 = powers.iter().sum();
        let step = (centre - last_centre).max(1) as f32;
        let is_peak = |&bin: &usize| {
            (bin.saturating_sub(2)..bin).all(|other| powers[other] < powers[bin])
                && powers[bin..].iter().take(3).all(|&other| other <= powers[bin])
        };
        let peaks: Vec<usize> = (0..bins.len()).filter(is_peak).collect();
        let mut turned = bins.clone();
        let mut from = 0;
        for (at, &peak) in peaks.iter().enumerate() {
            // How far the output has run ahead of the input in phase, at this peak's true frequency.
            let nominal = TAU * peak as f32 / size as f32;
            let surplus = (bins[peak] * last_bins[peak].conj()).arg() - nominal * step;
            let frequency = nominal + (surplus - TAU * (surplus / TAU).round()) / step;
            let turn =
                if energy > ATTACK * last_energy { 0.0 } else { (turns[peak] + frequency * (hop as f32 - step)) % TAU };
            let to = peaks.get(at + 1).map_or(bins.len(), |next| (peak + next).div_ceil(2));
            turns[from..to].fill(turn);
            let rotation = Complex32::cis(turn);
            for bin in &mut turned[from..to] {
                *bin *= rotation;
            }
            from = to;
        }
        for (at, (sample, weight)) in fft.inverse(turned).iter().zip(&window).enumerate() {
            out[out_centre + at] += sample * weight / size as f32;
            weights[out_centre + at] += weight * weight;
        }
        last_bins = bins;
        last_centre = centre;
        last_energy = energy;
    }
    out.iter().zip(weights).skip(size / 2).take(length).map(|(sum, weight)| sum / weight.max(1e-3)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::measure::{Signal, cents};

    #[test]
    fn an_octave_each_way_is_in_tune_and_keeps_length_and_level() {
        let mut random = fastrand::Rng::with_seed(15);
        for semitones in (-12..=12i8).map(f32::from).chain([3.863, -24.0, 24.0]) {
            let hz = 110.0 * 8f32.powf(random.f32());
            // A second of three harmonics, with silence on either side.
            let tone = |at: u32| {
                [1.0, 2.0, 3.0]
                    .iter()
                    .map(|k| (TAU * (k * hz * at as f32 / 48_000.0).fract()).sin() * 0.2 / k)
                    .sum::<f32>()
            };
            let samples: Vec<f32> =
                (0..67_200).map(|at| if (9600..57_600).contains(&at) { tone(at) } else { 0.0 }).collect();
            let shifted = Signal { samples: shift(&samples, semitones, 48_000).unwrap(), rate_hz: 48_000.0 };
            let wanted_hz = f64::from(hz * (semitones / 12.0).exp2());
            assert!(
                cents(shifted.strongest_hz(0.7 * wanted_hz, 1.4 * wanted_hz), wanted_hz).abs() < 1.0,
                "{semitones}"
            );
            let sounding_s =
                0.05 * shifted.envelope(0.05).iter().map(|level| (level / 0.165).min(1.0).round()).sum::<f64>();
            assert!(
                shifted.samples.len() == samples.len() && (sounding_s - 1.0).abs() < 0.051,
                "{semitones}: {sounding_s} s"
            );
            assert!((shifted.between(0.4, 1.0).rms() / 0.165 - 1.0).abs() < 0.1, "{semitones}");
        }
    }

    #[test]
    fn the_shortest_sounds_keep_their_length() {
        for (length, semitones) in [(1, -44.0), (1, 44.0), (2, 7.0), (700, -5.0)] {
            let shifted = shift(&vec![0.5; length], semitones, 8000).unwrap();
            assert!(shifted.len() == length && shifted.iter().all(|sample| sample.is_finite()));
        }
    }
}
