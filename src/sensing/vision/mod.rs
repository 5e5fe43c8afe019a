//! From frames to movers. It is causal, and knows no device or clock.
//!
//! ```text
//! Frame -> a follower (body, motion, colour) -> signals -> mirror -> strongest -> Movers
//!       -> or a glance at the whole picture
//! ```

mod auto;
mod body;
mod colour;
mod detail;
mod flip;
mod follower;
mod grid;
mod grid_frame;
mod grid_view;
mod motion;
mod quantile;
mod shake;
mod strongest;
#[cfg(test)]
mod tests;
mod tracker;
mod whole;

pub use body::USED_OUTPUTS;
pub use strongest::Strongest;
pub use tracker::Tracker;
