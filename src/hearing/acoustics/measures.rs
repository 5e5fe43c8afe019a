//! From what the meters add up to the measures that are shown.

use serde::Serialize;

use super::welch::{Welch, tonality};
use super::{Bands, Loudness, SoundField, level_db};
use crate::base::units::rounded;

/// Everything is multiplied by its seconds, so that the tallies of pieces add up to that of the whole.
#[derive(Clone, Default)]
pub struct Tally {
    pub seconds: f64,
    pub(super) energy: f64,
    pub(super) a_energy: f64,
    pub(super) bands: Bands,
    pub(super) spectrum: Vec<f64>,
    pub(super) roughness: f64,
    pub(super) fluctuation: f64,
}

/// How a stretch of sound is heard, in single numbers.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Measures {
    /// dB SPL.
    pub spl: f64,
    pub spl_a: f64,
    /// Sone.
    pub loudness: f64,
    /// Acum.
    pub sharpness: f64,
    /// Asper.
    pub roughness: f64,
    /// Vacil.
    pub fluctuation: f64,
    pub tonality: f64,
    pub pleasantness: f64,
    pub pleasantness_zwicker: f64,
    pub annoyance: f64,
    pub quality_index: f64,
}

/// A level for each of some frequencies.
#[derive(Serialize)]
pub struct Levels {
    pub hz: Vec<f64>,
    pub db: Vec<f64>,
}

/// The spectra behind the measures, for plots.
#[derive(Serialize)]
pub struct Detail {
    pub third_octaves: Levels,
    /// The level in each bin.
    pub spectrum: Levels,
    /// Sone a Bark, at each tenth of a Bark from 0.1 to 24.
    pub specific_loudness: Vec<f64>,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.seconds += other.seconds;
        self.energy += other.energy;
        self.a_energy += other.a_energy;
        self.bands += other.bands;
        self.spectrum.resize(self.spectrum.len().max(other.spectrum.len()), 0.0);
        for (own, other) in self.spectrum.iter_mut().zip(&other.spectrum) {
            *own += other;
        }
        self.roughness += other.roughness;
        self.fluctuation += other.fluctuation;
    }

    fn loudness(&self, field: SoundField) -> Loudness {
        Loudness::of(&(self.bands * self.seconds.recip()), field)
    }

    fn level_db(&self, energy: f64) -> f64 {
        rounded(level_db(energy / self.seconds), 2)
    }

    pub fn measures(&self, field: SoundField) -> Measures {
        let loudness = self.loudness(field);
        let roughness = self.roughness / self.seconds;
        let fluctuation = self.fluctuation / self.seconds;
        let measures =
            Measures::combining(loudness.sone, loudness.sharpness(), roughness, fluctuation, tonality(&self.spectrum));
        Measures { spl: self.level_db(self.energy), spl_a: self.level_db(self.a_energy), ..measures }
    }

    pub fn detail(&self, field: SoundField, rate_hz: u32) -> Detail {
        let levels = |energies: &[f64], hz: &dyn Fn(usize) -> f64| Levels {
            hz: (0..energies.len()).map(|at| rounded(hz(at), 1)).collect(),
            db: energies.iter().map(|&energy| self.level_db(energy)).collect(),
        };
        Detail {
            third_octaves: levels(&self.bands.0, &Bands::centre_hz),
            spectrum: levels(&self.spectrum, &|bin| (bin + 1) as f64 * Welch::bin_hz(rate_hz)),
            specific_loudness: self.loudness(field).specific.map(|height| rounded(height, 4)).into(),
        }
    }
}

impl Measures {
    /// With the indices of Benek (2017), and Zwicker's pleasantness.
    pub(super) fn combining(loudness: f64, sharpness: f64, roughness: f64, fluctuation: f64, tonality: f64) -> Self {
        let shared = (-0.7 * roughness - 1.08 * sharpness - (0.023 * loudness).powi(2)).exp();
        let short = |value: f64| rounded(value, 4);
        Self {
            loudness: short(loudness),
            sharpness: short(sharpness),
            roughness: short(roughness),
            fluctuation: short(fluctuation),
            tonality: short(tonality),
            // These two span many decades, so they are not rounded.
            pleasantness: 10.0 * shared * (-1.42 * tonality).exp(),
            pleasantness_zwicker: shared * (1.24 - (-2.43 * tonality).exp()),
            annoyance: short(0.655 * loudness - 2.618 * sharpness + 0.047 * roughness + 2.708 * fluctuation),
            quality_index: short(-10.0 + 17.0 * loudness + 10.0 * sharpness + 10.0 * fluctuation),
            ..Self::default()
        }
    }
}
