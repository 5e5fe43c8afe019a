//! From shapes to pixels. A band of rows is finished before the next begins, so that it stays in the processor's cache.
//!
//! A pixel's share of a shape comes from its distance to the shape's edge.

use std::sync::Arc;

use glam::Vec2;
use image::{GrayImage, RgbaImage};
use multiversion::multiversion;

use super::rows::{Ground, LANES, Lanes, Run, neighbours};
use super::{Bounds, Ink, Knot};

const BAND_ROWS: usize = 8;
/// The width of a sharp edge, in pixels.
const EDGE_PX: f32 = 1.4;
const LANE_MIDDLES: Lanes = [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5];
/// The order of thresholds with which levels are rounded, so that a dark gradient shows no steps (Bayer, 1973).
const DITHER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// One part of a shape, in pixels.
pub enum Form {
    Line([Knot; 2]),
    Ring { centre: Vec2, radii: Vec2, radius: f32 },
    Plate { bounds: Bounds, corner: f32 },
    Stencil { mask: Arc<GrayImage>, bounds: Bounds, levels: [f32; 2] },
}

/// How far from its middle a line of this radius still shows.
#[inline(always)]
fn reach(radius: f32, softness: f32) -> f32 {
    radius + 0.5 * (EDGE_PX + softness * radius)
}

impl Form {
    fn bounds(&self, softness: f32) -> Bounds {
        match *self {
            Self::Line([from, to]) => Bounds { min: from.at.min(to.at), max: from.at.max(to.at) }
                .grown(reach(from.radius.max(to.radius), softness)),
            Self::Ring { centre, radii, radius } => {
                Bounds::around(centre, 2.0 * radii).grown(reach(radius, softness) * (radii.x / radii.y).max(1.0))
            }
            Self::Plate { bounds, .. } => bounds.grown(EDGE_PX),
            Self::Stencil { bounds, .. } => bounds,
        }
    }
}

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
        self.band.runs_a_row = (width as usize).div_ceil(LANES);
        let runs = self.band.runs_a_row * BAND_ROWS;
        self.band.runs.resize(runs, Run::default());
        self.band.cover.resize(runs, None);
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
        draw_bands(self, ground, image);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn draw_bands(raster: &mut Raster, ground: &mut Ground, image: &mut RgbaImage) {
    let Raster { inks, parts, reaching, band, .. } = raster;
    let row_bytes = 4 * image.width() as usize;
    for ((number, bytes), reaching) in image.chunks_mut(BAND_ROWS * row_bytes).enumerate().zip(reaching) {
        let rows = number * BAND_ROWS..number * BAND_ROWS + bytes.len() / row_bytes;
        for (y, runs) in rows.clone().zip(band.runs.chunks_mut(band.runs_a_row)) {
            ground.fill(y, runs);
        }
        for shape in reaching.chunk_by(|&a, &b| parts[a].shape == parts[b].shape) {
            let ink = inks[parts[shape[0]].shape];
            for Part { form, bounds, .. } in shape.iter().map(|&part| &parts[part]) {
                for y in rows.start.max(bounds.min.y as usize)..rows.end.min((bounds.max.y + 0.5) as usize) {
                    band.cover_row(form, y, ink.softness);
                }
            }
            band.apply(ink);
        }
        for ((y, runs), bytes) in rows.zip(band.runs.chunks(band.runs_a_row)).zip(bytes.chunks_mut(row_bytes)) {
            pack(runs, y, bytes);
        }
    }
}

/// The rows that are being drawn.
#[derive(Default)]
struct Band {
    runs_a_row: usize,
    runs: Vec<Run>,
    /// How much of each pixel the present shape covers, and the runs in which it covers anything.
    cover: Vec<Option<Lanes>>,
    covered: Vec<usize>,
}

/// `f32::max` and `clamp` take care of NaN, which makes their vector code slower.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn unit(value: f32) -> f32 {
    larger(if value < 1.0 { value } else { 1.0 }, 0.0)
}

