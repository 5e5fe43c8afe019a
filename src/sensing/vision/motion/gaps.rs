//! Splits a blob at the gaps in its silhouette, where things that are near each other all but touch.
//!
//! Needed for walkers in PETS and for traffic, whose moving edges join before their silhouettes do.

use glam::Vec2;
use image::{GrayImage, Luma};
use imageproc::distance_transform::{Norm, distance_transform};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::blobs::Blob;
use super::estimate::TRUSTED_COHERENCE;
use super::flow::FramePair;
use super::looks::Detection;
use crate::sensing::vision::grid::Bounds;

/// A larger blob is looked at in coarser squares, so that it has no more than about this many.
const MOST_SQUARES: f32 = 1500.0;
/// A thing is at least this many squares from its middle to its outline.
const LEAST_DEPTH: u8 = 2;
/// A whole thing has at least this many cells, and its silhouette fills this share of its bounds.
const LEAST_CELLS: f32 = 14.0;
const FILLED_SHARE: f32 = 0.55;
/// A thing has no contrast where it covers its own ghost, and that is no gap. Needed for `slow`.
const MOST_GHOST: f32 = 0.25;
/// Nor is a sleeve before its own jumper a gap. So a blob with the area of an arm stays in one piece, unless it is
/// coherent. Needed for a signer's arms.
const LIMB_AREA_CELLS: f32 = 700.0;

/// Filled and unlike the room, as no limb, edge or scrap of a thing is.
pub fn is_whole(Detection { blob, looks }: &Detection, frames: &FramePair) -> bool {
    let solid_cells = || silhouette(blob, frames, 1).iter().filter(|&&outside| outside == 0).count() as f32;
    blob.mass() >= LEAST_CELLS
        && looks.is_novel()
        && looks.ghost < MOST_GHOST
        && solid_cells() > FILLED_SHARE * blob.bounds.area()
}

/// `None` if it is one thing.
pub fn split(Detection { blob, looks }: &Detection, frames: &FramePair) -> Option<Vec<Detection>> {
    let is_limb = || {
        blob.bounds.area() > LIMB_AREA_CELLS && frames.flow(&blob.cells, &[Vec2::ZERO]).coherence < TRUSTED_COHERENCE
    };
    if blob.mass() < 2.0 * LEAST_CELLS || looks.ghost >= MOST_GHOST || is_limb() {
        return None;
    }
    let step = (blob.bounds.area() / MOST_SQUARES).sqrt().ceil();
    let in_cells = |core: Bounds| Bounds::around(blob.bounds.min + (core.centre() - 1.0) * step, core.size() * step);
    let cores: Vec<Bounds> = cores(&silhouette(blob, frames, step as usize)).into_iter().map(in_cells).collect();
    if cores.len() < 2 {
        return None;
    }
    let pieces = blob.share_out(&cores);
    if pieces.iter().any(|piece| piece.cells.is_empty()) {
        return None;
    }
    let pieces: Vec<Detection> = pieces.into_iter().map(|piece| Detection::new(piece, frames)).collect();
    if pieces.iter().any(|piece| is_whole(piece, frames)) { Some(pieces) } else { None }
}

/// The blob's bounds in squares of `step` cells, with one more all round. Those within the silhouette are 0.
fn silhouette(blob: &Blob, frames: &FramePair, step: usize) -> GrayImage {
    let grid = frames.grid;
    let solid_above = blob.solid_contrast(grid, frames.contrast);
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

/// The bounds of each connected piece of a silhouette that is thick enough to be a thing, if it has several pieces.
fn cores(silhouette: &GrayImage) -> Vec<Bounds> {
    let labels = connected_components(silhouette, Connectivity::Four, Luma([1]));
    let count = labels.iter().copied().max().unwrap_or(0) as usize;
    if count < 2 {
        return Vec::new();
    }
    let depths = distance_transform(silhouette, Norm::L1);
    let mut cores = vec![(Bounds::EMPTY, 0); count];
    for ((x, y, &Luma([label])), &depth) in labels.enumerate_pixels().zip(depths.iter()) {
        if label != 0 {
            let (bounds, deepest) = &mut cores[label as usize - 1];
            *bounds = bounds.union(Bounds::around(Vec2::new(x as f32, y as f32) + 0.5, Vec2::ONE));
            *deepest = depth.max(*deepest);
        }
    }
    cores.into_iter().filter(|&(_, deepest)| deepest >= LEAST_DEPTH).map(|(bounds, _)| bounds).collect()
}
