//! From the motion in each row to the level and the direction of its sine.

use std::f32::consts::SQRT_2;

use crate::base::glance::{RowMotion, SCAN_ROWS};
use crate::sound::music::FULL_RMS;

/// The RMS frame difference, in grey levels, above which the amplitude grows with its logarithm.
const KNEE_LEVELS: f32 = 0.15;
/// The RMS frame difference, in grey levels, that gives the full amplitude.
const FULL_LEVELS: f32 = 40.0;
/// The sines' greatest RMS, as a fraction of the voices'. Sines around 3 kHz are louder at the same RMS.
const SHARE_OF_FULL: f32 = 0.6;
const AZIMUTH_SPAN_DEG: f32 = 180.0;

#[derive(Clone, Copy, Default)]
pub struct RowSound {
    pub amplitude: f32,
    pub azimuth_deg: f32,
}

/// Each sine's sound, from the bottom up. The amplitudes are proportional to the rows' frame differences.
pub fn sounds_of(rows: &[RowMotion]) -> [RowSound; SCAN_ROWS] {
    let mut sounds = [RowSound::default(); SCAN_ROWS];
    let per_sine = (rows.len() / SCAN_ROWS).max(1);
    for (sound, rows) in sounds.iter_mut().rev().zip(rows.chunks(per_sine)) {
        let sum: f32 = rows.iter().map(|row| row.levels).sum();
        if sum > 0.0 {
            let x = rows.iter().map(|row| row.levels * row.x).sum::<f32>() / sum;
            *sound = RowSound { amplitude: sum / per_sine as f32, azimuth_deg: (x - 0.5) * AZIMUTH_SPAN_DEG };
        }
    }
    let length = sounds.iter().map(|sound| sound.amplitude.powi(2)).sum::<f32>().sqrt();
    let rms_levels = length / (SCAN_ROWS as f32).sqrt();
    let level = ((rms_levels / KNEE_LEVELS).ln_1p() / (FULL_LEVELS / KNEE_LEVELS).ln_1p()).min(1.0);
    for sound in sounds.iter_mut().filter(|sound| sound.amplitude > 0.0) {
        sound.amplitude *= SQRT_2 * FULL_RMS * SHARE_OF_FULL * level / length;
    }
    sounds
}
