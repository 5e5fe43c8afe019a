//! Zwicker's loudness of a steady sound (ISO 532-1), and its sharpness (DIN 45692).
//! Each table's comment begins with its name in the standard.

use super::{Bands, intensity_of, level_db};

/// RAP: where each range of levels ends, in dB.
const RANGES_DB: [f64; 8] = [45.0, 55.0, 65.0, 71.0, 80.0, 90.0, 100.0, 120.0];
/// DLL: added to the eleven lowest third octaves, for each range.
const LOW_CORRECTIONS_DB: [[f64; 11]; 8] = [
    [-32.0, -24.0, -16.0, -10.0, -5.0, 0.0, -7.0, -3.0, 0.0, -2.0, 0.0],
    [-29.0, -22.0, -15.0, -10.0, -4.0, 0.0, -7.0, -2.0, 0.0, -2.0, 0.0],
    [-27.0, -19.0, -14.0, -9.0, -4.0, 0.0, -6.0, -2.0, 0.0, -2.0, 0.0],
    [-25.0, -17.0, -12.0, -9.0, -3.0, 0.0, -5.0, -2.0, 0.0, -2.0, 0.0],
    [-23.0, -16.0, -11.0, -7.0, -3.0, 0.0, -4.0, -1.0, 0.0, -1.0, 0.0],
    [-20.0, -14.0, -10.0, -6.0, -3.0, 0.0, -4.0, -1.0, 0.0, -1.0, 0.0],
    [-18.0, -12.0, -9.0, -6.0, -2.0, 0.0, -3.0, -1.0, 0.0, -1.0, 0.0],
    [-15.0, -10.0, -8.0, -4.0, -2.0, 0.0, -3.0, -1.0, 0.0, -1.0, 0.0],
];
/// LTQ: the threshold in quiet of each critical band.
const THRESHOLDS_DB: [f64; 20] =
    [30.0, 18.0, 12.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0];
/// A0: lost on the way into the ear.
const EAR_LOSS_DB: [f64; 20] =
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, -1.6, -3.2, -5.4, -5.6, -4.0, -1.5, 2.0, 5.0, 12.0];
/// DDF: added in a diffuse field.
const DIFFUSE_DB: [f64; 20] =
    [0.0, 0.0, 0.5, 0.9, 1.2, 1.6, 2.3, 2.8, 3.0, 2.0, 0.0, -1.4, -2.0, -1.9, -1.0, 0.5, 3.0, 4.0, 4.3, 4.0];
/// DCB: a third octave's level over its critical band's.
const WIDTH_DB: [f64; 20] =
    [-0.25, -0.6, -0.8, -0.8, -0.5, 0.0, 0.5, 1.1, 1.5, 1.7, 1.8, 1.8, 1.7, 1.6, 1.4, 1.2, 0.8, 0.5, 0.0, -0.5];
/// ZUP: each critical band's upper edge. The last band is empty.
const EDGES_BARK: [f64; 21] = [
    0.9, 1.8, 2.8, 3.5, 4.4, 5.4, 6.6, 7.9, 9.2, 10.6, 12.3, 13.8, 15.2, 16.7, 18.1, 19.3, 20.6, 21.8, 22.7, 23.6, 24.0,
];
/// RNS: where each range of specific loudness ends below, in sone a Bark.
const FLOORS: [f64; 18] =
    [21.5, 18.0, 15.1, 11.5, 9.0, 6.1, 4.4, 3.1, 2.13, 1.36, 0.82, 0.42, 0.3, 0.22, 0.15, 0.1, 0.035, 0.0];
/// USL: how steeply masking falls upwards, for each of those ranges and for the eight lowest edges.
const SLOPES: [[f64; 8]; 18] = [
    [13.0, 8.2, 6.3, 5.5, 5.5, 5.5, 5.5, 5.5],
    [9.0, 7.5, 6.0, 5.1, 4.5, 4.5, 4.5, 4.5],
    [7.8, 6.7, 5.6, 4.9, 4.4, 3.9, 3.9, 3.9],
    [6.2, 5.4, 4.6, 4.0, 3.5, 3.2, 3.2, 3.2],
    [4.5, 3.8, 3.6, 3.2, 2.9, 2.7, 2.7, 2.7],
    [3.7, 3.0, 2.8, 2.35, 2.2, 2.2, 2.2, 2.2],
    [2.9, 2.3, 2.1, 1.9, 1.8, 1.7, 1.7, 1.7],
    [2.4, 1.7, 1.5, 1.35, 1.3, 1.3, 1.3, 1.3],
    [1.95, 1.45, 1.3, 1.15, 1.1, 1.1, 1.1, 1.1],
    [1.5, 1.2, 0.94, 0.86, 0.82, 0.82, 0.82, 0.82],
    [0.72, 0.67, 0.64, 0.63, 0.62, 0.62, 0.62, 0.62],
    [0.59, 0.53, 0.51, 0.5, 0.42, 0.42, 0.42, 0.42],
    [0.4, 0.33, 0.26, 0.24, 0.24, 0.22, 0.22, 0.22],
    [0.27, 0.21, 0.2, 0.18, 0.17, 0.17, 0.17, 0.17],
    [0.16, 0.15, 0.14, 0.12, 0.11, 0.11, 0.11, 0.11],
    [0.12, 0.11, 0.1, 0.08, 0.08, 0.08, 0.08, 0.08],
    [0.09, 0.08, 0.07, 0.06, 0.06, 0.06, 0.06, 0.05],
    [0.06, 0.05, 0.03, 0.02, 0.02, 0.02, 0.02, 0.02],
];

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SoundField {
    /// The sound comes from ahead
    #[default]
    Free,
    /// It comes from all round, as in a reverberant room
    Diffuse,
}

