//! What steadying leaves of a shake, from blur, parallax and the picture's coding. It lies on the room's own edges.

use glam::UVec2;

use crate::base::units::approach;
use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::quantile::quantile;

/// Every this-many-th cell is looked at, if its edge has this power. The step is prime, as in `Conditions`.
const SAMPLE_STEP: usize = 7;
const LEAST_POWER: f32 = 1e-4;
/// The shake's own effect is this quantile of the edges' relative changes, times this margin.
const ROOM_SHARE: f32 = 0.85;
const MARGIN: f32 = 3.0;
/// That effect is kept between these shares of an edge, and has this decay time.
const LEAST_SHARE: f32 = 0.08;
const MOST_SHARE: f32 = 0.4;
const FALLS_S: f32 = 1.0;
/// The doubt of a cell in the rim, which is larger than any detail.
const UNSEEN: f32 = 1e3;

/// By how much of themselves the room's edges still change.
#[derive(Default)]
pub struct Remainder {
    share: f32,
}

impl Remainder {
    /// Gives each cell the square of the change in detail that the shake may make there. `rim` is `None` at rest.
    /// `doubt` is as it was last left, or all 0.
    pub fn mark(
        &mut self,
        now: &[f32],
        room: &[Vec<f32>],
        grid: Grid,
        rim: Option<UVec2>,
        elapsed_s: f32,
        doubt: &mut [f32],
    ) {
        self.share *= 1.0 - approach(elapsed_s, FALLS_S);
        let Some(rim) = rim else {
            if std::mem::take(&mut self.share) > 0.0 {
                doubt.fill(0.0);
            }
            return;
        };
        mark_edges(room, grid, rim.as_usizevec2().to_array(), doubt);
        let edges = (0..doubt.len()).step_by(SAMPLE_STEP).filter(|&at| (LEAST_POWER..UNSEEN).contains(&doubt[at]));
        if let Some(usual) = quantile(edges.map(|at| (now[at] - room[0][at]).powi(2) / doubt[at]), ROOM_SHARE) {
            self.share = self.share.max(MARGIN * usual.sqrt());
        }
        self.share = self.share.clamp(LEAST_SHARE, MOST_SHARE);
        for doubt in doubt {
            *doubt *= self.share * self.share;
        }
    }
}

/// The power of the edge at each cell within the rim.
fn mark_edges(room: &[Vec<f32>], Grid { width, height, .. }: Grid, [across, down]: [usize; 2], powers: &mut [f32]) {
    powers.fill(UNSEEN);
    let inner_width = width.saturating_sub(2 * across);
    for y in (down..height.saturating_sub(down)).filter(|_| inner_width > 0) {
        let first = y * width + across;
        let powers = &mut powers[first..][..inner_width];
        powers.fill(0.0);
        for plane in room {
            let [here, left, right, above, below] =
                [first, first - 1, first + 1, first - width, first + width].map(|at| &plane[at..][..inner_width]);
            for at in 0..inner_width {
                // Detail is zero in the middle of an edge, where its slope is greatest.
                let slope = (right[at] - left[at]).powi(2) + (below[at] - above[at]).powi(2);
                powers[at] += here[at] * here[at] + 0.5 * slope;
            }
        }
    }
}
