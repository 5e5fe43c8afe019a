//! Finding movers by their motion: all that is remembered of the room, and the order in which a frame passes through
//! it.

use glam::Vec2;
use image::GrayImage;

use super::audibility::Surroundings;
use super::blobs::MovingCell;
use super::changes::Changes;
use super::conditions::Conditions;
use super::flow::FramePair;
use super::silhouette::Silhouette;
use super::track::Track;
use super::tracks::Tracks;
use super::{grouping, parts};
use crate::base::mover::{Mover, motion_of_speed};
use crate::sensing::source::Frame;
use crate::sensing::vision::detail::BandpassedFrame;
use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::grid_frame::GridFrame;
use crate::sensing::vision::shake::{Remainder, Shake, Sway, read_steadied};

/// A frame in which the movers changed less than this share of what they did in the last is a repeat...
const REPEAT_SHARE: f32 = 0.25;
/// ...unless that has gone on for so long that they must have stopped.
const LONGEST_REPEAT_S: f32 = 0.11;
/// A camera that slows to 5 frames a second in dim light may repeat a frame for this long. Such a repeat changes
/// by less than this share.
const SAME_SHARE: f32 = 0.08;
const LONGEST_SAME_S: f32 = 0.19;
/// A frame that comes sooner than this is passed over, since speeds divide by the time.
const SHORTEST_FRAME_S: f32 = 0.001;

/// Finds the movers on one grid, frame after frame.
pub struct MotionTracker {
    /// Of the last frame that was not a repeat.
    time_s: f64,
    grid: Grid,
    now: BandpassedFrame,
    before: BandpassedFrame,
    shake: Shake,
    remainder: Remainder,
    conditions: Conditions,
    changes: Changes,
    silhouette: Silhouette,
    tracks: Tracks,
    /// The last frame's moving cells, and how much they had changed in it.
    moving_cells: Vec<MovingCell>,
    last_change: f32,
}

impl MotionTracker {
    pub fn new(first: &GridFrame, time_s: f64) -> Self {
        let grid = first.grid;
        let mut before = BandpassedFrame::new(grid);
        before.read(first);
        Self {
            time_s,
            grid,
            silhouette: Silhouette::new(first),
            now: BandpassedFrame::new(grid),
            changes: Changes::new(&before),
            shake: Shake::new(&before, grid, time_s),
            remainder: Remainder::default(),
            before,
            conditions: Conditions::default(),
            tracks: Tracks::default(),
            moving_cells: Vec::new(),
            last_change: 0.0,
        }
    }

    /// Takes in the next frame, which `cells` holds, and steadies those if the camera is not at rest.
    pub fn look(&mut self, frame: &Frame, cells: &mut GridFrame) {
        self.now.read(cells);
        self.shake.measure(&self.now, frame.time_s);
        if self.shake.sway() != Sway::default() {
            read_steadied(frame, self.shake.sway(), cells);
            self.now.read(cells);
        }
    }

    pub fn has_lost_the_room(&self) -> bool {
        self.shake.has_turned_away()
    }

    /// Follows the movers into the frame that it has last looked at.
    pub fn update(
        &mut self,
        frame: &GridFrame,
        watched: &[u8],
        time_s: f64,
        strictness: f32,
        find_tips: bool,
        new_id: &mut impl FnMut() -> u32,
    ) {
        let grid = self.grid;
        let elapsed_s = (time_s - self.time_s) as f32;
        if elapsed_s < SHORTEST_FRAME_S || self.is_repeat(elapsed_s) {
            return;
        }
        let Self { now, before, conditions, changes, .. } = self;
        conditions.update(now, before, &changes.settled, elapsed_s);
        let room = &changes.room[..now.channels];
        self.remainder.mark(&now.planes[0], room, grid, self.shake.rim(), elapsed_s, &mut changes.doubt);
        changes.update(now, conditions, strictness, elapsed_s);
        self.silhouette.compare(frame, conditions.gain);
        let contrast = &self.silhouette.contrast;
        let frames = FramePair {
            grid,
            now,
            before,
            noise_levels: conditions.noise_levels,
            gain: conditions.gain,
            unsteady: conditions.unsteady,
            colours: &frame.planes,
            room_colours: &self.silhouette.room,
            room_detail: &changes.room[0],
            contrast,
            find_tips,
        };
        let detections = grouping::group(parts::find(changes, contrast, grid, watched), &frames);
        self.moving_cells.clear();
        self.moving_cells.extend(detections.iter().flat_map(|detection| &detection.blob.cells));
        self.tracks.follow(detections, &frames, elapsed_s);
        let surroundings = |point: Vec2| Surroundings {
            unrest: changes.restless.spread_at(grid, point),
            unsteady_light: conditions.unsteady,
            strictness,
        };
        self.tracks.judge(surroundings, new_id);
        self.silhouette.absorb(frame, &changes.absorbed, self.tracks.covers());
        grid.mark(&mut changes.occupied, self.tracks.places());
        changes.restless.update(grid, self.tracks.travellers(), elapsed_s);

        self.last_change = self.change_at_moving_cells();
        std::mem::swap(&mut self.now, &mut self.before);
        self.time_s = time_s;
    }

    fn is_repeat(&self, elapsed_s: f32) -> bool {
        let share = if elapsed_s < LONGEST_REPEAT_S { REPEAT_SHARE } else { SAME_SHARE };
        // Before anything moves, only a sensor's noise can tell a new frame from the last.
        let is_the_same = || !self.conditions.is_noiseless() && self.now.planes[0] == self.before.planes[0];
        elapsed_s < LONGEST_SAME_S && (self.change_at_moving_cells() < share * self.last_change || is_the_same())
    }

    fn change_at_moving_cells(&self) -> f32 {
        let indices = self.moving_cells.iter().map(|cell| cell.index(self.grid));
        indices.map(|at| (self.now.planes[0][at] - self.before.planes[0][at]).abs()).sum()
    }

    /// The movers that are heard, before mirroring.
    pub fn movers(&self, frame: &GridFrame) -> Vec<Mover> {
        let mover = |(id, track): (u32, &Track)| {
            let Track { estimate, tip, .. } = track;
            let point = estimate.position + tip.offset;
            let steadied = frame.mover(id, point, estimate.size, motion_of_speed(estimate.speed / self.grid.extent.x));
            let shown = (point + self.shake.mean().at(self.grid, point)) / self.grid.extent;
            Mover { x: shown.x, y: shown.y, ..steadied }
        };
        self.tracks.movers().map(mover).collect()
    }

    /// How much each cell differs from the room.
    pub fn contrast(&self) -> &[f32] {
        &self.silhouette.contrast
    }

    pub fn moving(&self) -> GrayImage {
        let grid = self.grid;
        let mut mask = GrayImage::new(grid.width as u32, grid.height as u32);
        for cell in &self.moving_cells {
            (*mask)[cell.index(grid)] = 255;
        }
        mask
    }
}
