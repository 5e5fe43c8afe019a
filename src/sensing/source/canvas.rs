//! A picture that is drawn by code, with smooth edges so that slow movement shows.

use super::{Frame, Plane, Range, from_rgb};
use crate::base::units::lerp;

/// A place in picture heights, from the top left.
pub type Place = [f32; 2];

/// A picture to draw strokes on, which can be read as a frame.
#[derive(Clone)]
pub struct Canvas {
    width: usize,
    height: usize,
    /// Y', Cb and Cr, full range and full size.
    planes: [Vec<u8>; 3],
}

impl Canvas {
    pub fn new(width: usize, height: usize, colour_at: impl Fn(Place) -> [u8; 3]) -> Self {
        let place = |at: usize| [at % width, at / width].map(|pixel| (pixel as f32 + 0.5) / height as f32);
        let pixels: Vec<[f32; 3]> = (0..width * height).map(|at| bytes_of(colour_at(place(at)))).collect();
        Self {
            width,
            height,
            planes: [0, 1, 2].map(|plane| pixels.iter().map(|pixel| (pixel[plane] + 0.5) as u8).collect()),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.planes.clone_from(&other.planes);
    }

    /// A thick line with round ends. From a place to itself, it is a disc.
    pub fn stroke(&mut self, from: Place, to: Place, radius: f32, rgb: [u8; 3]) {
        let scale = self.height as f32;
        let [x0, y0] = from.map(|v| v * scale);
        let [x1, y1] = to.map(|v| v * scale);
        let radius = radius * scale;
        let span = |a: f32, b: f32, limit: usize| {
            (a.min(b) - radius - 1.0) as usize..((a.max(b) + radius + 2.0) as usize).min(limit)
        };
        let dx = x1 - x0;
        let dy = y1 - y0;
        let colour = bytes_of(rgb);
        for y in span(y0, y1, self.height) {
            for x in span(x0, x1, self.width) {
                let px = x as f32 + 0.5 - x0;
                let py = y as f32 + 0.5 - y0;
                let along = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-6)).clamp(0.0, 1.0);
                let cover = radius + 0.5 - ((px - along * dx).powi(2) + (py - along * dy).powi(2)).sqrt();
                if cover > 0.0 {
                    for (plane, value) in self.planes.iter_mut().zip(colour) {
                        let byte = &mut plane[y * self.width + x];
                        *byte = (lerp(f32::from(*byte), value, cover.min(1.0)) + 0.5) as u8;
                    }
                }
            }
        }
    }

    pub fn frame(&self, time_s: f64) -> anyhow::Result<Frame<'_>> {
        let plane = |at: usize| Plane::packed(&self.planes[at], (self.width, self.height));
        Ok(Frame::new(time_s, plane(0)?, Some([plane(1)?, plane(2)?]), Range::Full))
    }
}

fn bytes_of(rgb: [u8; 3]) -> [f32; 3] {
    let [y, cb, cr] = from_rgb(rgb);
    [y, cb + 128.0, cr + 128.0]
}
