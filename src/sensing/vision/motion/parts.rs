//! From moving cells to connected parts.
//!
//! Cells that touch form a body. A body's livelier parts are set apart from the rest, so that two hands are not
//! tied together by a swaying chest.

use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::blobs::{Blob, MovingCell};
use super::changes::{Changes, state};
use crate::sensing::vision::grid::{Grid, neighbours};

/// The most parts that are looked at in one frame.
const MAX_PARTS: usize = 96;
/// A cell is lively if it has this share of its body's highest energy.
const LIVELY_SHARE: f32 = 0.22;
/// It is kept if it has these shares of the highest salience and contrast near it.
const SALIENCE_SHARE: f32 = 0.15;
const CONTRAST_SHARE: f32 = 0.3;
/// Fewer cells than this are a speck of noise.
const SMALLEST_PART_CELLS: usize = 3;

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

/// Each kind has its largest first.
#[derive(Default)]
pub struct Parts {
    pub lively: Vec<Blob>,
    pub quiet: Vec<Blob>,
}

/// `watched` is 0 for cells that are ignored.
pub fn find(changes: &Changes, contrast: &[f32], grid: Grid, watched: &[u8]) -> Parts {
    let mut cells = moving_cells(changes, grid, watched);
    let Some((first, last)) = cells.first().zip(cells.last()) else { return Parts::default() };
    let top = first.y / 2;
    let tiles = Tiles { top, across: grid.width.div_ceil(2).max(2), down: usize::from(last.y / 2 - top + 1).max(2) };
    let (bodies, body_count) = tiles.label(&cells);

    let mut own = vec![Activity::default(); bodies.len()];
    for cell in &cells {
        let at = cell.index(grid);
        let tile = &mut own[tiles.of(cell)];
        *tile = tile.with(Activity {
            total_energy: changes.energy[at],
            highest_salience: cell.salience,
            highest_contrast: contrast[at],
        });
    }
    let mut nearby = vec![Activity::default(); bodies.len()];
    let mut liveliest = vec![0.0f32; body_count + 1];
    for (tile, &body) in bodies.iter().enumerate().filter(|(_, body)| **body != 0) {
        nearby[tile] =
            neighbours(tile, tiles.across, tiles.down).map(|at| own[at]).fold(Activity::default(), Activity::with);
        liveliest[body as usize] = liveliest[body as usize].max(nearby[tile].total_energy);
    }
    // This trims an edge's outer lobe, which lies beside the thing.
    cells.retain(|cell| {
        let around = nearby[tiles.of(cell)];
        cell.salience >= SALIENCE_SHARE * around.highest_salience
            && contrast[cell.index(grid)] >= CONTRAST_SHARE * around.highest_contrast
    });
    let (lively, quiet) = cells.into_iter().partition(|cell| {
        let tile = tiles.of(cell);
        nearby[tile].total_energy >= LIVELY_SHARE * liveliest[bodies[tile] as usize]
    });
    Parts { lively: connected(lively, &tiles), quiet: connected(quiet, &tiles) }
}

fn connected(cells: Vec<MovingCell>, tiles: &Tiles) -> Vec<Blob> {
    if cells.len() < SMALLEST_PART_CELLS {
        return Vec::new();
    }
    let (labels, count) = tiles.label(&cells);
    let mut parts = vec![Blob::default(); count];
    for cell in cells {
        parts[labels[tiles.of(&cell)] as usize - 1].push(cell);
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

/// Squares of two by two cells. Labelling them is quick, and bridges small gaps in an edge.
struct Tiles {
    /// The first row that holds a cell. Those above it and below the last are left out.
    top: u16,
    across: usize,
    down: usize,
}

impl Tiles {
    fn of(&self, cell: &MovingCell) -> usize {
        usize::from(cell.y / 2 - self.top) * self.across + usize::from(cell.x / 2)
    }

    /// Each tile's component, from 1, and how many there are.
    fn label(&self, cells: &[MovingCell]) -> (Vec<u32>, usize) {
        let mut occupied = GrayImage::new(self.across as u32, self.down as u32);
        for cell in cells {
            (*occupied)[self.of(cell)] = 1;
        }
        let labels = connected_components(&occupied, Connectivity::Eight, Luma([0])).into_raw();
        let count = labels.iter().copied().max().unwrap_or(0);
        (labels, count as usize)
    }
}