/// The cover of a pixel that lies this `depth` inside an edge of this `width`.
#[inline(always)]
fn edge(depth: f32, width: f32) -> f32 {
    let share = unit(depth / width + 0.5);
    share * share * (3.0 - 2.0 * share)
}

impl Band {
    /// Covers the runs of row `y` from `left` to `right`. `cover_of` gets the x of each run's first pixel's left edge.
    #[inline(always)]
    fn span(&mut self, y: usize, [left, right]: [f32; 2], cover_of: impl Fn(f32) -> Option<Lanes>) {
        let end = (right as u32 as usize / LANES + 1).min(self.runs_a_row);
        for column in left as u32 as usize / LANES..end {
            let Some(mut cover) = cover_of((column * LANES) as u32 as f32) else { continue };
            let at = y % BAND_ROWS * self.runs_a_row + column;
            if let Some(earlier) = self.cover[at] {
                for lane in 0..LANES {
                    cover[lane] = larger(cover[lane], earlier[lane]);
                }
            } else {
                self.covered.push(at);
            }
            self.cover[at] = Some(cover);
        }
    }

    #[inline(always)]
    fn pixels(&mut self, y: usize, span: [f32; 2], cover_at: impl Fn(f32) -> f32) {
        self.span(
            y,
            span,
            #[inline(always)]
            |left| {
                let mut cover = Lanes::default();
                for lane in 0..LANES {
                    cover[lane] = cover_at(left + LANE_MIDDLES[lane]);
                }
                Some(cover)
            },
        );
    }

    #[inline(always)]
    fn cover_row(&mut self, form: &Form, row: usize, softness: f32) {
        let y = row as u32 as f32 + 0.5;
        match *form {
            Form::Line([from, to]) => {
                let (way, down) = (to.at - from.at, y - from.at.y);
                let reach = reach(larger(from.radius, to.radius), softness);
                // Only a stretch of a slanting line comes near this row.
                let is_level = way.y.abs() < 1.0;
                let [a, b] =
                    if is_level { [0.0, 1.0] } else { [unit((down - reach) / way.y), unit((down + reach) / way.y)] };
                let (middle, half) = (from.at.x + 0.5 * (a + b) * way.x, (0.5 * (a - b) * way.x).abs() + reach);
                let along = way / larger(way.length_squared(), 1e-6);
                self.pixels(row, [middle - half, middle + half], |x| {
                    let right = x - from.at.x;
                    let share = unit(right * along.x + down * along.y);
                    let (dx, dy) = (right - share * way.x, down - share * way.y);
                    let radius = from.radius + share * (to.radius - from.radius);
                    let weight = from.weight + share * (to.weight - from.weight);
                    weight * edge(radius - (dx * dx + dy * dy).sqrt(), EDGE_PX + softness * radius)
                });
            }
            Form::Ring { centre, radii, radius } => {
                // It is a circle that has been squashed, so its line is thinner at the top and the bottom.
                let squash = radii.x / radii.y;
                let down = (y - centre.y) * squash;
                let width = EDGE_PX * larger(squash, 1.0) + softness * radius;
                let half_chord = |of: f32| larger(larger(of, 0.0).powi(2) - down * down, 0.0).sqrt();
                let outer = half_chord(radii.x + radius + 0.5 * width);
                let inner = half_chord(radii.x - radius - 0.5 * width);
                for span in [[centre.x - outer, centre.x - inner], [centre.x + inner, centre.x + outer]] {
                    self.pixels(row, span, |x| {
                        edge(radius - (((x - centre.x) * (x - centre.x) + down * down).sqrt() - radii.x).abs(), width)
                    });
                }
            }
            Form::Plate { bounds, corner } => {
                let (centre, inner) = (bounds.centre(), 0.5 * bounds.size() - corner);
                let dy = (y - centre.y).abs() - inner.y;
                self.pixels(row, [bounds.min.x - EDGE_PX, bounds.max.x + EDGE_PX], |x| {
                    let dx = (x - centre.x).abs() - inner.x;
                    let (right, down) = (larger(dx, 0.0), larger(dy, 0.0));
                    edge(corner + larger(-larger(dx, dy), 0.0) - (right * right + down * down).sqrt(), EDGE_PX)
                });
            }
            Form::Stencil { ref mask, bounds, levels } => self.cover_stencil(mask, bounds, levels, row),
        }
    }

