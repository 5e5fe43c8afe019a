//! From moving cells to connected parts.
//!
//! Cells that touch form a body. Only a body's livelier parts are kept, so that two hands are not
//! tied together by a swaying chest.

use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::blobs::{Blob, Spot};
use super::changes::{Changes, state};
use crate::sensing::vision::grid::{Grid, neighbours};

/// The most parts that are looked at in one frame.
const MAX_PARTS: usize = 96;
/// A spot is kept if it has these shares of its body's highest energy, and of the highest salience and contrast near it.
const LIVELY_SHARE: f32 = 0.22;
const SALIENCE_SHARE: f32 = 0.15;
const CONTRAST_SHARE: f32 = 0.3;

/// Largest first. `watched` is 0 for cells that are ignored.
pub fn find(changes: &Changes, contrast: &[f32], grid: Grid, watched: &[u8]) -> Vec<Blob> {
    let mut spots = moving_spots(changes, grid, watched);
    let Some((first, last)) = spots.first().zip(spots.last()) else { return Vec::new() };
    let top = first.y / 2;
    let tiles = Tiles { top, across: grid.width.div_ceil(2).max(2), down: usize::from(last.y / 2 - top + 1).max(2) };
    let (bodies, body_count) = tiles.label(&spots);

    // For each tile: the sum of energy, the highest salience, the highest contrast.
    let mut own = vec![[0.0f32; 3]; bodies.len()];
    let gather = |a: [f32; 3], b: [f32; 3]| [a[0] + b[0], a[1].max(b[1]), a[2].max(b[2])];
    for spot in &spots {
        let (tile, at) = (&mut own[tiles.of(spot)], spot.index(grid));
        *tile = gather(*tile, [changes.energy[at], spot.salience, contrast[at]]);
    }
    let (mut nearby, mut liveliest) = (vec![[0.0; 3]; bodies.len()], vec![0.0f32; body_count + 1]);
    for (tile, &body) in bodies.iter().enumerate().filter(|(_, body)| **body != 0) {
        nearby[tile] = neighbours(tile, tiles.across, tiles.down).map(|at| own[at]).fold([0.0; 3], gather);
        liveliest[body as usize] = liveliest[body as usize].max(nearby[tile][0]);
    }
    spots.retain(|spot| {
        let tile = tiles.of(spot);
        let [lively, salience, solid] = nearby[tile];
        // The last two trim an edge's outer lobe, which lies beside the thing.
        lively >= LIVELY_SHARE * liveliest[bodies[tile] as usize]
            && spot.salience >= SALIENCE_SHARE * salience
            && contrast[spot.index(grid)] >= CONTRAST_SHARE * solid
    });

    let (labels, count) = tiles.label(&spots);
    let mut parts = vec![Blob::default(); count];
    spots.into_iter().for_each(|spot| parts[labels[tiles.of(&spot)] as usize - 1].extend([spot]));
    parts.retain(|part| part.spots.len() >= 3);
    parts.sort_by_key(|part| std::cmp::Reverse(part.spots.len()));
    parts.truncate(MAX_PARTS);
    parts
}

fn moving_spots(changes: &Changes, grid: Grid, watched: &[u8]) -> Vec<Spot> {
    const RUN: usize = 16;
    let mut spots = Vec::new();
    for (run, states) in changes
        .states
        .chunks(RUN)
        .enumerate()
        .filter(|(_, states)| states.iter().fold(0, |any, state| any | state) != 0)
    {
        for (at, &cell) in (run * RUN..).zip(states).filter(|&(at, &cell)| cell != state::QUIET && watched[at] != 0) {
            let (x, y) = ((at % grid.width) as u16, (at / grid.width) as u16);
            spots.push(Spot { x, y, fresh: cell == state::FRESH, salience: changes.salience[at].sqrt() });
        }
    }
    spots
}

/// Squares of two by two cells. Labelling them is quick, and bridges small gaps in an edge.
struct Tiles {
    /// The first row that holds a spot. Those above it and below the last are left out.
    top: u16,
    across: usize,
    down: usize,
}

impl Tiles {
    fn of(&self, spot: &Spot) -> usize {
        usize::from(spot.y / 2 - self.top) * self.across + usize::from(spot.x / 2)
    }

    /// Each tile's component, from 1, and how many there are.
    fn label(&self, spots: &[Spot]) -> (Vec<u32>, usize) {
        let mut occupied = GrayImage::new(self.across as u32, self.down as u32);
        spots.iter().for_each(|spot| (*occupied)[self.of(spot)] = 1);
        let labels = connected_components(&occupied, Connectivity::Eight, Luma([0])).into_raw();
        let count = labels.iter().copied().max().unwrap_or(0);
        (labels, count as usize)
    }
}
