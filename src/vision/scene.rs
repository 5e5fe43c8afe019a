//! All that is remembered of one camera's view, and the order in which a frame passes through it.

use image::GrayImage;

use super::blobs::Spot;
use super::changes::Changes;
use super::conditions::Conditions;
use super::detail::Detail;
use super::flow::Pair;
use super::grid::{Bounds, Grid, Point};
use super::shrink::Small;
use super::silhouette::Silhouette;
use super::tracks::Tracks;
use super::{Mover, motion_of_speed};
use super::{grouping, parts};
use crate::settings::Tracking;
use crate::source::Frame;

/// A frame in which the movers changed less than this share of what they did in the last is a repeat...
const REPEAT_SHARE: f32 = 0.25;
/// ...unless that has gone on for so long that they must have stopped.
const LONGEST_REPEAT_S: f32 = 0.11;
/// The side of the patch that gives a mover's luminance: 20 pixels of 640x480.
const PATCH_SHARE: f32 = 20.0 / 480.0;

pub struct Scene {
    /// Of the last frame that was not a repeat.
    time_s: f64,
    small: Small,
    now: Detail,
    before: Detail,
    scratch: [Vec<f32>; 2],
    conditions: Conditions,
    changes: Changes,
    silhouette: Silhouette,
    watched: Vec<u8>,
    tracks: Tracks,
    /// The last frame's moving cells, and how much they had changed in it.
    spots: Vec<Spot>,
    spots_changed: f32,
}

impl Scene {
    pub fn new(grid: Grid, first: &Frame) -> Self {
        let (mut small, mut before) = (Small::new(grid), Detail::new(grid));
        let mut scratch = [vec![0.0; grid.cells()], vec![0.0; grid.cells()]];
        small.read(first);
        before.read(&small, &mut scratch);
        Self {
            time_s: first.time_s,
            silhouette: Silhouette::new(&small),
            small,
            now: Detail::new(grid),
            changes: Changes::new(&before),
            before,
            scratch,
            conditions: Conditions::default(),
            watched: vec![1; grid.cells()],
            tracks: Tracks::default(),
            spots: Vec::new(),
            spots_changed: 0.0,
        }
    }

    pub fn grid(&self) -> Grid {
        self.small.grid
    }

    pub fn time_s(&self) -> f64 {
        self.time_s
    }

    pub fn watch(&mut self, settings: &Tracking, mirror: bool) {
        let Grid { width, extent, .. } = self.grid();
        for (at, watched) in self.watched.iter_mut().enumerate() {
            let (x, y) = (((at % width) as f32 + 0.5) / extent.x, ((at / width) as f32 + 0.5) / extent.y);
            let x = if mirror { 1.0 - x } else { x };
            *watched =
                u8::from(settings.region.contains(x, y) && !settings.ignore.iter().any(|area| area.contains(x, y)));
        }
    }

    pub fn see(&mut self, frame: &Frame, strictness: f32, new_id: &mut impl FnMut() -> u32) {
        let (grid, elapsed_s) = (self.grid(), (frame.time_s - self.time_s) as f32);
        self.small.read(frame);
        self.now.read(&self.small, &mut self.scratch);
        let repeat = elapsed_s < LONGEST_REPEAT_S && self.change_at_spots() < REPEAT_SHARE * self.spots_changed;
        if repeat || elapsed_s < 0.001 {
            return;
        }
        let Self { now, before, conditions, changes, .. } = self;
        conditions.update(now, before, &changes.settled, elapsed_s);
        changes.update(now, before, conditions, strictness, elapsed_s);
        self.silhouette.update(&self.small, conditions.gain, &changes.absorbed);
        let contrast = &self.silhouette.contrast;
        let pair = Pair { grid, now, before, noise_levels: conditions.noise_levels, gain: conditions.gain, contrast };
        let blobs = grouping::group(parts::find(changes, contrast, grid, &self.watched), &pair);
        self.spots.clear();
        self.spots.extend(blobs.iter().flat_map(|blob| &blob.spots));
        self.tracks.follow(blobs, &pair, elapsed_s);
        self.tracks.judge(|point| changes.restless.spread_at(grid, point), strictness, new_id);
        grid.mark(&mut changes.occupied, self.tracks.places());
        changes.restless.update(grid, self.tracks.travellers(), elapsed_s);

        self.spots_changed = self.change_at_spots();
        std::mem::swap(&mut self.now, &mut self.before);
        self.time_s = frame.time_s;
    }

    fn change_at_spots(&self) -> f32 {
        let cells = self.spots.iter().map(|spot| spot.index(self.grid()));
        cells.map(|at| (self.now.planes[0][at] - self.before.planes[0][at]).abs()).sum()
    }

    /// Before mirroring.
    pub fn movers(&self) -> Vec<Mover> {
        let extent = self.grid().extent;
        let movers = self.tracks.movers().map(|(id, track)| Mover {
            id,
            x: track.position.x / extent.x,
            y: track.position.y / extent.y,
            w: track.size.x / extent.x,
            h: track.size.y / extent.y,
            motion: motion_of_speed(track.speed / extent.x),
            luma: self.luma_at(track.position),
        });
        movers.collect()
    }

    fn luma_at(&self, centre: Point) -> f32 {
        let grid = self.grid();
        let side = (PATCH_SHARE * grid.extent.x.min(grid.extent.y)).max(1.0);
        let patch = Bounds::around(centre, Point { x: side, y: side });
        let mut sum = 0.0;
        for y in patch.min.y.floor() as i32..patch.max.y.ceil() as i32 {
            for x in patch.min.x.floor() as i32..patch.max.x.ceil() as i32 {
                let cell = Point { x: x as f32 + 0.5, y: y as f32 + 0.5 };
                sum += patch.overlap(Bounds::around(cell, Point { x: 1.0, y: 1.0 }))
                    * self.small.planes[0][grid.index(cell)];
            }
        }
        sum / (255.0 * patch.area())
    }

    pub fn moving(&self) -> GrayImage {
        let grid = self.grid();
        let mut mask = GrayImage::new(grid.width as u32, grid.height as u32);
        self.spots.iter().for_each(|spot| (*mask)[spot.index(grid)] = 255);
        mask
    }
}
