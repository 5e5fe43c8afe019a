//! A frame as the body follower samples it: in colour, and at several sizes, so that shrinking averages noise away.

use glam::{Vec2, Vec3};
use multiversion::multiversion;

use crate::sensing::source::{Frame, Plane, Range};

/// A larger frame is halved until it has no more pixels. The models see 256 of them across a whole body.
const MOST_PIXELS: usize = 1280 * 800;
/// No size is made with a shorter side than this.
const SMALLEST_SIDE: usize = 16;
/// Red and blue, or green and luma, with room to be summed side by side.
const EVEN_BYTES: u32 = 0x00ff_00ff;

/// Places that are sampled together. The side of every model's input is a multiple of it.
pub const RUN: usize = 32;

/// The picture at one size. A pixel's bytes are red, green, blue and luma, from the lowest.
#[derive(Default)]
pub struct Level {
    pixels: Vec<u32>,
    width: usize,
    height: usize,
    /// Pixels in a picture height, across and down.
    scale: Vec2,
}

impl Level {
    /// The four pixels round a place, and how far it is from the first towards the last. The edge is repeated.
    #[inline(always)]
    fn around(&self, place: Vec2) -> ([u32; 4], Vec2) {
        let last = Vec2::new(self.width as f32 - 1.0, self.height as f32 - 1.0);
        let at = (place * self.scale - 0.5).max(Vec2::ZERO).min(last);
        let (x, y) = (at.x as i32 as usize, at.y as i32 as usize);
        let first = y * self.width + x;
        let right = usize::from(x + 1 < self.width);
        let down = if y + 1 < self.height { self.width } else { 0 };
        let pixels = [0, right, down, down + right].map(|offset| self.pixels[first + offset]);
        (pixels, at - Vec2::new(x as i32 as f32, y as i32 as f32))
    }

    /// Red, green and blue, interpolated, at evenly spaced places on a line. Each step is a loop of its own, which vectorises.
    #[inline(always)]
    pub fn colours(&self, first: Vec2, step: Vec2) -> [[f32; RUN]; 3] {
        const ONE: i32 = 256;
        let first = first * self.scale - 0.5;
        let step = step * self.scale;
        // In 256ths of a pixel.
        let along = |first: f32, step: f32, pixels: usize| {
            let [first, step] = [first, step].map(|length| (length * 65_536.0) as i32);
            let mut places = [0; RUN];
            for (place, at) in places.iter_mut().zip(0..) {
                *place = (first.saturating_add(step.wrapping_mul(at)) >> 8).max(0).min((pixels as i32 - 1) * ONE);
            }
            places
        };
        let xs = along(first.x, step.x, self.width);
        let ys = along(first.y, step.y, self.height);
        // Past the edge a neighbour has no weight, so any pixel will do.
        let Some(last) = self.pixels.len().checked_sub(1) else { return [[0.0; RUN]; 3] };
        let mut corners = [[0; RUN]; 4];
        for (corner, offset) in corners.iter_mut().zip([0, 1, self.width, self.width + 1]) {
            for at in 0..RUN {
                let index = (ys[at] / ONE * self.width as i32 + xs[at] / ONE) as u32 as usize + offset;
                corner[at] = self.pixels[index.min(last)];
            }
        }
        let mut colours = [[0.0; RUN]; 3];
        for (channel, shift) in colours.iter_mut().zip([0, 8, 16]) {
            for at in 0..RUN {
                let level = |corner: usize| (corners[corner][at] >> shift & 255) as i32;
                let mix = |from: i32, to: i32, place: i32| from * ONE + (to - from) * (place & (ONE - 1));
                let mixed = mix(mix(level(0), level(1), xs[at]), mix(level(2), level(3), xs[at]), ys[at]);
                channel[at] = mixed as f32 / (ONE * ONE) as f32;
            }
        }
        colours
    }

    /// The red, green and blue of the pixel up and to the left of a place, from 0 to 255.
    pub fn colour(&self, place: Vec2) -> Vec3 {
        let [red, green, blue, _] = self.around(place).0[0].to_le_bytes().map(f32::from);
        Vec3::new(red, green, blue)
    }

