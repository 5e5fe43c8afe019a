//! How a frame has slid since an earlier one, by the vote of its tiles.
//!
//! A camera that moves takes every tile with it. Somebody who fills much of the picture does not.

use glam::{IVec2, Mat3, Vec3};

use super::sway::{Sway, terms};
use super::tile::{SIDE_CELLS, Tile};
use crate::sensing::vision::grid::Grid;

/// The furthest shift that is searched, as a share of the width: from one side of a shake of 1.5 % to the other.
const FURTHEST_SHIFT_SHARE: f32 = 0.03;
/// Tiles keep this far from the border, where detail is not whole.
const RIM_CELLS: usize = 3;
/// Misfits are in cells squared. Above this one a tile is not found: it is covered, or was only noise.
const FOUND_MISFIT: f32 = 0.12;
/// Unless this share of the tiles is found where the last frame had them, all shifts are tried.
const FOUND_SHARE: f32 = 0.7;
/// The scale of the robust weights: a tile's weight is down to a quarter at this misfit. The scale is multiplied by
/// `NARROWING` with each step, to leave out what moves by itself.
const FIRST_SCALE: f32 = 0.3;
const NARROWING: f32 = 0.5;
const MOST_STEPS: usize = 6;
const SHORTEST_STEP_CELLS: f32 = 0.01;
/// A camera at rest that seems to have moved less than this needs no closer look.
const AT_REST_CELLS: f32 = 0.04;
/// The damping of the least squares, as a weight in tiles: of the shift's step, and of the roll and the stretch towards
/// 0.
const SHIFT_DAMPING: f32 = 0.01;
const SLANT_DAMPING: f32 = 0.05;
/// A tile votes for "moved" or "stayed" if that misfit is under this share of the other, less this margin.
const DECISIVE_SHARE: f32 = 0.6;
const DECISIVE_MISFIT: f32 = 0.001;
/// A camera begins to shake when this many times more tiles have moved than stayed, and no fewer than this many and
/// this share of them all...
const MAJORITY: f32 = 4.0;
const FEWEST_TILES: f32 = 6.0;
const LEAST_SHARE: f32 = 0.25;
/// ...and they reach this far from the middle towards both ends of the picture, as one person seldom does...
const REACHED_SHARE: f32 = 0.25;
/// ...and span this share of its shorter side.
const SPANNED_SHARE: f32 = 0.25;
/// Hysteresis: a camera that already shakes needs only this share of each of those limits.
const SHAKING_EASE: f32 = 0.6;

/// The frame that later ones are measured against.
pub struct KeyFrame {
    grid: Grid,
    tiles: Vec<Tile>,
}

impl KeyFrame {
    pub fn new(detail: &[f32], grid: Grid) -> Self {
        Self { grid, tiles: Tile::cut(detail, grid, RIM_CELLS) }
    }

    /// `last` is the answer for the frame before. Less proof is asked of a camera that `is_shaking`.
    pub fn sway(&self, detail: &[f32], last: Sway, is_shaking: bool) -> Sway {
        let is_near = self.found(detail, last) as f32 >= FOUND_SHARE * self.tiles.len() as f32;
        let mut sway = if is_near { last } else { self.best_whole_shift(detail) };
        let mut scale = FIRST_SCALE;
        for _ in 0..MOST_STEPS {
            let step = self.step(detail, sway, scale);
            sway = sway + step;
            if !is_shaking && sway.reach().max_element() < AT_REST_CELLS {
                return Sway::default();
            }
            scale *= NARROWING;
            if step.reach().max_element() < SHORTEST_STEP_CELLS {
                break;
            }
        }
        if self.is_the_cameras(detail, sway, is_shaking) { sway } else { Sway::default() }
    }

    /// Too little of it is left in this frame to go by, as after a lamp has been switched.
    pub fn is_stale(&self, detail: &[f32], sway: Sway) -> bool {
        (self.found(detail, sway) as f32) < self.quorum()
    }

    fn found(&self, detail: &[f32], sway: Sway) -> usize {
        self.misfits(detail, sway).filter(|&misfit| misfit < FOUND_MISFIT).count()
    }

