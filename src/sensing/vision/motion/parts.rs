//! From moving cells to connected parts.
//!
//! Cells that touch form a region. Only a region's livelier parts are kept, so that two hands are not tied together
//! by a swaying chest.

use super::blobs::{Blob, MovingCell, SMALLEST_PART_CELLS};
use super::changes::{Changes, state};
use super::tiles::Tiles;
use crate::sensing::vision::grid::Grid;

/// The most parts that are looked at in one frame.
const MAX_PARTS: usize = 96;
/// A tile is lively if its neighbourhood has this share of the highest energy in its region.
const LIVELY_SHARE: f32 = 0.22;
/// A cell needs these shares of the highest salience and contrast near it. That trims the outer lobe of an edge's
/// detail, which lies beside the thing and would join it to its neighbours.
const SALIENCE_SHARE: f32 = 0.15;
const CONTRAST_SHARE: f32 = 0.3;

/// What the moving cells of a tile, or of the tiles around it, amount to.
#[derive(Clone, Copy, Default)]
struct Activity {
    total_energy: f32,
    highest_salience: f32,
    highest_contrast: f32,
}

impl Activity {
    fn with(self, other: Self) -> Self {
        Self {
            total_energy: self.total_energy + other.total_energy,
            highest_salience: self.highest_salience.max(other.highest_salience),
            highest_contrast: self.highest_contrast.max(other.highest_contrast),
        }
    }
}

/// The lively parts, largest first. `watched` is 0 for cells that are ignored.
pub fn find(changes: &Changes, contrast: &[f32], grid: Grid, watched: &[u8]) -> Vec<Blob> {
    let mut cells = moving_cells(changes, grid, watched);
    let tiles = Tiles::new(&cells, grid);
    let mut own = vec![Activity::default(); tiles.count()];
    for cell in &cells {
        let at = cell.index(grid);
        let tile = &mut own[tiles.of(cell)];
        *tile = tile.with(Activity {
            total_energy: changes.energy[at],
            highest_salience: cell.salience,
            highest_contrast: contrast[at],
        });
    }
    let around = |tile: usize| tiles.around(tile).map(|other| own[other]).fold(Activity::default(), Activity::with);
    let nearby: Vec<Activity> = (0..tiles.count()).map(around).collect();
    let (regions, region_count) = tiles.components();
    let mut highest_energy = vec![0.0f32; region_count];
    for (&region, activity) in regions.iter().zip(&nearby) {
        highest_energy[region] = highest_energy[region].max(activity.total_energy);
    }

    let is_lively: Vec<bool> = (regions.iter().zip(&nearby))
        .map(|(&region, activity)| activity.total_energy >= LIVELY_SHARE * highest_energy[region])
        .collect();
    cells.retain(|cell| {
        let tile = tiles.of(cell);
        is_lively[tile]
            && cell.salience >= SALIENCE_SHARE * nearby[tile].highest_salience
            && contrast[cell.index(grid)] >= CONTRAST_SHARE * nearby[tile].highest_contrast
    });

    let tiles = Tiles::new(&cells, grid);
    let (labels, count) = tiles.components();
    let mut parts = vec![Blob::default(); count];
    for cell in cells {
        parts[labels[tiles.of(&cell)]].push(cell);
    }
    parts.retain(|part| part.cells.len() >= SMALLEST_PART_CELLS);
    parts.sort_by_key(|part| std::cmp::Reverse(part.cells.len()));
    parts.truncate(MAX_PARTS);
    parts
}

fn moving_cells(changes: &Changes, grid: Grid, watched: &[u8]) -> Vec<MovingCell> {
    /// Most cells are quiet, and this many are passed over with one vector comparison.
    const RUN: usize = 16;
    let mut cells = Vec::new();
    for (run, states) in changes.states.chunks(RUN).enumerate() {
        if states.iter().fold(0, |any, state| any | state) == state::QUIET {
            continue;
        }
        for (at, &state) in (run * RUN..).zip(states).filter(|&(at, &state)| state != state::QUIET && watched[at] != 0)
        {
            let (x, y) = ((at % grid.width) as u16, (at / grid.width) as u16);
            cells.push(MovingCell { x, y, fresh: state == state::FRESH, salience: changes.salience[at].sqrt() });
        }
    }
    cells
}
