//! Where a sound comes from, by a microphone array or a B-format microphone.

mod array;
mod correlation;
mod direction;
mod files;
mod follower;
mod intensity;
mod locator;
mod pages;
mod steering;
#[cfg(test)]
mod tests;

pub use array::Array;
pub use files::Location;
pub use follower::Follower;
pub use locator::{Locator, Method, Segment, SetUp};

/// In dry air, in metres a second.
pub fn speed_of_sound(celsius: f64) -> f64 {
    331.3 * (1.0 + celsius / 273.15).sqrt()
}