    fn misfits(&self, detail: &[f32], sway: Sway) -> impl Iterator<Item = f32> {
        let is_unmoved = sway == Sway::default();
        self.tiles.iter().map(move |tile| {
            if is_unmoved {
                tile.misfit_at(detail, self.grid, IVec2::ZERO)
            } else {
                tile.fit(detail, self.grid, sway.at(self.grid, tile.centre)).misfit
            }
        })
    }

    fn best_whole_shift(&self, detail: &[f32]) -> Sway {
        /// Half a cell off along both axes, a tile that is there has less than this.
        const MOST_MISFIT: f32 = 0.6;
        let reach = (FURTHEST_SHIFT_SHARE * self.grid.extent.x).ceil().min(SIDE_CELLS as f32) as i32;
        let mut best = (IVec2::ZERO, f32::MAX);
        let shifts = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y)));
        // No shift goes first: it wins a tie, and most others are then given up early.
        for shift in std::iter::once(IVec2::ZERO).chain(shifts) {
            let misfit = self.tiles.iter().try_fold(0.0, |sum, tile| {
                Some(sum + tile.misfit_at(detail, self.grid, shift).min(MOST_MISFIT)).filter(|&sum| sum < best.1)
            });
            if let Some(misfit) = misfit.filter(|&misfit| misfit < best.1) {
                best = (shift, misfit);
            }
        }
        Sway::shift(best.0.as_vec2())
    }

    /// One step of weighted least squares (Black and Anandan, 1996), solved across and then down.
    fn step(&self, detail: &[f32], sway: Sway, scale: f32) -> Sway {
        let slant = Vec3::new(0.0, SLANT_DAMPING, SLANT_DAMPING);
        let damping = Mat3::from_diagonal(slant + SHIFT_DAMPING);
        let [mut xx, mut xy, mut yy] = [damping, Mat3::ZERO, damping];
        let mut pull = Sway { right: -slant * sway.right, down: -slant * sway.down };
        for tile in &self.tiles {
            let fit = tile.fit(detail, self.grid, sway.at(self.grid, tile.centre));
            let weight = (scale / (scale + fit.misfit)).powi(2);
            let terms = terms(self.grid, tile.centre);
            let products = Mat3::from_cols(terms, terms * terms.y, terms * terms.z) * weight;
            xx += products * tile.structure.x_axis.x;
            xy += products * tile.structure.x_axis.y;
            yy += products * tile.structure.y_axis.y;
            pull = pull + Sway { right: terms * fit.pull.x, down: terms * fit.pull.y } * weight;
        }
        let through_right = xy * xx.inverse();
        let down = (yy - through_right * xy).inverse() * (pull.down - through_right * pull.right);
        Sway { right: xx.inverse() * (pull.right - xy * down), down }
    }

    fn is_the_cameras(&self, detail: &[f32], sway: Sway, is_shaking: bool) -> bool {
        let beats = |one: f32, other: f32| one < FOUND_MISFIT && one < DECISIVE_SHARE * other - DECISIVE_MISFIT;
        let mut places = Vec::new();
        let mut stayed = 0.0;
        for (tile, swayed) in self.tiles.iter().zip(self.misfits(detail, sway)) {
            let unmoved = tile.misfit_at(detail, self.grid, IVec2::ZERO);
            if beats(swayed, unmoved) {
                places.push(tile.centre / self.grid.extent);
            } else if beats(unmoved, swayed) {
                stayed += 1.0;
            }
        }
        let ease = if is_shaking { SHAKING_EASE } else { 1.0 };
        if (places.len() as f32) < ease * self.quorum().max(MAJORITY * stayed) {
            return false;
        }
        // The outermost tile at each end may have agreed by chance.
        let mut ends = |axis: usize| {
            places.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            (places[1][axis], places[places.len() - 2][axis])
        };
        let longer = usize::from(self.grid.height > self.grid.width);
        let (first, last) = ends(longer);
        let (near, far) = ends(1 - longer);
        (0.5 - first).min(last - 0.5) > ease * REACHED_SHARE && far - near > ease * SPANNED_SHARE
    }

    fn quorum(&self) -> f32 {
        FEWEST_TILES.max(LEAST_SHARE * self.tiles.len() as f32)
    }
}
