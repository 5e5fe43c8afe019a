//! From shapes to pixels. A band of rows is finished before the next begins, so that it stays in the processor's cache.

use glam::Vec2;
use image::RgbaImage;
use wide::{f32x8, i32x8};

use super::band::{BAND_ROWS, Band, Form, unit};
use super::rows::{Ground, LANES, Run};
use super::{Bounds, Ink};

struct Part {
    form: Form,
    bounds: Bounds,
    /// The index of its shape's ink.
    shape: usize,
}

/// The shapes of one picture.
#[derive(Default)]
pub struct Raster {
    inks: Vec<Ink>,
    parts: Vec<Part>,
    /// For each band, the parts that reach into it.
    reaching: Vec<Vec<usize>>,
    whole: Bounds,
    band: Band,
}

impl Raster {
    pub fn begin(&mut self, [width, height]: [u32; 2]) {
        self.inks.clear();
        self.parts.clear();
        self.reaching.resize((height as usize).div_ceil(BAND_ROWS), Vec::new());
        for parts in &mut self.reaching {
            parts.clear();
        }
        self.whole = Bounds { min: Vec2::ZERO, max: Vec2::new(width as f32, height as f32) };
        self.band.set_width(width as usize);
    }

    pub fn add(&mut self, ink: Ink, forms: impl IntoIterator<Item = Form>) {
        for form in forms {
            let bounds = form.bounds(ink.softness);
            if bounds.overlaps(self.whole) {
                let last = (bounds.max.y as usize / BAND_ROWS).min(self.reaching.len() - 1);
                for band in bounds.min.y as usize / BAND_ROWS..=last {
                    self.reaching[band].push(self.parts.len());
                }
                self.parts.push(Part { form, bounds, shape: self.inks.len() });
            }
        }
        self.inks.push(ink);
    }

    pub fn draw(&mut self, ground: &mut Ground, image: &mut RgbaImage) {
        let Self { inks, parts, reaching, band, .. } = self;
        let row_bytes = 4 * image.width() as usize;
        for ((number, bytes), reaching) in image.chunks_mut(BAND_ROWS * row_bytes).enumerate().zip(reaching) {
            let rows = number * BAND_ROWS..number * BAND_ROWS + bytes.len() / row_bytes;
            for y in rows.clone() {
                ground.fill(y, band.row(y));
            }
            for shape in reaching.chunk_by(|&a, &b| parts[a].shape == parts[b].shape) {
                let ink = &inks[parts[shape[0]].shape];
                for &part in shape {
                    let Part { form, bounds, .. } = &parts[part];
                    let [top, bottom] = [bounds.min.y as u32 as usize, (bounds.max.y + 0.5) as u32 as usize];
                    band.cover(form, rows.start.max(top)..rows.end.min(bottom), ink.softness);
                }
                band.apply(ink);
            }
            for (y, bytes) in rows.zip(bytes.chunks_mut(row_bytes)) {
                pack(band.row(y), y, bytes);
            }
        }
    }
}

fn pack(runs: &[Run], y: usize, bytes: &mut [u8]) {
    /// The order of thresholds with which levels are rounded, so that a dark gradient shows no steps (Bayer, 1973).
    const DITHER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    let dither = f32x8::from_array(std::array::from_fn(|lane| (f32::from(DITHER[y % 4][lane % 4]) - 7.5) / 16.0));
    let level = |plane: f32x8| (unit(plane) * 255.0 + dither).fast_round_int();
    let (whole, rest) = bytes.as_chunks_mut::<{ 4 * LANES }>();
    for (at, run) in runs.iter().enumerate() {
        // Red is the lowest byte, and every system that Kinetone runs on stores that first.
        let pixels: i32x8 = level(run[0]) | level(run[1]) << 8 | level(run[2]) << 16 | i32x8::splat(-1 << 24);
        match whole.get_mut(at) {
            Some(bytes) => *bytes = bytemuck::cast(pixels),
            None => rest.copy_from_slice(&bytemuck::bytes_of(&pixels)[..rest.len()]),
        }
    }
}
