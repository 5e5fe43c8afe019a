//! The squares of two by two cells that hold moving cells, and their connected components.
//!
//! Tiles bridge small gaps in an edge. Few of them are occupied, so only those are visited: imageproc's labelling
//! reads every one, and took a tenth of a frame's time.

use super::blobs::MovingCell;
use crate::sensing::vision::grid::Grid;

const EMPTY: u32 = u32::MAX;

/// The occupied tiles, numbered from 0.
pub struct Tiles {
    /// Each tile's number or `EMPTY`, row by row, with an empty border all round.
    numbers: Vec<u32>,
    across: usize,
    /// Each occupied tile's index in `numbers`.
    places: Vec<usize>,
}

impl Tiles {
    pub fn new(cells: &[MovingCell], grid: Grid) -> Self {
        let across = grid.width.div_ceil(2) + 2;
        let mut tiles =
            Self { numbers: vec![EMPTY; across * (grid.height.div_ceil(2) + 2)], across, places: Vec::new() };
        for cell in cells {
            let place = tiles.place(cell);
            if tiles.numbers[place] == EMPTY {
                tiles.numbers[place] = tiles.places.len() as u32;
                tiles.places.push(place);
            }
        }
        tiles
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The number of the tile that holds `cell`, which must be one of those given to `new`.
    pub fn of(&self, cell: &MovingCell) -> usize {
        self.numbers[self.place(cell)] as usize
    }

    fn place(&self, cell: &MovingCell) -> usize {
        (usize::from(cell.y / 2) + 1) * self.across + usize::from(cell.x / 2) + 1
    }

    /// The occupied tiles among the three by three around this one.
    pub fn around(&self, tile: usize) -> impl Iterator<Item = usize> {
        let first = self.places[tile] - self.across - 1;
        let rows = [0, 1, 2].map(|row| &self.numbers[first + row * self.across..][..3]);
        rows.into_iter().flatten().filter(|&&number| number != EMPTY).map(|&number| number as usize)
    }

    /// Each tile's component, and how many there are.
    pub fn components(&self) -> (Vec<usize>, usize) {
        const UNLABELLED: usize = usize::MAX;
        let mut labels = vec![UNLABELLED; self.count()];
        let mut count = 0;
        let mut waiting = Vec::new();
        for seed in 0..self.count() {
            if labels[seed] != UNLABELLED {
                continue;
            }
            labels[seed] = count;
            waiting.push(seed);
            while let Some(tile) = waiting.pop() {
                for neighbour in self.around(tile) {
                    if labels[neighbour] == UNLABELLED {
                        labels[neighbour] = count;
                        waiting.push(neighbour);
                    }
                }
            }
            count += 1;
        }
        (labels, count)
    }
}

#[cfg(test)]
mod tests {
    use image::{GrayImage, Luma};
    use imageproc::region_labelling::{Connectivity, connected_components};

    use super::*;

    #[test]
    fn components_are_those_that_imageproc_finds() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..40 {
            let (across, down) = (random.u16(2..30), random.u16(2..30));
            let mask = GrayImage::from_fn(across.into(), down.into(), |_, _| Luma([u8::from(random.u8(..3) == 0)]));
            let occupied = mask.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] != 0);
            let cells: Vec<MovingCell> = occupied
                .map(|(x, y, _)| MovingCell { x: 2 * x as u16, y: 2 * y as u16, fresh: true, salience: 1.0 })
                .collect();
            let tiles = Tiles::new(&cells, Grid::for_picture(2 * usize::from(across), 2 * usize::from(down)));
            let pixel = |tile: usize| (u32::from(cells[tile].x / 2), u32::from(cells[tile].y / 2));
            let (ours, _) = tiles.components();
            let theirs = connected_components(&mask, Connectivity::Eight, Luma([0]));
            for a in 0..cells.len() {
                assert!((0..a).all(|b| (ours[a] == ours[b]) == (theirs[pixel(a)] == theirs[pixel(b)])));
            }
        }
    }
}
