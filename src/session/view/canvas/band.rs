//! A few rows of pixels, and how much of each a shape covers. That comes from the pixel's distance to the shape's edge.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use image::GrayImage;
use wide::f32x8;

use super::rows::{LANES, Run, neighbours};
use super::{Bounds, Ink, Knot};

pub const BAND_ROWS: usize = 8;
/// The width of a sharp edge, in pixels.
const EDGE_PX: f32 = 1.4;
/// Up to this radius, a line is all edge, and a bell is as good a profile for it.
const THICKEST_THREAD_PX: f32 = 1.0;
const LANE_MIDDLES: f32x8 = f32x8::from_array([0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5]);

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
    pub fn bounds(&self, softness: f32) -> Bounds {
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

#[inline(always)]
pub fn unit(value: f32x8) -> f32x8 {
    value.fast_max(f32x8::ZERO).fast_min(f32x8::ONE)
}

/// The cover of pixels that lie this deep inside an edge, in widths of that edge.
#[inline(always)]
fn edge(depth: f32x8) -> f32x8 {
    let share = unit(depth + 0.5);
    share * share * (3.0 - share - share)
}

#[derive(Default)]
pub struct Band {
    runs_a_row: usize,
    runs: Vec<Run>,
    /// How much of each pixel the present shape covers, whether it has come to each run, and the runs that it has.
    cover: Vec<f32x8>,
    is_covered: Vec<bool>,
    covered: Vec<usize>,
    /// The stretches of a stencil's row that have any ink: their ends in cells, and whether they are full.
    stretches: Vec<(Range<usize>, bool)>,
}

impl Band {
    pub fn set_width(&mut self, width: usize) {
        self.runs_a_row = width.div_ceil(LANES);
        let runs = self.runs_a_row * BAND_ROWS;
        self.runs.resize(runs, Run::default());
        self.cover.resize(runs, f32x8::ZERO);
        self.is_covered.resize(runs, false);
    }

    pub fn row(&mut self, y: usize) -> &mut [Run] {
        &mut self.runs[y % BAND_ROWS * self.runs_a_row..][..self.runs_a_row]
    }

    /// Covers the runs of a row from `left` to `right`. `cover_at` is given the x of each pixel's middle.
    #[inline(always)]
    fn span(&mut self, row: usize, left: f32, right: f32, cover_at: impl Fn(f32x8) -> f32x8) {
        let first = left as u32 as usize / LANES;
        let start = row % BAND_ROWS * self.runs_a_row;
        let mut x = LANE_MIDDLES + (first * LANES) as u32 as f32;
        for at in start + first..start + (right as u32 as usize / LANES + 1).min(self.runs_a_row) {
            self.cover[at] = cover_at(x).fast_max(self.cover[at]);
            if !self.is_covered[at] {
                self.is_covered[at] = true;
                self.covered.push(at);
            }
            x += f32x8::splat(LANES as f32);
        }
    }

    /// Adds a part to the present shape.
    pub fn cover(&mut self, form: &Form, rows: Range<usize>, softness: f32) {
        match *form {
            Form::Line(ends) => self.cover_line(ends, rows, softness),
            Form::Ring { centre, radii, radius } => {
                // It is a circle that has been squashed, so its line is thinner at the top and the bottom.
                let squash = radii.x / radii.y;
                let width = EDGE_PX * squash.max(1.0) + softness * radius;
                let [outside, inside] = [radii.x + radius + 0.5 * width, (radii.x - radius - 0.5 * width).max(0.0)];
                for row in rows {
                    let down = ((middle_of(row) - centre.y) * squash).powi(2);
                    let (outer, inner) =
                        ((outside * outside - down).max(0.0).sqrt(), (inside * inside - down).max(0.0).sqrt());
                    for side in 0..2 {
                        let left = centre.x + if side == 0 { -outer } else { inner };
                        self.span(row, left, left + outer - inner, |x| {
                            let right = x - centre.x;
                            edge((radius - ((right * right + down).sqrt() - radii.x).abs()) * width.recip())
                        });
                    }
                }
            }
            Form::Plate { bounds, corner } => {
                let (centre, inner) = (bounds.centre(), 0.5 * bounds.size() - corner);
                for row in rows {
                    let dy = f32x8::splat((middle_of(row) - centre.y).abs() - inner.y);
                    self.span(row, bounds.min.x - EDGE_PX, bounds.max.x + EDGE_PX, |x| {
                        let dx = (x - centre.x).abs() - inner.x;
                        let (right, down) = (dx.fast_max(f32x8::ZERO), dy.fast_max(f32x8::ZERO));
                        let outside = (right * right + down * down).sqrt() + dx.fast_max(dy).fast_min(f32x8::ZERO);
                        edge((corner - outside) * EDGE_PX.recip())
                    });
                }
            }
            Form::Stencil { ref mask, bounds, levels } => self.cover_stencil(mask, bounds, levels, rows),
        }
    }

    fn cover_line(&mut self, [from, to]: [Knot; 2], rows: Range<usize>, softness: f32) {
        let (way, reach) = (to.at - from.at, reach(from.radius.max(to.radius), softness));
        if way == Vec2::ZERO {
            let sharpness = (EDGE_PX + softness * from.radius).recip();
            for row in rows {
                let down = (middle_of(row) - from.at.y).powi(2);
                let half = (reach * reach - down).max(0.0).sqrt();
                self.span(row, from.at.x - half, from.at.x + half, |x| {
                    let right = x - from.at.x;
                    edge((from.radius - (right * right + down).sqrt()) * sharpness) * from.weight
                });
            }
            return;
        }
        let along = way / way.length_squared().max(1e-6);
        // Only a stretch of a slanting line comes near a row. A level one is given a slope that keeps all of it near.
        let (slope, spare) =
            if way.y.abs() < 1.0 { (0.0, way.x.abs()) } else { (way.x / way.y, (reach * way.x / way.y).abs()) };
        let is_thread = softness == 0.0 && from.radius.max(to.radius) <= THICKEST_THREAD_PX;
        let [least, most] = [from.at.x.min(to.at.x), from.at.x.max(to.at.x)];
        for row in rows {
            let down = middle_of(row) - from.at.y;
            let crossing = from.at.x + slope * down;
            let (left, right) = (crossing - spare, crossing + spare);
            let (left, right) = (if left > least { left } else { least }, if right < most { right } else { most });
            // Most lines are thin threads, which need much less arithmetic.
            if is_thread {
                self.span(row, left - reach, right + reach, |x| {
                    let right = x - from.at.x;
                    let share = unit(right * along.x + down * along.y);
                    let (dx, dy) = (right - share * way.x, down - share * way.y);
                    let nearness = (1.0 - (dx * dx + dy * dy) * (reach * reach).recip()).fast_max(f32x8::ZERO);
                    nearness * nearness * (share * (to.weight - from.weight) + from.weight)
                });
                continue;
            }
            self.span(row, left - reach, right + reach, |x| {
                let right = x - from.at.x;
                let share = unit(right * along.x + down * along.y);
                let (dx, dy) = (right - share * way.x, down - share * way.y);
                let radius = share * (to.radius - from.radius) + from.radius;
                let weight = share * (to.weight - from.weight) + from.weight;
                weight * edge((radius - (dx * dx + dy * dy).sqrt()) / (radius * softness + EDGE_PX))
            });
        }
    }

    /// Only the pixels of an outline are interpolated. Most of a shadow is either empty or full.
    fn cover_stencil(&mut self, mask: &GrayImage, bounds: Bounds, levels: [f32; 2], rows: Range<usize>) {
        let (width, size) = (mask.width() as usize, bounds.size());
        let [low, high] = [255.0 * levels[0], 255.0 * levels[1]];
        let mut stretches = std::mem::take(&mut self.stretches);
        let mut scanned = None;
        for row in rows {
            let (first, second, down) = neighbours((middle_of(row) - bounds.min.y) / size.y, mask.height() as usize);
            let (above, below) = (&mask.as_raw()[first * width..][..width], &mask.as_raw()[second * width..][..width]);
            if scanned.replace(first) != Some(first) {
                find_stretches(above, below, [low as u8, high.ceil() as u8], &mut stretches);
            }
            let level_of = |cell: usize| f32::from(above[cell]) * (1.0 - down) + f32::from(below[cell]) * down;
            for (cells, is_full) in &stretches {
                let x_of =
                    |cell: usize| bounds.min.x + (cell as f32 - 0.5).clamp(0.0, width as f32) * size.x / width as f32;
                let (left, right) = (x_of(cells.start), x_of(cells.end));
                let within = |x: f32x8| unit((x - left).fast_min(right - x) * 1e3 + 1.0);
                if *is_full {
                    self.span(row, left, right, within);
                    continue;
                }
                self.span(row, left, right, |x| {
                    let mut levels = ((x - bounds.min.x) * size.x.recip()).to_array();
                    for level in &mut levels {
                        let (first, second, share) = neighbours(*level, width);
                        *level = level_of(first) * (1.0 - share) + level_of(second) * share;
                    }
                    within(x) * edge((f32x8::from_array(levels) - 0.5 * (low + high)) * (high - low).recip())
                });
            }
        }
        self.stretches = stretches;
    }

    /// Inks the present shape, and ends it. Light is screened onto what lies under it, and paint replaces that.
    pub fn apply(&mut self, ink: &Ink) {
        let added = ink.colour * ink.opacity;
        let hidden = if ink.is_light { added } else { glam::Vec3::splat(ink.opacity) };
        for &at in &self.covered {
            let mut cover = std::mem::replace(&mut self.cover[at], f32x8::ZERO);
            self.is_covered[at] = false;
            if ink.is_glass {
                let rim = (1.0 - cover) * (1.0 - cover);
                cover = edge(cover * 10.0 - 0.5) * (rim * rim * 0.86 + 0.14);
            }
            let [red, green, blue] = &mut self.runs[at];
            *red += cover * (added.x - *red * hidden.x);
            *green += cover * (added.y - *green * hidden.y);
            *blue += cover * (added.z - *blue * hidden.z);
        }
        self.covered.clear();
    }
}

#[inline(always)]
fn middle_of(row: usize) -> f32 {
    row as u32 as f32 + 0.5
}

/// Gap `n` lies before cell `n` of two rows. It is empty if the cells round it are at most `low`, and full from `high`.
fn find_stretches(above: &[u8], below: &[u8], [low, high]: [u8; 2], stretches: &mut Vec<(Range<usize>, bool)>) {
    stretches.clear();
    let (mut least, mut most) = (u8::MAX, 0);
    for gap in 0..above.len() + 1 {
        let cell = gap.min(above.len() - 1);
        let before = (least, most);
        (least, most) = (above[cell].min(below[cell]), above[cell].max(below[cell]));
        if most.max(before.1) > low {
            let is_full = least.min(before.0) >= high;
            match stretches.last_mut() {
                Some((gaps, was_full)) if gaps.end == gap && *was_full == is_full => gaps.end += 1,
                _ => stretches.push((gap..gap + 1, is_full)),
            }
        }
    }
}
