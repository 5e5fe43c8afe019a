//! One moving thing: its estimate, its id and whether it is heard.

use glam::Vec2;

use super::blobs::Blob;
use super::estimate::{Estimate, Sighting};
use super::flow::FramePair;
use super::looks::{Detection, Looks};
use super::tip::Tip;

/// Below this speed, what a thing has just uncovered still looks like a part of its silhouette.
const CREEPING_CELLS_PER_S: f32 = 8.0;

#[derive(Clone, Copy, Default)]
pub struct Track {
    pub estimate: Estimate,
    /// `None` while the track is tentative.
    pub id: Option<u32>,
    /// It is silent for now: see `audibility::is_masked`.
    pub is_masked: bool,
    pub tip: Tip,
}

impl Track {
    pub fn new(detection: &Detection, frames: &FramePair, elapsed_s: f32) -> Self {
        let position = detection.blob.centre(frames.grid, Some(frames.contrast));
        let mut track = Self { estimate: Estimate::at(position), ..Self::default() };
        track.follow(detection, frames, elapsed_s);
        track.estimate.position = position;
        track
    }

    pub fn is_heard(&self) -> bool {
        self.id.is_some() && !self.is_masked
    }

    /// For a blob that is this track's alone.
    pub fn follow(&mut self, Detection { blob, looks }: &Detection, frames: &FramePair, elapsed_s: f32) {
        let estimate = &mut self.estimate;
        let silhouette = if estimate.speed > CREEPING_CELLS_PER_S { Some(frames.contrast) } else { None };
        let centre = blob.centre(frames.grid, silhouette);
        let guesses = [estimate.velocity * elapsed_s, centre - estimate.position, Vec2::ZERO];
        let seen = sighting(blob, centre, *looks, &guesses, frames);
        let is_whole = seen.is_fresh && estimate.is_all_in(seen.mass);
        estimate.update(&seen, elapsed_s);
        if !frames.find_tips {
            self.tip = Tip::default();
        } else if is_whole {
            self.tip.update(blob, estimate, frames, elapsed_s);
        }
    }

    /// For this track's `part` of a blob that several share.
    pub fn follow_in_group(&mut self, part: &Blob, frames: &FramePair, elapsed_s: f32) {
        let estimate = &mut self.estimate;
        let centre = part.centre(frames.grid, None);
        let seen = sighting(part, centre, estimate.looks, &[estimate.velocity * elapsed_s], frames);
        estimate.update_in_group(&seen, elapsed_s);
    }
}

/// The search for the optical flow starts from the best of the `guesses`.
fn sighting(blob: &Blob, centre: Vec2, looks: Looks, guesses: &[Vec2], frames: &FramePair) -> Sighting {
    Sighting {
        centre,
        size: blob.bounds.size(),
        mass: blob.mass(),
        salience: blob.mean(|cell| cell.salience),
        is_fresh: blob.is_fresh(),
        flow: frames.flow(&blob.cells, guesses),
        looks,
    }
}
