//! Where a sound comes from, by a microphone array or a B-format microphone.

mod array;
mod array_file;
mod channels;
mod correlation;
mod direction;
mod estimator;
mod files;
mod follower;
mod intensity;
mod locator;
mod pages;
mod set_up;
mod steering;
#[cfg(test)]
mod tests;

pub use array::Array;
pub use channels::Channels;
pub use files::Location;
pub use follower::SoundFollower;
pub use locator::Locator;
pub use set_up::{Method, SetUp};

/// In dry air, in metres a second.
pub fn speed_of_sound(celsius: f64) -> f64 {
    331.3 * (1.0 + celsius / 273.15).sqrt()
}
