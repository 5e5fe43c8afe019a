//! Places and directions in the room: x is right, y is ahead, z is up.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    pub const RIGHT: Self = Self([1.0, 0.0, 0.0]);
    pub const AHEAD: Self = Self([0.0, 1.0, 0.0]);
    pub const UP: Self = Self([0.0, 0.0, 1.0]);

    pub fn towards(azimuth_deg: f64, elevation_deg: f64) -> Self {
        let ((right, ahead), (up, level)) = (azimuth_deg.to_radians().sin_cos(), elevation_deg.to_radians().sin_cos());
        Self([right * level, ahead * level, up])
    }

    pub fn dot(self, other: Self) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| a * b).sum()
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self * self.length().max(1e-100).recip()
    }

    /// What is left without its parts along these unit vectors, which are at right angles.
    pub fn across(self, axes: &[Self]) -> Self {
        axes.iter().fold(self, |rest, &axis| rest - axis * rest.dot(axis))
    }

    pub fn azimuth_deg(self) -> f64 {
        self.0[0].atan2(self.0[1]).to_degrees()
    }

    pub fn elevation_deg(self) -> f64 {
        self.0[2].atan2(self.0[0].hypot(self.0[1])).to_degrees()
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

/// A direction that stands out, or may not.
#[derive(Clone, Copy)]
pub struct Peak {
    pub direction: Vector,
    /// The share of the sound that agrees with it, from 0 to 1.
    pub confidence: f64,
    /// Noise alone would hardly have given it.
    pub stands_out: bool,
}
