//! Runs the follower that the settings ask for, finishes its movers, and has its landmarks measured.

use std::sync::Arc;

use anyhow::Result;
use image::GrayImage;

use super::auto::AutoFollower;
use super::body::BodyFollower;
use super::colour::ColourFollower;
use super::flip::Flipper;
use super::follower::{Context, Findings, Follower};
use super::motion::MotionFollower;
use super::strongest::Strongest;
use super::whole::Viewer;
use crate::base::body::Pose;
use crate::base::mover::{Mover, Movers};
use crate::base::signal::Needs;
use crate::base::units::rounded;
use crate::sensing::signals::SignalMeter;
use crate::sensing::source::Frame;
use crate::settings::{Camera, Follow, PictureMode, Tracking, WholePicture};

/// After a longer gap between frames, the room is learnt anew.
const LONGEST_GAP_S: f64 = 2.5;

/// All the vision of one source: frames go in, and the movers that are to be heard come out.
pub struct Tracker {
    context: Context,
    follower: Box<dyn Follower>,
    signals: SignalMeter,
    strongest: Strongest,
    viewer: Viewer,
    flipper: Flipper,
    /// The last frame's width and height in pixels and their shape, and its time.
    last_frame: Option<((usize, usize, f32), f64)>,
}

fn follower_for(settings: &Tracking) -> Box<dyn Follower> {
    match (settings.colour, settings.follow) {
        (Some(rgb), _) => Box::new(ColourFollower::new(rgb)),
        (None, Follow::Motion) => Box::new(MotionFollower::default()),
        (None, Follow::Body) => Box::new(BodyFollower::default()),
        (None, Follow::Auto) => Box::new(AutoFollower::default()),
    }
}

impl Tracker {
    /// `from_camera` settles a `tracking.mirror` of "auto".
    pub fn new(settings: &Tracking, from_camera: bool) -> Self {
        Self {
            context: Context::new(settings.clone(), settings.mirror.unwrap_or(from_camera)),
            follower: follower_for(settings),
            signals: SignalMeter::default(),
            strongest: Strongest::default(),
            viewer: Viewer::default(),
            flipper: Flipper::default(),
            last_frame: None,
        }
    }

    pub fn configure(&mut self, settings: &Tracking, from_camera: bool) {
        let last = &self.context.settings;
        if settings.colour != last.colour || settings.follow != last.follow || settings.models != last.models {
            self.follower = follower_for(settings);
            self.signals.forget();
        } else if settings.was_mirrored != last.was_mirrored {
            self.forget();
        }
        self.context.settings = settings.clone();
        self.context.mirror = settings.mirror.unwrap_or(from_camera);
    }

    /// Which models run for the signals' sake, and how the camera sees the room.
    pub fn measure(&mut self, needs: Needs, camera: &Camera) {
        self.context.needs = needs;
        self.signals.set_camera(camera);
    }

    /// While the whole picture is heard, nothing is followed.
    pub fn look_at(&mut self, picture: &WholePicture) {
        if picture.mode != self.viewer.settings.mode {
            self.forget();
        }
        self.viewer.settings = picture.clone();
    }

    /// The next frame is of another room. Ids go on counting.
    pub fn forget(&mut self) {
        self.follower.forget();
        self.signals.forget();
        self.viewer.forget();
    }

    /// Chooses the person at this place of the picture as it is shown. Returns whether anybody is there: if not, nothing
    /// changes. They stay chosen until another is, or the choice is cleared.
    pub fn choose_at(&mut self, [x, y]: [f32; 2]) -> bool {
        self.follower.choose_at([if self.context.mirror { 1.0 - x } else { x }, y])
    }

    /// Leaves the choice to `tracking.choose` again.
    pub fn clear_choice(&mut self) {
        self.follower.clear_choice();
    }

    /// While this is on, whoever is heard, or is the first to be, keeps their voice as a chosen person does.
    pub fn hold_person(&mut self, holds: bool) {
        self.context.holds_person = holds;
    }

    /// See [`Follower::catch_up`].
    pub fn catch_up(&mut self) {
        self.follower.catch_up(&mut self.context);
    }

    /// What the follower has to tell the user, once.
    pub fn take_notice(&mut self) -> Option<String> {
        self.context.notice.take()
    }

    /// Whether a frame, as the source gives it, is shown flipped.
    pub fn mirrors(&self) -> bool {
        // In a scan and on a journey the camera looks away from its user.
        let looks_away = matches!(self.viewer.settings.mode, PictureMode::Scan | PictureMode::Journey);
        (self.context.mirror && !looks_away) != self.context.settings.was_mirrored
    }

    pub fn track(&mut self, frame: &Frame) -> Result<Movers> {
        let size = (frame.luma.width, frame.luma.height, frame.pixel_aspect);
        if let Some((last_size, last_s)) = self.last_frame
            && (size != last_size || !(0.0..LONGEST_GAP_S).contains(&(frame.time_s - last_s)))
        {
            self.forget();
        }
        self.last_frame = Some((size, frame.time_s));
        let frame = &if self.context.settings.was_mirrored { self.flipper.flip(frame)? } else { *frame };
        let nobody = Movers { aspect: frame.aspect(), ..Movers::none(rounded(frame.time_s, 6)) };
        if let Some(glance) = self.viewer.glance(frame, &self.context) {
            return Ok(Movers { glance: Some(Arc::new(glance)), ..nobody });
        }

        let Findings { movers: mut list, people, mut company } = self.follower.follow(frame, &mut self.context)?;
        let mut poses: Vec<Pose> = people.iter().map(|landmarks| landmarks.pose(frame.aspect())).collect();
        let signals =
            self.signals.read(&people, frame.time_s, (frame.aspect(), frame.luma.height), self.context.mirror);
        for mover in &mut list {
            let x = if self.context.mirror { 1.0 - mover.x } else { mover.x };
            *mover = Mover { x, ..*mover }.tidied();
        }
        if self.context.mirror {
            for landmark in poses.iter_mut().flat_map(Pose::landmarks_mut) {
                landmark.x = 1.0 - landmark.x;
            }
            for somebody in company.iter_mut().flat_map(|company| &mut company.people) {
                let [left, top, right, bottom] = somebody.bounds;
                somebody.bounds = [1.0 - right, top, 1.0 - left, bottom];
                somebody.head[0] = 1.0 - somebody.head[0];
            }
        }
        list.sort_by_key(|mover| mover.id);
        let mut movers = Movers { list, poses, signals, company, ..nobody };
        movers.take_angles();
        self.strongest.keep(&mut movers, self.context.settings.max_objects as usize);
        Ok(movers)
    }

    /// What moved in the last frame, or what has the colour, as a small picture in which that is 255.
    pub fn evidence(&self) -> Option<GrayImage> {
        self.as_shown(self.follower.evidence())
    }

    /// The outlines of whoever was in the last frame. A model is run for each body, but on no more than `most_bodies`:
    /// the others have their turn with the next frames.
    pub fn silhouette(&mut self, most_bodies: usize) -> Option<GrayImage> {
        let mask = self.follower.silhouette(&self.context, most_bodies);
        self.as_shown(mask)
    }

    fn as_shown(&self, mask: Option<GrayImage>) -> Option<GrayImage> {
        let mask = mask.filter(|_| !self.viewer.settings.is_heard())?;
        Some(if self.context.mirror { image::imageops::flip_horizontal(&mask) } else { mask })
    }
}