    /// From 0 to 255, interpolated.
    #[inline]
    pub fn luma(&self, place: Vec2) -> f32 {
        let (pixels, shares) = self.around(place);
        let [a, b, c, d] = pixels.map(|pixel| (pixel >> 24) as f32);
        let top = a + (b - a) * shares.x;
        top + (c + (d - c) * shares.x - top) * shares.y
    }
}

/// One frame at its own size and at each half of that.
#[derive(Default)]
pub struct Picture {
    levels: Vec<Level>,
    /// The width over the height.
    pub aspect: f32,
    /// A row each of Y', Cb and Cr.
    rows: [Vec<u8>; 3],
}

impl Picture {
    pub fn read(&mut self, frame: &Frame) {
        let full = &frame.luma;
        let mut factor = 1;
        while (full.width / factor) * (full.height / factor) > MOST_PIXELS && full.width.min(full.height) >= 2 * factor
        {
            factor *= 2;
        }
        let (width, height) = (full.width / factor, full.height / factor);
        self.aspect = frame.aspect();
        let halvings = (width.min(height) / SMALLEST_SIDE).max(1).ilog2() as usize;
        self.levels.resize_with(1 + halvings, Level::default);
        for (halved, level) in self.levels.iter_mut().enumerate() {
            level.width = width >> halved;
            level.height = height >> halved;
            level.scale = Vec2::new(full.width as f32 / self.aspect, full.height as f32) / (factor << halved) as f32;
            level.pixels.resize(level.width * level.height, 0);
        }

        for row in &mut self.rows {
            row.clear();
            row.resize(width, 128);
        }
        for (y, pixels) in self.levels[0].pixels.chunks_exact_mut(width).enumerate() {
            let planes = std::iter::once(full).chain(frame.chroma.iter().flatten());
            for (plane, row) in planes.zip(&mut self.rows) {
                gather_row(plane, full, factor, y, row);
            }
            convert_row(&self.rows, frame.range, pixels);
        }
        for smaller in 1..self.levels.len() {
            let (larger, rest) = self.levels.split_at_mut(smaller);
            halve(&larger[smaller - 1], &mut rest[0]);
        }
    }

    /// A pixel's height, in picture heights.
    pub fn pixel(&self) -> f32 {
        self.levels[0].scale.y.recip()
    }

    pub fn contains(&self, place: Vec2) -> bool {
        (0.0..=self.aspect).contains(&place.x) && (0.0..=1.0).contains(&place.y)
    }

    /// The smallest size that loses nothing when it is sampled at this spacing.
    pub fn level_for(&self, spacing: f32) -> &Level {
        let halvings = ((spacing / self.pixel()) as u32).max(1).ilog2() as usize;
        &self.levels[halvings.min(self.levels.len() - 1)]
    }
}

/// One sample of `plane` for each `factor` pixels of the `full` picture's row `y * factor`.
#[multiversion(targets("x86_64+avx2"))]
fn gather_row(plane: &Plane, full: &Plane, factor: usize, y: usize, out: &mut [u8]) {
    let across = full.width.div_ceil(plane.width);
    let row = plane.row(y * factor / full.height.div_ceil(plane.height));
    // With their stride known, the usual layouts vectorise.
    match (factor, across, plane.step) {
        (1, 1, 1) | (2, 2, 1) => out.copy_from_slice(&row[..out.len()]),
        (1, 1, 2) | (2, 1, 1) | (2, 2, 2) => take_every::<2, 1>(row, out),
        (1, 1, 3) => take_every::<3, 1>(row, out),
        (2, 1, 2) | (2, 2, 4) => take_every::<4, 1>(row, out),
        (1, 2, 1) => take_every::<1, 2>(row, out),
        (1, 2, 2) => take_every::<2, 2>(row, out),
        (1, 2, 4) => take_every::<4, 2>(row, out),
        _ => {
            for (x, out) in out.iter_mut().enumerate() {
                *out = row[x * factor / across * plane.step];
            }
        }
    }
}

/// Every `STRIDE`th byte, `COPIES` times over.
#[inline(always)]
fn take_every<const STRIDE: usize, const COPIES: usize>(row: &[u8], out: &mut [u8]) {
    for (out, bytes) in out.as_chunks_mut::<COPIES>().0.iter_mut().zip(row.as_chunks::<STRIDE>().0) {
        *out = [bytes[0]; COPIES];
    }
    // A row ends with its last sample, and not with a whole stride.
    for x in out.len().saturating_sub(COPIES)..out.len() {
        out[x] = row[x / COPIES * STRIDE];
    }
}

