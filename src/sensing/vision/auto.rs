//! Follows a body or a lone hand while there is one, and motion otherwise.

use anyhow::Result;
use image::GrayImage;

use super::body::BodyFollower;
use super::follower::{Context, Findings, Follower};
use super::motion::MotionFollower;
use crate::sensing::source::Frame;

/// Motion takes over when nobody has been seen for this long, so that a lost frame or a turned back does not switch it on.
const WAIT_FOR_THE_BODY_S: f64 = 2.0;

/// The follower of `tracking.follow = "auto"`.
#[derive(Default)]
pub struct AutoFollower {
    body: BodyFollower,
    motion: MotionFollower,
    /// When somebody was last seen in this room.
    seen_s: Option<f64>,
    told_of_models: bool,
}

impl Follower for AutoFollower {
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Findings> {
        match self.body.follow(frame, context) {
            Ok(findings) => {
                if self.body.is_anybody_there() {
                    self.seen_s = Some(frame.time_s);
                }
                if self.seen_s.is_some_and(|seen_s| frame.time_s - seen_s < WAIT_FOR_THE_BODY_S) {
                    self.motion.forget();
                    return Ok(findings);
                }
            }
            Err(error) if !self.told_of_models => {
                self.told_of_models = true;
                context.notice = Some(format!("{error:#}. Until then, whatever moves is followed"));
            }
            _ => {}
        }
        self.motion.follow(frame, context)
    }

    fn catch_up(&mut self, context: &mut Context) {
        self.body.catch_up(context);
    }

    fn forget(&mut self) {
        self.seen_s = None;
        self.body.forget();
        self.motion.forget();
    }

    fn choose_at(&mut self, place: [f32; 2]) -> bool {
        self.body.choose_at(place)
    }

    fn clear_choice(&mut self) {
        self.body.clear_choice();
    }

    fn evidence(&self) -> Option<GrayImage> {
        self.motion.evidence()
    }

    fn silhouette(&mut self, context: &Context, most_bodies: usize) -> Option<GrayImage> {
        self.motion.silhouette(context, most_bodies).or_else(|| self.body.silhouette(context, most_bodies))
    }
}
