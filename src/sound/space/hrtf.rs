//! Measured responses of a head, at the engine's rate.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::sofa::Sofa;
use crate::base::cores::{cores, share_out};
use crate::base::dsp::Resampling;
use crate::sound::mapping::Place;

/// The length to which a response is cut, its delay included.
pub const LONGEST_S: f32 = 0.024;
/// The fraction of a response's energy that may be cut off. A file that would lose more is refused.
const NEGLIGIBLE_ENERGY: f32 = 0.01;
/// Silence before a response that is to be resampled, so that the ringing ahead of its first sample is kept.
const RUN_UP_FRAMES: usize = 16;

/// What the two ears received from one place.
pub struct Measurement {
    /// A unit vector towards the source: ahead, left, up.
    direction: [f32; 3],
    distance_m: f32,
    pub ears: [EarResponse; 2],
}

/// One ear's impulse response, and the delay before it.
pub struct EarResponse {
    pub taps: Vec<f32>,
    pub delay_s: f32,
}

/// A head-related transfer function: at least one measurement, looked up by place.
pub struct Hrtf(Vec<Measurement>);

impl Hrtf {
    pub fn load(path: &Path, rate_hz: u32) -> Result<Self> {
        Sofa::read(path)
            .and_then(|sofa| Self::new(&sofa, rate_hz))
            .with_context(|| format!("cannot use {}", path.display()))
    }

    pub(super) fn new(sofa: &Sofa, rate_hz: u32) -> Result<Self> {
        let ratio = f64::from(rate_hz) / f64::from(sofa.rate_hz);
        let measure = |at: usize, resampling: &mut Resampling| -> Result<Measurement> {
            let mut ear = |ear: usize| -> Result<EarResponse> {
                let (taps, delay_s) = sofa.response(at, ear);
                let (kept, rest) = taps.split_at(taps.len().min(((LONGEST_S - delay_s) * sofa.rate_hz) as usize));
                let energy = |taps: &[f32]| taps.iter().map(|tap| tap * tap).sum::<f32>();
                ensure!(
                    energy(rest) <= NEGLIGIBLE_ENERGY * energy(taps),
                    "its responses last longer than the limit of {} ms; they may be a room's",
                    1000.0 * LONGEST_S
                );
                let padded = [&vec![0.0; if ratio == 1.0 { 0 } else { RUN_UP_FRAMES }], kept].concat();
                // Resampling changes the number of taps, so they are scaled to keep the filter's gain.
                let taps = resampling.apply(&padded)?.into_iter().map(|tap| tap / ratio as f32).collect();
                Ok(EarResponse { taps, delay_s })
            };
            let position = sofa.positions[at];
            let distance_m = position.iter().map(|axis| axis * axis).sum::<f32>().sqrt().max(1e-3);
            Ok(Measurement { direction: position.map(|axis| axis / distance_m), distance_m, ears: [ear(0)?, ear(1)?] })
        };
        let all: Vec<usize> = (0..sofa.positions.len()).collect();
        let mut resamplers = (0..cores()).map(|_| Resampling::new(ratio)).collect::<Result<Vec<_>>>()?;
        let measured = share_out(&all, &mut resamplers, |resampling, &at| measure(at, resampling));
        measured.into_iter().collect::<Result<_>>().map(Self)
    }

    /// Whether it was measured at several distances.
    pub fn has_distances(&self) -> bool {
        self.0.iter().any(|measurement| (measurement.distance_m / self.0[0].distance_m - 1.0).abs() > 0.2)
    }

    /// The measurement nearest in direction, and among those the nearest in distance.
    pub fn nearest(&self, place: Place) -> &Measurement {
        let (sin, cos) = place.azimuth_deg.to_radians().sin_cos();
        let (up, level) = place.elevation_deg.to_radians().sin_cos();
        let nearness = |Measurement { direction: [ahead, left, above], distance_m, .. }: &Measurement| {
            level * (cos * ahead - sin * left) + up * above
                - 0.01 * (distance_m - place.distance_m).abs() / (distance_m + place.distance_m)
        };
        let best = self
            .0
            .iter()
            .map(|measurement| (nearness(measurement), measurement))
            .reduce(|best, next| if next.0 > best.0 { next } else { best });
        best.map_or(&self.0[0], |(_, measurement)| measurement)
    }
}
