//! Scenes with known movers, for the tests and the benchmarks.

use std::f32::consts::TAU;

use super::{Frame, Plane, Range};

/// A round, mottled thing in the room.
#[derive(Clone, Copy)]
pub struct Disc {
    /// Fractions of the picture.
    pub x: f32,
    pub y: f32,
    /// In picture heights.
    pub radius: f32,
    pub luma: f32,
    pub texture: f32,
}

impl Disc {
    pub fn at(x: f32, y: f32) -> Self {
        Self { x, y, radius: 0.07, luma: 0.8, texture: 0.08 }
    }

    /// Once round the middle of the picture for each whole number of `turns`.
    pub fn circling(turns: f32) -> Self {
        Self::at(0.5 + 0.3 * (TAU * turns).cos(), 0.5 + 0.3 * (TAU * turns).sin())
    }
}

/// A grey camera in a mottled room.
#[derive(Clone)]
pub struct Room {
    width: usize,
    height: usize,
    wall: Vec<f32>,
    /// The standard deviation of the sensor's noise, in levels.
    pub noise: f32,
    random: fastrand::Rng,
    bytes: Vec<u8>,
}

/// Smooth, of about unit size, and the same at every resolution.
pub fn mottle(u: f32, v: f32) -> f32 {
    [(1.9, 0.7), (-0.8, 1.6), (0.5, -1.3), (1.2, 1.1)]
        .iter()
        .map(|(a, b)| (TAU * (a * u + b * v) + a * 7.0).sin())
        .sum::<f32>()
        * 0.7
}

impl Room {
    pub fn new(width: usize, height: usize, seed: u64) -> Self {
        let wall = (0..width * height).map(|at| {
            let [u, v] = [at % width, at / width].map(|pixel| pixel as f32 / height as f32 + seed as f32);
            0.4 * (1.0 + 0.15 * mottle(u, v) + 0.05 * mottle(13.0 * v, 11.0 * u))
        });
        Self {
            width,
            height,
            wall: wall.collect(),
            noise: 2.0,
            random: fastrand::Rng::with_seed(seed),
            bytes: Vec::new(),
        }
    }

    /// `light` multiplies each point, given as fractions of the picture.
    pub fn draw(&mut self, discs: &[Disc], light: impl Fn(f32, f32) -> f32) {
        let (width, height) = (self.width as f32, self.height as f32);
        self.bytes.clear();
        for (at, &wall) in self.wall.iter().enumerate() {
            let (x, y) = ((at % self.width) as f32 + 0.5, (at / self.width) as f32 + 0.5);
            let lit = discs.iter().fold(wall, |behind, disc| {
                let u = x - disc.x * width;
                let v = y - disc.y * height;
                let radius = disc.radius * height;
                let cover = (radius + 0.5 - (u * u + v * v).sqrt()).min(1.0);
                if cover > 0.0 {
                    behind + cover * (disc.luma + disc.texture * mottle(u / radius, v / radius) - behind)
                } else {
                    behind
                }
            });
            // Four uniform numbers add up to nearly a normal one.
            let noise = self.random.u32(..).to_le_bytes().map(f32::from).iter().sum::<f32>() - 510.0;
            self.bytes.push((255.0 * lit * light(x / width, y / height) + self.noise * noise / 147.8 + 0.5) as u8);
        }
    }

    /// What was last drawn.
    pub fn frame(&self, time_s: f64) -> anyhow::Result<Frame<'_>> {
        Ok(Frame::new(time_s, Plane::packed(&self.bytes, (self.width, self.height))?, None, Range::Full))
    }
}