    #[inline(always)]
    fn cover_stencil(&mut self, mask: &GrayImage, bounds: Bounds, [low, high]: [f32; 2], row: usize) {
        let width = mask.width() as usize;
        let (above, below, down) =
            neighbours((row as f32 + 0.5 - bounds.min.y) / bounds.size().y, mask.height() as usize);
        let [above, below] = [above, below].map(|row| &mask.as_raw()[row * width..][..width]);
        let per_pixel = bounds.size().x.recip();
        let cells_at = |x: f32| neighbours((x - bounds.min.x) * per_pixel, width);
        let level_of = |cell: usize| (f32::from(above[cell]) * (1.0 - down) + f32::from(below[cell]) * down) / 255.0;
        self.span(row, [bounds.min.x, bounds.max.x], |left| {
            let cells = cells_at(left).0..cells_at(left + LANES as f32).1 + 1;
            let are_all = |level| above[cells.clone()].iter().chain(&below[cells.clone()]).all(|&cell| cell == level);
            if are_all(0) {
                return None;
            }
            let is_full = are_all(255);
            Some(LANE_MIDDLES.map(|middle| match left + middle {
                x if !(bounds.min.x..bounds.max.x).contains(&x) => 0.0,
                _ if is_full => 1.0,
                x => {
                    let (first, second, share) = cells_at(x);
                    edge(level_of(first) * (1.0 - share) + level_of(second) * share - 0.5 * (low + high), high - low)
                }
            }))
        });
    }

    /// Inks what is covered. Light is screened onto what lies under it, and paint replaces that.
    #[inline(always)]
    fn apply(&mut self, ink: Ink) {
        let added = (ink.colour * ink.opacity).to_array();
        let hidden = if ink.is_light { added } else { [ink.opacity; 3] };
        for &at in &self.covered {
            let mut cover = self.cover[at].take().unwrap_or_default();
            if ink.is_glass {
                for share in &mut cover {
                    let rim = (1.0 - *share) * (1.0 - *share);
                    *share = edge(*share - 0.05, 0.1) * (0.14 + 0.86 * rim * rim);
                }
            }
            for (channel, plane) in self.runs[at].iter_mut().enumerate() {
                for lane in 0..LANES {
                    plane[lane] += cover[lane] * (added[channel] - hidden[channel] * plane[lane]);
                }
            }
        }
        self.covered.clear();
    }
}

#[inline(always)]
fn pack(runs: &[Run], y: usize, bytes: &mut [u8]) {
    /// With this added, a number's lowest bits are the nearest whole number.
    const ROUNDER: f32 = (1 << 23) as f32;
    let dither: Lanes = std::array::from_fn(|lane| (f32::from(DITHER[y % 4][lane % 4]) - 7.5) / 16.0);
    let (whole, rest) = bytes.as_chunks_mut::<{ 4 * LANES }>();
    let mut last = [0; 4 * LANES];
    for (&run, bytes) in runs.iter().zip(whole.iter_mut().chain([&mut last])) {
        let mut pixels = [0xff00_0000u32; LANES];
        for (plane, shift) in run.iter().zip([0, 8, 16]) {
            for lane in 0..LANES {
                pixels[lane] |=
                    ((larger(255.0 * unit(plane[lane]) + dither[lane], 0.0) + ROUNDER).to_bits() & 255) << shift;
            }
        }
        *bytes = bytemuck::cast(pixels.map(u32::to_le));
    }
    rest.copy_from_slice(&last[..rest.len()]);
}