/// How loud a sound is, in all and along the ear's scale of pitch.
pub struct Loudness {
    pub sone: f64,
    /// Sone a Bark, at each tenth of a Bark from 0.1 to 24.
    pub specific: [f64; Self::STEPS],
}

impl Loudness {
    pub const STEPS: usize = 240;

    pub fn of(bands: &Bands, field: SoundField) -> Self {
        let mut loudness = Self { sone: 0.0, specific: [0.0; Self::STEPS] };
        let mut bark = 0.0;
        let mut height = 0.0;
        for (band, (core, edge)) in cores(bands, field).into_iter().zip(EDGES_BARK).enumerate() {
            while bark < edge {
                let mut end = edge;
                let mut slope = 0.0;
                // A louder band below masks this one, until its slope has come down to it.
                let mut end_height = core;
                if height > core {
                    let range = FLOORS.iter().position(|&floor| floor < height).unwrap_or(FLOORS.len() - 1);
                    slope = SLOPES[range][band.saturating_sub(1).min(7)];
                    end_height = FLOORS[range].max(core).max(height - slope * (edge - bark));
                    end =
                        if end_height > FLOORS[range].max(core) { edge } else { bark + (height - end_height) / slope };
                }
                loudness.add(bark, end.min(edge), end_height, slope);
                bark = end.min(edge);
                height = end_height;
            }
        }
        loudness
    }

    /// A straight piece of the pattern.
    fn add(&mut self, from_bark: f64, to_bark: f64, end_height: f64, slope: f64) {
        self.sone += (to_bark - from_bark) * (end_height + 0.5 * slope * (to_bark - from_bark));
        let steps_below = |bark: f64| (10.0 * bark + 1e-3) as usize;
        for step in steps_below(from_bark)..steps_below(to_bark) {
            self.specific[step] = end_height + slope * (to_bark - Self::bark_at(step)).max(0.0);
        }
    }

    pub fn bark_at(step: usize) -> f64 {
        (step + 1) as f64 / 10.0
    }

    /// In acum. Silence has none.
    pub fn sharpness(&self) -> f64 {
        let weight = |bark: f64| if bark <= 15.8 { 1.0 } else { 0.15 * (0.42 * (bark - 15.8)).exp() + 0.85 };
        let barks = (0..).map(Self::bark_at);
        let moment: f64 = self.specific.iter().zip(barks).map(|(height, bark)| height * weight(bark) * bark).sum();
        if self.sone > 0.0 { 0.11 * 0.1 * moment / self.sone } else { 0.0 }
    }

    /// The factor on the intensity of `bands` that makes them this loud, and how they then sound.
    pub fn matched(bands: &Bands, sone: f64) -> (f64, Self) {
        let mut factor = intensity_of(65.0) / bands.total().max(1e-30);
        let mut loudness = Self::of(&(*bands * factor), SoundField::Free);
        for _ in 0..12 {
            if (loudness.sone / sone - 1.0).abs() < 0.003 {
                break;
            }
            // Ten decibels make it about twice as loud. Near the threshold they do more, so the step is bounded.
            factor *= (sone / loudness.sone).powi(3).clamp(0.1, 10.0);
            loudness = Self::of(&(*bands * factor), SoundField::Free);
        }
        (factor, loudness)
    }
}

/// The specific loudness of each critical band by itself.
fn cores(bands: &Bands, field: SoundField) -> [f64; EDGES_BARK.len()] {
    let low = |band: usize| {
        let level = level_db(bands.0[band]);
        let range = (0..7).find(|&range| level <= RANGES_DB[range] - LOW_CORRECTIONS_DB[range][band]).unwrap_or(7);
        intensity_of(level + LOW_CORRECTIONS_DB[range][band])
    };
    let mut cores = [0.0; EDGES_BARK.len()];
    for (band, threshold) in THRESHOLDS_DB.into_iter().enumerate() {
        let intensity = [0..6, 6..9, 9..11].get(band).map_or(bands.0[band + 8], |merged| merged.clone().map(low).sum());
        let level =
            level_db(intensity) - EAR_LOSS_DB[band] + if field == SoundField::Diffuse { DIFFUSE_DB[band] } else { 0.0 };
        if level > threshold {
            let growth = (0.75 + 0.25 * intensity_of(level - WIDTH_DB[band] - threshold)).sqrt().sqrt() - 1.0;
            cores[band] = (0.0635 * intensity_of(threshold / 4.0) * growth).max(0.0);
        }
    }
    cores[0] *= (0.4 + 0.32 * cores[0].powf(0.2)).min(1.0);
    cores
}
