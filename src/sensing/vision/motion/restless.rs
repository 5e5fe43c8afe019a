//! Places that never keep still: leaves, water, a screen. Their thresholds rise until they fall silent.
//!
//! A trembling hand never keeps still either, but it is small and its surroundings are calm. So a
//! cell's own unrest counts in full only where much of its neighbourhood is restless too.

use glam::Vec2;

use crate::sensing::vision::grid::{Bounds, Grid, neighbours};

/// The side of a tile. A neighbourhood is three tiles across, which is more than a hand fills.
const TILE_CELLS: usize = 8;
/// A cell counts as restless above this `UnrestMap::level`.
const NOTICEABLE: f32 = 0.25;
/// The shares of restless cells between which a neighbourhood goes from calm to restless.
const CALM_COVER: f32 = 0.3;
const FULL_COVER: f32 = 0.6;
/// Unrest changes over seconds, so the neighbourhoods need not be surveyed in every frame.
const SURVEY_EVERY_S: f32 = 0.2;

/// How restless each cell and its surroundings are.
pub struct UnrestMap {
    /// The mean square of each cell's changes, in thresholds.
    pub level: Vec<f32>,
    /// 0 to 1: how restless the cell's neighbourhood is.
    pub spread: Vec<f32>,
    /// 1 around a thing that travels, whose changes are not learnt as unrest.
    pub travelled: Vec<u8>,
    since_survey_s: f32,
}

impl UnrestMap {
    pub fn new(cells: usize) -> Self {
        Self { level: vec![0.0; cells], spread: vec![0.0; cells], travelled: vec![0; cells], since_survey_s: 0.0 }
    }

    pub fn update(&mut self, grid: Grid, travellers: impl Iterator<Item = Bounds>, elapsed_s: f32) {
        grid.mark(&mut self.travelled, travellers);
        self.since_survey_s += elapsed_s;
        if self.since_survey_s >= SURVEY_EVERY_S {
            self.since_survey_s = 0.0;
            self.survey(grid);
        }
    }

    pub fn spread_at(&self, grid: Grid, point: Vec2) -> f32 {
        self.spread[grid.index(point)]
    }

    fn survey(&mut self, grid: Grid) {
        let across = grid.width.div_ceil(TILE_CELLS);
        let down = grid.height.div_ceil(TILE_CELLS);
        let mut shares = vec![0.0; across * down];
        for (y, row) in self.level.chunks_exact(grid.width).enumerate() {
            for (share, cells) in shares[y / TILE_CELLS * across..].iter_mut().zip(row.chunks(TILE_CELLS)) {
                *share +=
                    cells.iter().filter(|&&level| level > NOTICEABLE).count() as f32 / (TILE_CELLS * TILE_CELLS) as f32;
            }
        }
        let around = |tile: usize| neighbours(tile, across, down);
        let cover: Vec<f32> = (0..shares.len())
            .map(|tile| around(tile).map(|at| shares[at]).sum::<f32>() / around(tile).count() as f32)
            .collect();
        // The highest nearby, so that the rim of a tree counts as its middle does.
        let highest = (0..cover.len()).map(|tile| around(tile).map(|at| cover[at]).fold(0.0, f32::max));
        let spread: Vec<f32> =
            highest.map(|cover| ((cover - CALM_COVER) / (FULL_COVER - CALM_COVER)).clamp(0.0, 1.0)).collect();
        for (y, row) in self.spread.chunks_exact_mut(grid.width).enumerate() {
            for (cells, &spread) in row.chunks_mut(TILE_CELLS).zip(&spread[y / TILE_CELLS * across..]) {
                cells.fill(spread);
            }
        }
    }
}
