//! What the whole picture says about the sensor's noise and the steadiness of the light.

use crate::base::units::{approach, lerp};
use crate::sensing::vision::detail::BandpassedFrame;
use crate::sensing::vision::quantile::quantile;

/// Every this-many-th cell is looked at. It is prime, so that the samples do not line up in columns.
const SAMPLE_STEP: usize = 29;
/// The quietest third of the cells gives the noise, so a mover may cover all the others.
const QUIET_SHARE: f32 = 0.3;
/// That share of a normal distribution lies within this many standard deviations.
const QUIET_SIGMAS: f32 = 0.385;
/// The noise falls over about this long, so that one smooth frame does not lower the thresholds.
const NOISE_MEMORY_S: f32 = 0.5;
/// Light counts as unsteady for about this long after it changed, while the camera settles.
const UNSTEADY_MEMORY_S: f32 = 0.2;
/// Any camera has more noise than this, in levels.
const LEAST_NOISE_LEVELS: f32 = 0.02;
/// Cells beyond these levels are taken to be clipped.
const BLACK_LEVEL: f32 = 2.0;
const WHITE_LEVEL: f32 = 253.0;
/// White cells count all the same if they are more than this share, since the rest may be nothing but the mover.
const MOST_WHITE_SHARE: f32 = 0.8;
/// The noise estimate jumps at once to this share of what one frame shows. With all of it, the estimate would follow
/// its own peaks. Needed for `still-dim`.
const NOISE_JUMP_SHARE: f32 = 0.85;
/// The light's drift is averaged over a few frames, in which flicker cancels.
const DRIFT_MEMORY_S: f32 = 0.15;
/// Light is steady up to this drift, and wholly unsteady at 20 % a second more, as when exposure hunts or a lamp
/// is switched.
const STEADY_DRIFT_PER_S: f32 = 0.02;
const UNSTEADINESS_PER_DRIFT: f32 = 5.0;

/// The sensor's noise and the light, by which the thresholds are set.
#[derive(Default)]
pub struct Conditions {
    /// The standard deviation of each plane's detail, in levels of the picture.
    pub noise_levels: [f32; 3],
    /// 0 in steady light; 1 while exposure hunts, or just after a lamp has been switched.
    pub unsteady: f32,
    /// How fast the light has lately been changing, as a share of itself a second.
    light_drift_per_s: f32,
    /// The frame's brightness over the last one's.
    pub gain: f32,
}

impl Conditions {
    /// As a drawn picture is. Before a second frame nothing is known, and it is taken to be a camera's.
    pub fn is_noiseless(&self) -> bool {
        self.gain > 0.0 && self.noise_levels[0] < LEAST_NOISE_LEVELS
    }

    /// `settled` is what each cell's detail was when it last changed.
    pub fn update(&mut self, now: &BandpassedFrame, before: &BandpassedFrame, settled: &[Vec<f32>; 3], elapsed_s: f32) {
        // Clipped cells show neither noise nor a change of light.
        let samples = || (0..now.luma.len()).step_by(SAMPLE_STEP);
        let white = samples().filter(|&at| now.luma[at] >= WHITE_LEVEL).count();
        let levels =
            BLACK_LEVEL..if white as f32 > MOST_WHITE_SHARE * samples().len() as f32 { f32::MAX } else { WHITE_LEVEL };
        let cells = || samples().filter(|&at| levels.contains(&now.luma[at]));
        for (channel, settled) in settled.iter().enumerate().take(now.channels) {
            let deviations = cells().map(|at| (now.planes[channel][at] - settled[at]).abs() / now.per_level[at]);
            let measured = quantile(deviations, QUIET_SHARE).unwrap_or(0.0) / QUIET_SIGMAS;
            let noise = &mut self.noise_levels[channel];
            // It rises at once, for a key frame or a jump in the sensor's gain.
            *noise = lerp(*noise, measured, approach(elapsed_s, NOISE_MEMORY_S)).max(NOISE_JUMP_SHARE * measured);
        }
        self.gain = quantile(cells().map(|at| before.per_level[at] / now.per_level[at]), 0.5).unwrap_or(1.0);
        let change = self.gain.ln();
        self.light_drift_per_s = lerp(self.light_drift_per_s, change / elapsed_s, approach(elapsed_s, DRIFT_MEMORY_S));
        let drifting = (self.light_drift_per_s.abs() - STEADY_DRIFT_PER_S) * UNSTEADINESS_PER_DRIFT;
        self.unsteady = (self.unsteady * (1.0 - approach(elapsed_s, UNSTEADY_MEMORY_S))).max(drifting.min(1.0));
    }
}
