//! Follows whatever moves.
//!
//! ```text
//! GridFrame -> detail -> changes -> parts -> grouping -> matching -> estimate -> audibility -> Movers
//!         shake     conditions    silhouette   gaps, looks         flow
//! ```
//!
//! A rule that only some scenes need names one: a scene of `scripts/rigs/make-scenes`, or a kind of clip in the corpus.

mod audibility;
mod blobs;
mod changes;
mod conditions;
mod course;
mod estimate;
mod flow;
mod foreground;
mod gaps;
mod grouping;
mod looks;
mod matching;
mod parts;
mod restless;
mod silhouette;
mod tiles;
mod tip;
mod track;
mod tracker;
mod tracks;

use anyhow::Result;
use image::GrayImage;

use super::follower::{Context, Findings, Follower};
use super::grid_view::GridView;
use crate::sensing::source::Frame;
use crate::settings::TrackedPoint;
use tracker::MotionTracker;

/// The follower of anything that moves. It learns the room from its first frame.
#[derive(Default)]
pub struct MotionFollower {
    room: Option<(GridView, MotionTracker)>,
    /// The last silhouette that was asked for.
    shape: Option<GrayImage>,
}

impl Follower for MotionFollower {
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Findings> {
        let (view, tracker) = self.room.get_or_insert_with(|| {
            let view = GridView::new(frame, context);
            let tracker = MotionTracker::new(&view.frame, frame.time_s);
            (view, tracker)
        });
        view.read(frame, context);
        tracker.look(frame, &mut view.frame);
        if tracker.has_lost_the_room() {
            self.forget();
            return Ok(Findings::default());
        }
        let strictness = context.strictness();
        let find_tips = context.settings.point == TrackedPoint::Tip;
        tracker.update(&view.frame, &view.watched, frame.time_s, strictness, find_tips, &mut || context.new_id());
        Ok(tracker.movers(&view.frame).into())
    }

    fn forget(&mut self) {
        *self = Self::default();
    }

    fn evidence(&self) -> Option<GrayImage> {
        self.room.as_ref().map(|(_, tracker)| tracker.moving())
    }

    fn silhouette(&mut self, _: &Context, _: usize) -> Option<GrayImage> {
        let (_, tracker) = self.room.as_ref()?;
        self.shape = Some(foreground::grown(tracker.moving(), self.shape.as_ref(), tracker.contrast()));
        self.shape.clone()
    }
}
