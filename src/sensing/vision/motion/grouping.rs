//! From connected parts to one blob for each thing: pieces are joined, and neighbours are parted.

use glam::{Vec2, Vec2Swizzles};

use super::blobs::{Blob, MovingCell};
use super::flow::FramePair;
use super::necks;
use super::parts::Parts;
use crate::sensing::vision::grid::Bounds;

/// Two pieces are in line if they overlap by this share of the lesser one's width or height.
const IN_LINE_SHARE: f32 = 0.5;
/// One above the other, they may be this share of their width and this many cells apart, as a head and a chest are.
const STACKED_GAP_SHARE: f32 = 0.25;
const STACKED_GAP_CELLS: f32 = 2.0;
/// Side by side they may be only this share of their height apart, since that is how two things stand.
const ABREAST_GAP_SHARE: f32 = 0.1;
/// A part is only a front or a back if this share of its change has one sign.
const ONE_SIDED_SHARE: f32 = 0.75;
/// Two edges keep in step if their shifts differ by less than this share of the larger.
const IN_STEP_SHARE: f32 = 0.5;
/// A front and a back face each other along this share of the longer one...
const FACING_SHARE: f32 = 0.6;
/// ...and are at most this many such lengths apart. Further off they are two things.
const WIDEST_LENGTHS: f32 = 2.0;
/// A part narrower than this share of its length is an edge, and no thing of its own.
const THIN_EDGE_SHARE: f32 = 0.22;
/// Keeps a silhouette without contrast from dividing by zero.
const LEAST_HEIGHT: f32 = 1e-6;
/// A valley nearer to a blob's side than this would cut off only its rim.
const NARROWEST_CELLS: usize = 3;
/// The valley's height over that of the lower of the two things. A slighter dip is one thing's own outline.
const SHALLOWEST_VALLEY: f32 = 0.72;
/// Each half must have this share of the cells, or it is only a limb.
const HALF_MASS_SHARE: f32 = 0.2;
/// It must be this many times as tall as wide, as somebody who stands is.
const UPRIGHT_RATIO: f32 = 1.3;
/// It must fill this share of its bounds, as half of a hollow outline does not.
const FILLED_SHARE: f32 = 0.35;
/// A quiet part that lies within a blob by more than this share is that one's own middle.
const WITHIN_SHARE: f32 = 0.3;

pub fn group(parts: Parts, frames: &FramePair) -> Vec<Blob> {
    let mut blobs: Vec<(Blob, Brightening)> = Vec::new();
    for part in parts.lively {
        let brightening = Brightening::of(&part, frames);
        let belongs = |(blob, other): &&mut (Blob, Brightening)| {
            are_pieces(blob, &part) || are_two_sides((blob, *other), (&part, brightening), frames)
        };
        let distance = |blob: &Blob| blob.bounds.distance(part.bounds);
        match blobs.iter_mut().filter(belongs).min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0))) {
            Some((blob, other)) => {
                blob.absorb(&part);
                other.net += brightening.net;
                other.total += brightening.total;
            }
            None => blobs.push((part, brightening)),
        }
    }
    let mut whole = Vec::new();
    let mut waiting: Vec<Blob> = blobs.into_iter().rev().map(|(blob, _)| blob).collect();
    while let Some(blob) = waiting.pop() {
        match necks::part(&blob, frames).or_else(|| part_neighbours(&blob, frames).map(Vec::from)) {
            Some(things) => waiting.extend(things),
            None => whole.push(blob),
        }
    }
    // A far thing may touch a near one, and be much the quieter.
    for part in parts.quiet {
        for thing in necks::part(&part, frames).unwrap_or_else(|| vec![part]) {
            let is_apart =
                whole.iter().all(|other| other.bounds.overlap(thing.bounds) < WITHIN_SHARE * thing.bounds.area());
            if is_apart && necks::is_whole(&thing, frames) {
                whole.push(thing);
            }
        }
    }
    whole
}

