//! What every method of finding a direction has in common.

use glam::DVec3;

use crate::base::dsp::Complex32;

/// A direction that stands out, or may not.
#[derive(Clone, Copy)]
pub struct Peak {
    pub direction: DVec3,
    /// The share of the sound that agrees with it, from 0 to 1.
    pub confidence: f64,
    /// Noise alone would hardly have given it.
    pub stands_out: bool,
}

/// The band of one frame, for each channel.
pub type Spectra = [Vec<Complex32>];

/// Gathers frames, and gives the direction of each segment of them and of the whole.
pub trait DirectionEstimator: Send {
    fn add(&mut self, spectra: &Spectra);
    /// For the frames since the last segment, which then count towards the whole.
    fn end_segment(&mut self) -> Peak;
    fn drop_segment(&mut self);
    fn overall(&mut self) -> Peak;
}
