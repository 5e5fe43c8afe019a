//! Places and directions in the room: x is right, y is ahead, z is up.

use glam::DVec3;

pub const RIGHT: DVec3 = DVec3::X;
pub const AHEAD: DVec3 = DVec3::Y;
pub const UP: DVec3 = DVec3::Z;

/// The unit vector at these angles.
pub fn towards(azimuth_deg: f64, elevation_deg: f64) -> DVec3 {
    let (right, ahead) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    DVec3::new(right * level, ahead * level, up)
}

/// A vector read as a direction in the room.
pub trait Direction: Sized {
    /// Of length 1, except that zero stays zero.
    fn unit(self) -> Self;
    /// What is left without its parts along these unit vectors, which are at right angles.
    fn across(self, axes: &[Self]) -> Self;
    fn azimuth_deg(self) -> f64;
    fn elevation_deg(self) -> f64;
}

impl Direction for DVec3 {
    fn unit(self) -> Self {
        self * self.length().max(1e-100).recip()
    }

    fn across(self, axes: &[Self]) -> Self {
        axes.iter().fold(self, |rest, &axis| rest - axis * rest.dot(axis))
    }

    fn azimuth_deg(self) -> f64 {
        self.x.atan2(self.y).to_degrees()
    }

    fn elevation_deg(self) -> f64 {
        self.z.atan2(self.x.hypot(self.y)).to_degrees()
    }
}
