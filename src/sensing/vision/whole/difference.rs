//! A motiongram's column (Jensenius, 2012): the mean of each row of the thresholded difference between two frames.

use super::shrink;
use crate::base::glance::{RowMotion, SCAN_ROWS};
use crate::sensing::source::Frame;
use crate::sensing::vision::follower::Context;
use crate::sensing::vision::grid::neighbours;
use crate::sensing::vision::quantile::quantile;

/// The most cells across and down. The frames are compared at this size, where the sensor's noise is a quarter.
const SIZE: [usize; 2] = [160, 2 * SCAN_ROWS];
/// A difference counts from this many levels, and from this many standard deviations of the noise.
const LEAST_LEVELS: f32 = 7.0;
const NOISE_SIGMAS: f32 = 5.0;
/// Lamps flicker, and bright things with them: a cell may change by this share of its brightness.
const FLICKER_SHARE: f32 = 0.04;
/// The quietest of the cells give the noise. That share of a normal distribution lies within so many deviations.
const QUIET_SHARE: f32 = 0.4;
const QUIET_SIGMAS: f32 = 0.524;
/// Every this-many-th cell is sampled for the noise and the light. It is prime, so that they do not line up.
const SAMPLE_STEP: usize = 13;
/// Cells beyond these levels are clipped, and show neither noise nor a change of light.
const UNCLIPPED: std::ops::Range<f32> = 4.0..251.0;
/// If fewer than this share of the cells are unclipped, they may all be the mover's, on a black or a white ground.
const LEAST_UNCLIPPED_SHARE: f32 = 0.3;
/// A cell that has changed counts if so many of the nine around it have. Noise comes singly.
const LEAST_CHANGED_AROUND: usize = 3;
/// A video's coding makes a few cells twitch together. All of a frame's changes must come to more levels than that.
const LEAST_TOTAL_LEVELS: f32 = 150.0;

/// Remembers the last frame.
#[derive(Default)]
pub struct Difference {
    last: Option<[Vec<f32>; 3]>,
}

impl Difference {
    pub fn rows(&mut self, frame: &Frame, context: &Context) -> Vec<RowMotion> {
        // A small picture's pixels would each be in several cells, and its noise would not come singly.
        let size = [SIZE[0].min(frame.luma.width.div_ceil(2)), SIZE[1].min(frame.luma.height.div_ceil(2))];
        let now = shrink::planes_with_coarse_colour(frame, size);
        let changes = match &self.last {
            Some(last) if last[0].len() == now[0].len() => changes(&now, last, context.strictness()),
            _ => vec![0.0; now[0].len()],
        };
        self.last = Some(now);
        let rows: Vec<RowMotion> = (0..size[1]).map(|y| row_motion(&changes, size, y, context)).collect();
        let total_levels = size[0] as f32 * rows.iter().map(|row| row.levels).sum::<f32>();
        if total_levels < LEAST_TOTAL_LEVELS * context.strictness() {
            return vec![RowMotion::default(); SIZE[1]];
        }
        (0..SIZE[1]).map(|y| rows[(2 * y + 1) * size[1] / (2 * SIZE[1])]).collect()
    }
}

fn row_motion(changes: &[f32], [width, height]: [usize; 2], y: usize, context: &Context) -> RowMotion {
    if changes[y * width..][..width].iter().fold(true, |is_still, &change| is_still & (change == 0.0)) {
        return RowMotion { levels: 0.0, x: 0.5 };
    }
    let mut sum = 0.0;
    let mut moment = 0.0;
    for at in (y * width..(y + 1) * width).filter(|&at| changes[at] > 0.0) {
        let x = ((at % width) as f32 + 0.5) / width as f32;
        let changed_around = neighbours(at, width, height).filter(|&other| changes[other] > 0.0).count();
        if changed_around >= LEAST_CHANGED_AROUND && context.watches(x, (y as f32 + 0.5) / height as f32) {
            sum += changes[at];
            moment += changes[at] * if context.mirror { 1.0 - x } else { x };
        }
    }
    RowMotion { levels: sum / width as f32, x: if sum > 0.0 { moment / sum } else { 0.5 } }
}

/// Each cell's difference, or 0 if that is no more than noise or a change of the whole picture's light.
fn changes(now: &[Vec<f32>; 3], last: &[Vec<f32>; 3], strictness: f32) -> Vec<f32> {
    let cells = now[0].len();
    // With one known length, the last loop needs no checks and is vectorised.
    let [now, last] = [now, last].map(|[luma, cb, cr]| [&luma[..cells], &cb[..cells], &cr[..cells]]);
    let is_unclipped = |at: &usize| UNCLIPPED.contains(&now[0][*at]) && UNCLIPPED.contains(&last[0][*at]);
    let mut samples: Vec<usize> = (0..cells).step_by(SAMPLE_STEP).filter(is_unclipped).collect();
    if ((samples.len() * SAMPLE_STEP) as f32) < LEAST_UNCLIPPED_SHARE * cells as f32 {
        samples.clear();
    }
    let quantile = |of: &dyn Fn(usize) -> f32, share: f32| quantile(samples.iter().map(|&at| of(at)), share);
    let gain = quantile(&|at| now[0][at] / last[0][at], 0.5).unwrap_or(1.0);
    // Whatever was white may have been brighter still, and whatever is brightened stops at white.
    let luma_change = move |at: usize| {
        let expected = (gain * last[0][at]).min(255.0);
        let most = if last[0][at] >= UNCLIPPED.end { expected.max(last[0][at]) } else { expected };
        (expected - now[0][at]).max(now[0][at] - most)
    };
    let chroma_change =
        move |at: usize| (now[1][at] - gain * last[1][at]).abs().max((now[2][at] - gain * last[2][at]).abs());
    let [luma_bar, chroma_bar] = [&{ luma_change } as &dyn Fn(usize) -> f32, &{ chroma_change }].map(|change| {
        let noise = quantile(change, QUIET_SHARE).unwrap_or(0.0) / QUIET_SIGMAS;
        (NOISE_SIGMAS * noise).hypot(LEAST_LEVELS * strictness)
    });
    let mut changes = vec![0.0; cells];
    for (at, change) in changes.iter_mut().enumerate() {
        let [luma, chroma] = [luma_change(at), chroma_change(at)];
        let flicker = FLICKER_SHARE * strictness * now[0][at];
        *change = if (luma > luma_bar) & (luma > flicker) | (chroma > chroma_bar) { luma.max(chroma) } else { 0.0 };
    }
    changes
}
