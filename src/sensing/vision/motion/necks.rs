//! Parts a blob at the gaps and necks of its silhouette, where things that are near each other all but touch.

use glam::Vec2;
use image::{GrayImage, Luma};
use imageproc::distance_transform::{Norm, distance_transform};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::blobs::Blob;
use super::flow::FramePair;
use super::looks::Looks;
use crate::sensing::vision::grid::Bounds;

/// A cell with this share of the blob's mean contrast is within its silhouette.
const SOLID_SHARE: f32 = 0.45;
/// A larger blob is looked at in coarser squares, so that it has no more than about this many.
const MOST_SQUARES: f32 = 1500.0;
/// A thing is at least this many squares from its middle to its outline, and this many if it is to have a neck.
const LEAST_DEPTH: u8 = 2;
const NECKED_DEPTH: u8 = 3;
/// A whole thing has this many cells, is no more than this many times as wide as tall or as tall as wide...
const LEAST_CELLS: f32 = 14.0;
const WIDEST_RATIO: f32 = 2.0;
const TALLEST_RATIO: f32 = 4.0;
/// ...and fills this share of its bounds.
const FILLED_SHARE: f32 = 0.55;
/// A thing has no contrast where it covers its own ghost, and that is no gap.
const MOST_GHOST: f32 = 0.25;
/// Nor is a sleeve before its own jumper. So a blob as large as an arm, and as far from rigid, stays in one piece.
const LIMB_AREA_CELLS: f32 = 700.0;
const LIMB_COHERENCE: f32 = 0.55;
/// A piece with less than this share of the blob's cells is no reason to part it.
const LEAST_SHARE: f32 = 0.08;

/// Compact, filled and unlike the room, as no limb, edge or scrap of a thing is.
pub fn is_whole(blob: &Blob, frames: &FramePair) -> bool {
    let size = blob.bounds.size();
    if blob.mass() < LEAST_CELLS || size.x > WIDEST_RATIO * size.y || size.y > TALLEST_RATIO * size.x {
        return false;
    }
    let solid = silhouette(blob, frames, 1).iter().filter(|&&outside| outside == 0).count();
    let looks = Looks::of(blob, frames);
    solid as f32 > FILLED_SHARE * blob.bounds.area() && looks.is_strange() && looks.ghost < MOST_GHOST
}

/// `None` if it is one thing.
pub fn part(blob: &Blob, frames: &FramePair) -> Option<Vec<Blob>> {
    let is_limb =
        || blob.bounds.area() > LIMB_AREA_CELLS && frames.flow(&blob.cells, &[Vec2::ZERO]).coherence < LIMB_COHERENCE;
    if blob.mass() < 2.0 * LEAST_CELLS || is_limb() {
        return None;
    }
    let step = (blob.bounds.area() / MOST_SQUARES).sqrt().ceil();
    let depths = distance_transform(&silhouette(blob, frames, step as usize), Norm::L1);
    // Across a gap, one whole thing is proof enough. A neck must have one on either side.
    let parted = |neck: u8, least_depth: u8, least_whole: usize| {
        let in_cells = |core: Bounds| {
            Bounds::around(blob.bounds.min + (core.centre() - 1.0) * step, (core.size() + 2.0 * f32::from(neck)) * step)
        };
        let cores: Vec<Bounds> = cores(&depths, neck, least_depth).map(in_cells).collect();
        if cores.len() < 2 {
            return None;
        }
        let things = blob.share_out(&cores);
        let whole = things.iter().filter(|thing| thing.mass() > LEAST_SHARE * blob.mass() && is_whole(thing, frames));
        let are_things = things.iter().all(|thing| !thing.cells.is_empty()) && whole.count() >= least_whole;
        if are_things { Some(things) } else { None }
    };
    let things = match parted(0, LEAST_DEPTH, 1) {
        None if step == 1.0 => parted(1, NECKED_DEPTH, 2),
        at_gaps => at_gaps,
    };
    things.filter(|_| Looks::of(blob, frames).ghost < MOST_GHOST)
}

/// The blob's bounds in squares of `step` cells, with one more all round. Those within the silhouette are 0.
fn silhouette(blob: &Blob, frames: &FramePair, step: usize) -> GrayImage {
    let grid = frames.grid;
    let solid_above = SOLID_SHARE * blob.mean(|cell| frames.contrast[cell.index(grid)]);
    let [left, top] = blob.bounds.min.as_usizevec2().to_array();
    let [across, down] = blob.bounds.size().as_usizevec2().to_array().map(|cells| cells.div_ceil(step));
    let mut squares = GrayImage::from_pixel(across as u32 + 2, down as u32 + 2, Luma([1]));
    for (y, row) in squares.chunks_exact_mut(across + 2).skip(1).take(down).enumerate() {
        let contrasts = frames.contrast[(top + y * step) * grid.width + left..].iter().step_by(step);
        for (square, &contrast) in row[1..=across].iter_mut().zip(contrasts) {
            *square = u8::from(contrast <= solid_above);
        }
    }
    squares
}

/// What is left of each thick thing when `neck` squares are worn off all round.
fn cores(depths: &GrayImage, neck: u8, least_depth: u8) -> impl Iterator<Item = Bounds> {
    let mut worn = depths.clone();
    for depth in worn.iter_mut() {
        *depth = u8::from(*depth > neck);
    }
    let labels = connected_components(&worn, Connectivity::Four, Luma([0]));
    let mut cores = vec![(Bounds::EMPTY, 0); labels.iter().copied().max().unwrap_or(0) as usize];
    for ((x, y, &Luma([label])), &depth) in labels.enumerate_pixels().zip(depths.iter()) {
        if label != 0 {
            let (bounds, deepest) = &mut cores[label as usize - 1];
            *bounds = bounds.union(Bounds::around(Vec2::new(x as f32, y as f32) + 0.5, Vec2::ONE));
            *deepest = depth.max(*deepest);
        }
    }
    cores.into_iter().filter(move |&(_, deepest)| deepest >= least_depth).map(|(bounds, _)| bounds)
}