/// BT.601, in fixed point.
#[multiversion(targets("x86_64+avx2"))]
fn convert_row([luma, cb, cr]: &[Vec<u8>; 3], range: Range, pixels: &mut [u32]) {
    const BITS: u32 = 12;
    let fixed = |factor: f32| (factor * (1 << BITS) as f32).round() as i32;
    let (black, luma_scale) = range.luma();
    let (grey, chroma_scale) = range.chroma();
    let [black, grey] = [black as i32, grey as i32];
    let luma_scale = fixed(luma_scale);
    let [red_cr, green_cb, green_cr, blue_cb] = [1.402, 0.344_136, 0.714_136, 1.772].map(|k| fixed(k * chroma_scale));
    let byte = |value: i32| ((value + (1 << (BITS - 1))) >> BITS).clamp(0, 255) as u32;
    for (((pixel, &luma), &cb), &cr) in pixels.iter_mut().zip(luma).zip(cb).zip(cr) {
        let y = (i32::from(luma) - black) * luma_scale;
        let cb = i32::from(cb) - grey;
        let cr = i32::from(cr) - grey;
        let green = y - green_cb * cb - green_cr * cr;
        *pixel = byte(y + red_cr * cr) | byte(green) << 8 | byte(y + blue_cb * cb) << 16 | byte(y) << 24;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn halve(larger: &Level, smaller: &mut Level) {
    const HALVES: u32 = 0x0002_0002;
    let row_pairs = larger.pixels.chunks_exact(2 * larger.width);
    for (out, rows) in smaller.pixels.chunks_exact_mut(smaller.width).zip(row_pairs) {
        let (upper, lower) = rows.split_at(larger.width);
        for ((out, [a, b]), [c, d]) in out.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0) {
            let mean = |shift: u32| {
                let lanes = |pixel: &u32| pixel >> shift & EVEN_BYTES;
                (lanes(a) + lanes(b) + lanes(c) + lanes(d) + HALVES) >> 2 & EVEN_BYTES
            };
            *out = mean(0) | mean(8) << 8;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_layout_gives_the_colours_that_the_preview_shows() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let (width, height) = (random.usize(1..70), random.usize(1..70));
            let mut bytes = vec![0; 4 * (width + 3) * height];
            random.fill(&mut bytes);
            let plane = |size, step| Plane::new(&bytes, size, 4 * width + 3, step).unwrap();
            let across = random.usize(1..=2);
            let chroma = plane((width.div_ceil(across), height), random.usize(1..=4));
            let range = if random.bool() { Range::Full } else { Range::Limited };
            let frame = Frame::new(0.0, plane((width, height), random.usize(1..=4)), Some([chroma; 2]), range);
            let mut picture = Picture::default();
            picture.read(&frame);
            if !width.is_multiple_of(across) {
                continue;
            }
            for (x, y, expected) in frame.to_rgba(width as u32, height as u32, false).enumerate_pixels() {
                let place = (Vec2::new(x as f32, y as f32) + 0.5) / height as f32;
                let colours = picture.level_for(0.0).colours(place - 3.0 * Vec2::ONE / 64.0, Vec2::ONE / 64.0);
                assert!(
                    colours.iter().zip(expected.0).all(|(ours, theirs)| (ours[3] - f32::from(theirs)).abs() <= 3.0)
                );
            }
        }
    }

    #[test]
    fn a_place_is_the_same_at_every_size_of_a_large_frame() {
        let ramp: Vec<u8> = (0..1920 * 1080).map(|at| (at % 1920 / 8) as u8).collect();
        let mut picture = Picture::default();
        picture.read(&Frame::new(0.0, Plane::packed(&ramp, (1920, 1080)).unwrap(), None, Range::Full));
        for spacing in [0.001, 0.004, 0.01, 0.05] {
            assert!((picture.level_for(spacing).luma(Vec2::new(1.0, 0.5)) - 134.5).abs() < 1.0, "{spacing}");
        }
    }
}
