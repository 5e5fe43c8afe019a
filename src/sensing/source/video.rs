//! What files, streams and the demo have in common.

use anyhow::Result;

use super::frame::Frame;

/// For an input that states no rate, as players have it.
pub const ASSUMED_FRAMES_PER_S: f64 = 25.0;

/// Frames that can be read as fast as they are wanted, or as they come. Their times start at 0 and rise.
pub trait Video: Send {
    /// `None` at the end. A video that is cut short or damaged ends where it must, and has a notice of that.
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>>;

    /// As far as it is known beforehand.
    fn duration_s(&self) -> Option<f64>;

    /// The nominal rate. Frames' own times are what counts.
    fn frames_per_s(&self) -> f64;

    /// It comes from a network camera, and has no end of its own.
    fn is_endless(&self) -> bool {
        false
    }

    /// Only the newest frames are wanted from now on, so it may leave out those that have waited.
    fn keep_up(&mut self) {}

    /// What has been assumed or passed over since this was last called.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }
}

pub fn assumed_rate_notice(name: &str) -> String {
    format!("{name} states no frame rate, so {ASSUMED_FRAMES_PER_S} a second are assumed; --frame-rate gives another")
}

pub fn unused_rate_notice(name: &str) -> String {
    format!("{name} has its own frame rate, so --frame-rate is not used")
}
