//! What files and the demo have in common.

use anyhow::Result;

use super::frame::Frame;

/// Frames that can be read as fast as they are wanted. Their times start at 0 and rise.
pub trait Video: Send {
    /// `None` at the end. A video that is cut short or damaged ends in an error.
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>>;

    /// As far as it is known beforehand.
    fn duration_s(&self) -> Option<f64>;

    /// The nominal rate. Frames' own times are what counts.
    fn frames_per_s(&self) -> f64;

    /// A fault that was passed over.
    fn warning(&self) -> Option<String> {
        None
    }
}
