//! Finding movers by their motion: all that is remembered of the room, and the order in which a frame passes through it.

use image::GrayImage;

use super::blobs::Spot;
use super::changes::Changes;
use super::conditions::Conditions;
use super::detail::BandpassedFrame;
use super::flow::Pair;
use super::silhouette::Silhouette;
use super::track::Track;
use super::tracks::Tracks;
use super::{grouping, parts};
use crate::base::mover::{Mover, motion_of_speed};
use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::grid_frame::GridFrame;

/// A frame in which the movers changed less than this share of what they did in the last is a repeat...
const REPEAT_SHARE: f32 = 0.25;
/// ...unless that has gone on for so long that they must have stopped.
const LONGEST_REPEAT_S: f32 = 0.11;

pub struct MotionTracker {
    /// Of the last frame that was not a repeat.
    time_s: f64,
    grid: Grid,
    now: BandpassedFrame,
    before: BandpassedFrame,
    scratch: [Vec<f32>; 2],
    conditions: Conditions,
    changes: Changes,
    silhouette: Silhouette,
    tracks: Tracks,
    /// The last frame's moving cells, and how much they had changed in it.
    spots: Vec<Spot>,
    spots_changed: f32,
}

impl MotionTracker {
    pub fn new(first: &GridFrame, time_s: f64) -> Self {
        let (grid, mut before) = (first.grid, BandpassedFrame::new(first.grid));
        let mut scratch = [vec![0.0; grid.cells()], vec![0.0; grid.cells()]];
        before.read(first, &mut scratch);
        Self {
            time_s,
            grid,
            silhouette: Silhouette::new(first),
            now: BandpassedFrame::new(grid),
            changes: Changes::new(&before),
            before,
            scratch,
            conditions: Conditions::default(),
            tracks: Tracks::default(),
            spots: Vec::new(),
            spots_changed: 0.0,
        }
    }

    pub fn see(
        &mut self,
        small: &GridFrame,
        watched: &[u8],
        time_s: f64,
        strictness: f32,
        find_tips: bool,
        new_id: &mut impl FnMut() -> u32,
    ) {
        let (grid, elapsed_s) = (self.grid, (time_s - self.time_s) as f32);
        self.now.read(small, &mut self.scratch);
        let repeat = elapsed_s < LONGEST_REPEAT_S && self.change_at_spots() < REPEAT_SHARE * self.spots_changed;
        if repeat || elapsed_s < 0.001 {
            return;
        }
        let Self { now, before, conditions, changes, .. } = self;
        conditions.update(now, before, &changes.settled, elapsed_s);
        changes.update(now, before, conditions, strictness, elapsed_s);
        self.silhouette.update(small, conditions.gain, &changes.absorbed);
        let contrast = &self.silhouette.contrast;
        let pair = Pair {
            grid,
            now,
            before,
            noise_levels: conditions.noise_levels,
            gain: conditions.gain,
            contrast,
            find_tips,
        };
        let blobs = grouping::group(parts::find(changes, contrast, grid, watched), &pair);
        self.spots.clear();
        self.spots.extend(blobs.iter().flat_map(|blob| &blob.spots));
        self.tracks.follow(blobs, &pair, elapsed_s);
        self.tracks.judge(|point| changes.restless.spread_at(grid, point), strictness, new_id);
        grid.mark(&mut changes.occupied, self.tracks.places());
        changes.restless.update(grid, self.tracks.travellers(), elapsed_s);

        self.spots_changed = self.change_at_spots();
        std::mem::swap(&mut self.now, &mut self.before);
        self.time_s = time_s;
    }

    fn change_at_spots(&self) -> f32 {
        let cells = self.spots.iter().map(|spot| spot.index(self.grid));
        cells.map(|at| (self.now.planes[0][at] - self.before.planes[0][at]).abs()).sum()
    }

    /// Before mirroring.
    pub fn movers(&self, small: &GridFrame) -> Vec<Mover> {
        let mover = |(id, track): (u32, &Track)| {
            small.mover(
                id,
                track.position + track.tip.offset,
                track.size,
                motion_of_speed(track.speed / self.grid.extent.x),
            )
        };
        self.tracks.movers().map(mover).collect()
    }

    pub fn moving(&self) -> GrayImage {
        let grid = self.grid;
        let mut mask = GrayImage::new(grid.width as u32, grid.height as u32);
        self.spots.iter().for_each(|spot| (*mask)[spot.index(grid)] = 255);
        mask
    }
}
