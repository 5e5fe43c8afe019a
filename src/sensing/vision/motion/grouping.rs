//! From connected parts to one detection for each thing: pieces are joined, and neighbours are split.

use glam::{Vec2, Vec2Swizzles};

use super::blobs::{Blob, MovingCell};
use super::flow::FramePair;
use super::gaps;
use super::looks::Detection;
use crate::sensing::vision::grid::{Bounds, TINY};

/// Two pieces are in line if they overlap by this share of the lesser one's width or height.
const IN_LINE_SHARE: f32 = 0.5;
/// Side by side they may be this share of their height apart. It is little, since that is how two things stand.
const ABREAST_GAP_SHARE: f32 = 0.1;
/// One above the other, they may be this share of their width and this many cells apart, as a head and a chest are.
const STACKED_GAP_SHARE: f32 = 0.25;
const STACKED_GAP_CELLS: f32 = 2.0;
/// A part is only the front or the back edge of a thing if this share of its change in brightness has one sign.
const ONE_SIDED_SHARE: f32 = 0.75;
/// A front and a back face each other along this share of the longer one...
const FACING_SHARE: f32 = 0.6;
/// ...and are at most this many such lengths apart. Further off they are two things.
const WIDEST_LENGTHS: f32 = 2.0;
/// A valley nearer to a blob's side than this would cut off only its rim.
const NARROWEST_CELLS: usize = 3;
/// A valley in a silhouette's height parts two things if it falls to this share of the lower one's height.
const SHALLOWEST_VALLEY: f32 = 0.72;
/// Each half must have this share of the cells, or it is only a limb.
const HALF_MASS_SHARE: f32 = 0.2;
/// Each half must be this many times as tall as wide, as somebody who stands is.
const UPRIGHT_RATIO: f32 = 1.3;
/// Each half must fill this share of its bounds, as half of a hollow outline does not.
const FILLED_SHARE: f32 = 0.35;

/// `parts` has the largest first.
pub fn group(parts: Vec<Blob>, frames: &FramePair) -> Vec<Detection> {
    let mut blobs: Vec<(Blob, Brightening)> = Vec::new();
    for part in parts {
        let brightening = Brightening::of(&part, frames);
        let belongs = |(blob, other): &&mut (Blob, Brightening)| {
            are_pieces(blob, &part) || (other.opposes(brightening) && face_each_other(blob, &part))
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
    let mut detections = Vec::new();
    let mut waiting: Vec<Detection> = blobs.into_iter().rev().map(|(blob, _)| Detection::new(blob, frames)).collect();
    while let Some(detection) = waiting.pop() {
        match gaps::split(&detection, frames).or_else(|| split_neighbours(&detection.blob, frames)) {
            Some(pieces) => waiting.extend(pieces),
            None => detections.push(detection),
        }
    }
    detections
}

fn are_pieces(a: &Blob, b: &Blob) -> bool {
    let gap = a.bounds.gap(b.bounds);
    let width = a.bounds.size().x.min(b.bounds.size().x);
    let height = a.bounds.size().y.min(b.bounds.size().y);
    let are_stacked = -gap.x > IN_LINE_SHARE * width && gap.y < STACKED_GAP_SHARE * width + STACKED_GAP_CELLS;
    let are_abreast = -gap.y > IN_LINE_SHARE * height && gap.x < ABREAST_GAP_SHARE * height;
    are_stacked || are_abreast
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

/// Whether they are two long edges opposite each other. Needed for `oncoming`: a plain thing shows only as its front
/// and its back.
fn face_each_other(a: &Blob, b: &Blob) -> bool {
    let layout = [a.bounds.gap(b.bounds), a.bounds.size().max(b.bounds.size())];
    [layout, layout.map(Vec2::yx)].into_iter().any(|[gap, size]| {
        let length = -gap.y;
        length > FACING_SHARE * size.y && size.x < length && gap.x < WIDEST_LENGTHS * length
    })
}

/// Two upright things side by side, such as people who walk together, show as a narrow valley in the silhouette.
/// Needed for PETS.
fn split_neighbours(blob: &Blob, frames: &FramePair) -> Option<Vec<Detection>> {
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
    let depth = |at: usize| heights[at] / highest(&heights[..at]).min(highest(&heights[at..])).max(TINY);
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
    if are_two { Some(halves.map(|half| Detection::new(half, frames)).into()) } else { None }
}
