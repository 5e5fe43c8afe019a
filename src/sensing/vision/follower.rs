//! What every way of finding movers has in common.

use anyhow::Result;
use image::GrayImage;

use crate::base::body::Company;
use crate::base::mover::Mover;
use crate::base::signal::Needs;
use crate::sensing::landmarks::Landmarks;
use crate::sensing::source::Frame;
use crate::settings::Tracking;

/// Finds movers in one frame after another. It runs on its source's own thread, and may take longer than a frame:
/// a live source then leaves frames out, and a file waits.
pub trait Follower: Send {
    /// After an error it is given the next frame as usual.
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Findings>;

    /// Work on the last frame that only the next one needs. A live source calls it once the movers are on their way to
    /// the speakers. If nobody does, `follow` does it first, so the results are the same.
    fn catch_up(&mut self, _: &mut Context) {}

    /// The next frame is of another room, or another time.
    fn forget(&mut self);

    /// Chooses the person at this place of the last frame, before mirroring. Returns whether anybody is there.
    fn choose_at(&mut self, _: [f32; 2]) -> bool {
        false
    }

    /// Leaves the choice to `tracking.choose` again.
    fn clear_choice(&mut self) {}

    /// What it went by in the last frame, as a small unmirrored picture in which that is 255.
    fn evidence(&self) -> Option<GrayImage>;

    /// The outlines of all that it follows, as such a picture. It changes nothing that is followed.
    fn silhouette(&mut self, _: &Context, _most_bodies: usize) -> Option<GrayImage> {
        self.evidence()
    }
}

/// What a follower has found in one frame, before mirroring.
#[derive(Default)]
pub struct Findings {
    pub movers: Vec<Mover>,
    /// Of those who have a voice.
    pub people: Vec<Landmarks>,
    pub company: Option<Company>,
}

impl From<Vec<Mover>> for Findings {
    fn from(movers: Vec<Mover>) -> Self {
        Self { movers, ..Self::default() }
    }
}

/// What a follower is told beside the frame.
pub struct Context {
    pub settings: Tracking,
    pub needs: Needs,
    /// Whether the picture is shown mirrored.
    pub mirror: bool,
    /// Whoever is heard keeps their voice while hidden, as a patient does during an exercise.
    pub holds_person: bool,
    /// Something that the follower has to tell the user.
    pub notice: Option<String>,
    last_id: u32,
}

impl Context {
    pub fn new(settings: Tracking, mirror: bool) -> Self {
        Self { settings, needs: Needs::default(), mirror, holds_person: false, notice: None, last_id: 0 }
    }

    /// An id that no mover of this source has had, whichever follower found it.
    pub fn new_id(&mut self) -> u32 {
        self.last_id = self.last_id.wrapping_add(1);
        self.last_id
    }

    /// Whether this place of the unmirrored picture counts. Areas are drawn on the picture as it is shown.
    pub fn watches(&self, x: f32, y: f32) -> bool {
        self.settings.watches(if self.mirror { 1.0 - x } else { x }, y)
    }

    /// A factor on thresholds, which is 1 at the usual sensitivity.
    pub fn strictness(&self) -> f32 {
        /// Each eighth of the sensitivity's range changes the thresholds by 30 %.
        const DOUBLINGS: f32 = 3.0;
        (DOUBLINGS * (0.5 - self.settings.sensitivity)).exp2()
    }
}
