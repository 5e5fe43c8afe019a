//! From frames to movers. It is causal, and knows no device or clock.
//!
//! ```text
//! Frame -> shrink -> detail -> changes -> blobs -> tracks -> strongest -> Movers
//!                        conditions                  flow
//! ```

mod blobs;
mod changes;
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
mod track;
mod tracks;

use image::GrayImage;

pub use mover::{Mover, Movers, motion_of_speed};
pub use strongest::Strongest;

use crate::settings::Tracking;
use crate::source::Frame;
use crate::units::rounded;
use grid::Grid;
use scene::Scene;

/// After a longer gap between frames, the room is learnt anew.
const LONGEST_GAP_S: f64 = 2.5;

pub struct Tracker {
    settings: Tracking,
    mirror: bool,
    scene: Option<Scene>,
    strongest: Strongest,
    last_id: u32,
}

impl Tracker {
    /// `from_camera` settles a `tracking.mirror` of "auto".
    pub fn new(settings: &Tracking, from_camera: bool) -> Self {
        let mirror = settings.mirror.unwrap_or(from_camera);
        Self { settings: settings.clone(), mirror, scene: None, strongest: Strongest::default(), last_id: 0 }
    }

    pub fn configure(&mut self, settings: &Tracking, from_camera: bool) {
        (self.settings, self.mirror) = (settings.clone(), settings.mirror.unwrap_or(from_camera));
        if let Some(scene) = &mut self.scene {
            scene.watch(settings, self.mirror);
        }
    }

    /// The next frame is of another room. Ids go on counting.
    pub fn forget(&mut self) {
        self.scene = None;
    }

    pub fn mirrors(&self) -> bool {
        self.mirror
    }

    pub fn track(&mut self, frame: &Frame) -> Movers {
        let grid = Grid::for_picture(frame.luma.width, frame.luma.height);
        let goes_on =
            |scene: &Scene| scene.grid() == grid && (0.0..LONGEST_GAP_S).contains(&(frame.time_s - scene.time_s()));
        let mut list = Vec::new();
        if let Some(scene) = self.scene.as_mut().filter(|scene| goes_on(scene)) {
            // Each eighth of the sensitivity's range changes the thresholds by 30 %.
            let strictness = (3.0 * (0.5 - self.settings.sensitivity)).exp2();
            scene.see(frame, strictness, &mut || {
                self.last_id = self.last_id.wrapping_add(1);
                self.last_id
            });
            list = scene.movers();
        } else {
            self.scene.insert(Scene::new(grid, frame)).watch(&self.settings, self.mirror);
        }
        for mover in &mut list {
            *mover = Mover { x: if self.mirror { 1.0 - mover.x } else { mover.x }, ..*mover }.tidied();
        }
        list.sort_by_key(|mover| mover.id);
        let mut movers = Movers { time_s: rounded(frame.time_s, 6), aspect: frame.aspect(), list };
        self.strongest.keep(&mut movers, self.settings.max_objects as usize);
        movers
    }

    /// What moved in the last frame, as a small picture in which 255 is movement.
    pub fn moving(&self) -> GrayImage {
        let mut mask = self.scene.as_ref().map_or_else(|| GrayImage::new(1, 1), Scene::moving);
        if self.mirror {
            image::imageops::flip_horizontal_in_place(&mut mask);
        }
        mask
    }
}