/// Close for their size, and mostly in line with each other.
fn are_pieces(large: &Blob, small: &Blob) -> bool {
    let gap = large.bounds.gap(small.bounds);
    let size = small.bounds.size();
    let large_size = large.bounds.size();
    let (width, height) = (size.x.min(large_size.x), size.y.min(large_size.y));
    let stacked = -gap.x > IN_LINE_SHARE * width && gap.y < STACKED_GAP_SHARE * width + STACKED_GAP_CELLS;
    let abreast = -gap.y > IN_LINE_SHARE * height && gap.x < ABREAST_GAP_SHARE * height;
    stacked || abreast
}

/// How much a part's cells brightened since the last frame: with the signs, and without.
#[derive(Clone, Copy)]
struct Brightening {
    net: f32,
    total: f32,
}

impl Brightening {
    fn of(part: &Blob, frames: &FramePair) -> Self {
        let changes = part.cells.iter().map(|cell| frames.brightening(cell));
        changes.fold(Self { net: 0.0, total: 0.0 }, |sum, by| Self { net: sum.net + by, total: sum.total + by.abs() })
    }

    /// One brightens what the other darkens, whereas a whole thing does both.
    fn opposes(self, other: Self) -> bool {
        let one_sided = |brightening: Self| brightening.net.abs() > ONE_SIDED_SHARE * brightening.total;
        one_sided(self) && one_sided(other) && self.net * other.net < 0.0
    }
}

/// A plain thing shows only as its front and its back.
fn are_two_sides((a, first): (&Blob, Brightening), (b, second): (&Blob, Brightening), frames: &FramePair) -> bool {
    let gap = a.bounds.gap(b.bounds);
    let size_a = a.bounds.size();
    let size_b = b.bounds.size();
    [[gap, size_a, size_b], [gap, size_a, size_b].map(Vec2::yx)].into_iter().any(|[gap, size_a, size_b]| {
        let length = -gap.y;
        let thinner_than = |share: f32| size_a.x.max(size_b.x) < share * length;
        // Against a busy room the brightenings are mixed, but two long thin edges that keep in step are one thing too.
        let in_step = || {
            let [one, other] = [a, b].map(|blob| frames.flow(&blob.cells, &[Vec2::ZERO]).shift);
            (one - other).length() < IN_STEP_SHARE * one.length().max(other.length())
        };
        length > FACING_SHARE * size_a.y.max(size_b.y)
            && gap.x < WIDEST_LENGTHS * length
            && ((first.opposes(second) && thinner_than(1.0)) || (thinner_than(THIN_EDGE_SHARE) && in_step()))
    })
}

/// Two upright things side by side, such as people who walk together, show as a narrow valley in the silhouette.
fn part_neighbours(blob: &Blob, frames: &FramePair) -> Option<[Blob; 2]> {
    let Bounds { min, max } = blob.bounds;
    let grid = frames.grid;
    let left = min.x as usize;
    let right = max.x as usize;
    let full = blob.mean(|cell| frames.contrast[cell.index(grid)]);
    let mut heights = vec![0.0; right - left];
    for y in min.y as usize..max.y as usize {
        for (height, contrast) in heights.iter_mut().zip(&frames.contrast[y * grid.width + left..]) {
            *height += contrast.min(full);
        }
    }
    let highest = |heights: &[f32]| heights.iter().copied().fold(0.0, f32::max);
    let depth = |at: usize| heights[at] / highest(&heights[..at]).min(highest(&heights[at..])).max(LEAST_HEIGHT);
    let valley = (NARROWEST_CELLS..heights.len().saturating_sub(NARROWEST_CELLS))
        .min_by(|&a, &b| depth(a).total_cmp(&depth(b)))?;
    if depth(valley) > SHALLOWEST_VALLEY {
        return None;
    }
    let halves: (Blob, Blob) =
        blob.cells.iter().copied().partition(|cell: &MovingCell| usize::from(cell.x) < left + valley);
    let halves = <[Blob; 2]>::from(halves);
    // Half of a hollow outline is upright too, but it is mostly empty.
    let whole = |half: &Blob| {
        let size = half.bounds.size();
        half.mass() > HALF_MASS_SHARE * blob.mass()
            && size.y > UPRIGHT_RATIO * size.x
            && half.mass() > FILLED_SHARE * half.bounds.area()
    };
    let are_two =
        halves.iter().all(whole) && !Brightening::of(&halves[0], frames).opposes(Brightening::of(&halves[1], frames));
    if are_two { Some(halves) } else { None }
}
