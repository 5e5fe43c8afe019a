//! From frames to movers. It is causal, and knows no device or clock.
//!
//! ```text
//! Frame -> shrink -> detail -> changes -> blobs -> tracks -> strongest -> Movers
//!                        conditions                  flow
//! ```

mod blobs;
mod changes;
mod colour;
mod conditions;
mod detail;
mod flow;
mod grid;
mod grouping;
mod matching;
mod mover;
mod parts;
mod restless;
mod scene;
mod shrink;
mod silhouette;
mod strongest;
#[cfg(test)]
mod tests;
mod tip;
mod track;
mod tracks;

use image::GrayImage;

pub use mover::{Mover, Movers, motion_of_speed, speed_of_motion};
pub use strongest::Strongest;

use crate::settings::{TrackedPoint, Tracking};
use crate::source::Frame;
use crate::units::rounded;
use colour::ColourFollower;
use grid::Grid;
use scene::Scene;
use shrink::Small;

/// After a longer gap between frames, the room is learnt anew.
const LONGEST_GAP_S: f64 = 2.5;

enum Follower {
    Motion(Box<Scene>),
    Colour(ColourFollower),
}

/// One camera's view, for as long as its size stays the same and its frames keep coming.
struct View {
    small: Small,
    /// 0 for the cells that are ignored.
    watched: Vec<u8>,
    follower: Follower,
    time_s: f64,
}

pub struct Tracker {
    settings: Tracking,
    mirror: bool,
    view: Option<View>,
    strongest: Strongest,
    last_id: u32,
}

impl Tracker {
    /// `from_camera` settles a `tracking.mirror` of "auto".
    pub fn new(settings: &Tracking, from_camera: bool) -> Self {
        let mirror = settings.mirror.unwrap_or(from_camera);
        Self { settings: settings.clone(), mirror, view: None, strongest: Strongest::default(), last_id: 0 }
    }

    pub fn configure(&mut self, settings: &Tracking, from_camera: bool) {
        self.view.take_if(|_| settings.colour != self.settings.colour);
        (self.settings, self.mirror) = (settings.clone(), settings.mirror.unwrap_or(from_camera));
        if let Some(view) = &mut self.view {
            view.watched = watched(view.small.grid, settings, self.mirror);
        }
    }

    /// The next frame is of another room. Ids go on counting.
    pub fn forget(&mut self) {
        self.view = None;
    }

    pub fn mirrors(&self) -> bool {
        self.mirror
    }

    pub fn track(&mut self, frame: &Frame) -> Movers {
        let grid = Grid::for_picture(frame.luma.width, frame.luma.height);
        let mut new_id = || {
            self.last_id = self.last_id.wrapping_add(1);
            self.last_id
        };
        self.view
            .take_if(|view| view.small.grid != grid || !(0.0..LONGEST_GAP_S).contains(&(frame.time_s - view.time_s)));
        let view = self.view.get_or_insert_with(|| {
            let mut small = Small::new(grid);
            small.read(frame);
            let follower = match self.settings.colour {
                Some(rgb) => Follower::Colour(ColourFollower::new(rgb, grid, new_id())),
                None => Follower::Motion(Box::new(Scene::new(&small, frame.time_s))),
            };
            View { small, watched: watched(grid, &self.settings, self.mirror), follower, time_s: frame.time_s }
        });
        view.small.read(frame);
        let elapsed_s = (frame.time_s - std::mem::replace(&mut view.time_s, frame.time_s)) as f32;
        // Each eighth of the sensitivity's range changes the thresholds by 30 %.
        let strictness = (3.0 * (0.5 - self.settings.sensitivity)).exp2();
        let mut list = match &mut view.follower {
            Follower::Colour(colour) => {
                colour.see(&view.small, &view.watched, strictness, elapsed_s.max(1e-3)).into_iter().collect()
            }
            Follower::Motion(scene) => {
                scene.see(
                    &view.small,
                    &view.watched,
                    frame.time_s,
                    strictness,
                    self.settings.point == TrackedPoint::Tip,
                    &mut new_id,
                );
                scene.movers(&view.small)
            }
        };
        for mover in &mut list {
            *mover = Mover { x: if self.mirror { 1.0 - mover.x } else { mover.x }, ..*mover }.tidied();
        }
        list.sort_by_key(|mover| mover.id);
        let mut movers = Movers { time_s: rounded(frame.time_s, 6), aspect: frame.aspect(), list };
        self.strongest.keep(&mut movers, self.settings.max_objects as usize);
        movers
    }

    /// What moved in the last frame, or what has the colour, as a small picture in which that is 255.
    pub fn moving(&self) -> GrayImage {
        let mask = self.view.as_ref().map_or_else(
            || GrayImage::new(1, 1),
            |view| match &view.follower {
                Follower::Motion(scene) => scene.moving(),
                Follower::Colour(colour) => colour.matching.clone(),
            },
        );
        if self.mirror { image::imageops::flip_horizontal(&mask) } else { mask }
    }
}

/// Areas are drawn on the picture as it is shown, which may be mirrored.
fn watched(grid: Grid, settings: &Tracking, mirror: bool) -> Vec<u8> {
    let is_watched = |at: usize| {
        let (x, y) =
            (((at % grid.width) as f32 + 0.5) / grid.extent.x, ((at / grid.width) as f32 + 0.5) / grid.extent.y);
        let x = if mirror { 1.0 - x } else { x };
        settings.watches(x, y)
    };
    (0..grid.cells()).map(|at| u8::from(is_watched(at))).collect()
}
