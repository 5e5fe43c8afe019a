//! From a crop of the picture to the numbers that a model takes.

use glam::Vec2;
use multiversion::multiversion;

use super::crop::Crop;
use super::picture::{Picture, RUN};

/// A dim crop is brightened until this share of its values lie below this level, by at most this much.
const BRIGHT_SHARE: f32 = 0.98;
const BRIGHT_LEVEL: f32 = 150.0;
const MOST_GAIN: f32 = 8.0;
/// Brightness is judged from every this-many-th value. It is prime, so that every channel and column has its turn.
const SAMPLE_STEP: usize = 97;

/// How one model was trained to get its picture.
#[derive(Clone, Copy)]
pub struct InputForm {
    /// The number for black. White is 1.
    pub black: f32,
    /// What lies outside the picture is black, and not the edge repeated.
    pub black_bars: bool,
}

/// `input` is a square of `side` pixels, with red, green and blue for each.
#[multiversion(targets("x86_64+avx2"))]
pub fn fill(input: &mut [f32], side: usize, picture: &Picture, crop: &Crop, form: InputForm) {
    let spacing = crop.side / side as f32;
    let level = picture.level_for(spacing);
    let across = Vec2::from_angle(crop.angle) * spacing;
    for (y, row) in input.chunks_exact_mut(3 * side).enumerate() {
        for (run, pixels) in row.as_chunks_mut::<3>().0.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
            let first = crop.place((Vec2::new((run * RUN) as f32, y as f32) + 0.5) / side as f32);
            let [red, green, blue] = level.colours(first, across);
            for at in 0..RUN {
                pixels[at] = [red[at], green[at], blue[at]];
            }
            if form.black_bars && !(picture.contains(first) && picture.contains(first + across * RUN as f32)) {
                for (at, pixel) in pixels.iter_mut().enumerate() {
                    if !picture.contains(first + across * at as f32) {
                        *pixel = [0.0; 3];
                    }
                }
            }
        }
    }
    let scale = gain(input) * (1.0 - form.black) / 255.0;
    for value in input {
        *value = (*value * scale + form.black).min(1.0);
    }
}

/// Gives the crop's mean colour to the places that are `unwanted`.
pub fn paint_out(input: &mut [f32], side: usize, crop: &Crop, unwanted: impl Fn(Vec2) -> bool) {
    /// Pixels are painted in squares of this side, which is fine enough and saves most of the questions.
    const BLOCK: usize = 4;
    let pixels = input.as_chunks_mut::<3>().0;
    let mean = [0, 1, 2].map(|channel| pixels.iter().map(|pixel| pixel[channel]).sum::<f32>() / pixels.len() as f32);
    for top in (0..side).step_by(BLOCK) {
        for left in (0..side).step_by(BLOCK) {
            if unwanted(crop.place((Vec2::new(left as f32, top as f32) + BLOCK as f32 / 2.0) / side as f32)) {
                for y in top..top + BLOCK {
                    pixels[y * side + left..][..BLOCK].fill(mean);
                }
            }
        }
    }
}

fn gain(levels: &[f32]) -> f32 {
    let mut samples: Vec<u8> = levels.iter().step_by(SAMPLE_STEP).map(|&level| level as u8).collect();
    let rank = (samples.len() as f32 * BRIGHT_SHARE) as usize;
    let bright = *samples.select_nth_unstable(rank).1;
    (BRIGHT_LEVEL / f32::from(bright.max(1))).clamp(1.0, MOST_GAIN)
}
