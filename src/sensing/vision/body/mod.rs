//! Follows the parts of people's bodies.
//!
//! ```text
//! Frame -> picture -> search (detectors) -> people: a track for each (person: body, hands, face) -> parts -> Movers
//!                                              |                                                       |
//!                                           identity: who each is, and who is heard                 part_path: place and speed
//! ```

mod bones;
mod carry;
mod colours;
mod crop;
mod crop_frame;
mod detections;
mod face;
mod hands;
mod identity;
mod model_input;
mod moment;
mod neighbours;
mod networks;
mod part_path;
mod parts;
mod patch_shift;
mod people;
mod person;
mod picture;
mod search;
mod silhouette;
mod steadier;

use anyhow::{Result, anyhow};
use glam::Vec2;
use image::GrayImage;

use super::follower::{Context, Findings, Follower};
use crate::sensing::source::Frame;
use moment::Moment;
use networks::Networks;
pub use networks::USED_OUTPUTS;
use people::People;
use picture::Picture;
use search::Search;
use steadier::Steadier;

/// Models that cannot be loaded are looked for this often, so that fetching them takes effect by itself.
const RELOAD_EVERY_S: f64 = 2.0;
/// Two frames may have one time.
const LEAST_ELAPSED_S: f32 = 1e-3;

/// The follower of hands, heads, elbows, knees and feet. It loads its models with its first frame.
#[derive(Default)]
pub struct BodyFollower {
    networks: Option<Box<Networks>>,
    /// Why they could not be loaded, and when.
    load_failure: Option<(String, f64)>,
    /// When the face model was last looked for in vain.
    face_failure_s: Option<f64>,
    picture: Picture,
    before: Picture,
    steadier: Option<Steadier>,
    last_s: Option<f64>,
    /// The time from the frame before, while the last frame has work left.
    unfinished_s: Option<f32>,
    people: People,
    search: Search,
    silhouettes: silhouette::Silhouettes,
}

impl BodyFollower {
    /// Whether anybody is seen, or a voice is being kept for somebody who is hidden.
    pub fn is_anybody_there(&self) -> bool {
        self.people.is_anybody_there()
    }

    fn load(&mut self, folder: &str, now_s: f64) -> Result<Box<Networks>> {
        if let Some((cause, tried_s)) = &self.load_failure
            && (0.0..RELOAD_EVERY_S).contains(&(now_s - tried_s))
        {
            return Err(anyhow!("{cause}"));
        }
        let loaded = Networks::load(folder);
        self.load_failure = loaded.as_ref().err().map(|error| (format!("{error:#}"), now_s));
        loaded.map(Box::new)
    }

    /// A body is followed without it, so its lack is only a notice.
    fn load_face(&mut self, networks: &mut Networks, now_s: f64, context: &mut Context) {
        if self.face_failure_s.is_some_and(|tried_s| (0.0..RELOAD_EVERY_S).contains(&(now_s - tried_s))) {
            return;
        }
        if let Err(error) = networks.load_face(&context.settings.models)
            && self.face_failure_s.replace(now_s).is_none()
        {
            context.notice = Some(format!("{error:#}"));
        }
    }
}

impl Follower for BodyFollower {
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Findings> {
        self.catch_up(context);
        let mut networks = match self.networks.take() {
            Some(networks) => networks,
            None => self.load(&context.settings.models, frame.time_s)?,
        };
        if context.needs.face && !networks.has_face() {
            self.load_face(&mut networks, frame.time_s, context);
        }
        std::mem::swap(&mut self.picture, &mut self.before);
        self.picture.read(frame);
        let elapsed_s = ((frame.time_s - self.last_s.unwrap_or(frame.time_s)) as f32).max(LEAST_ELAPSED_S);
        let steadier = self.steadier.get_or_insert_with(|| Steadier::new(frame));
        steadier.read(frame);
        let moment = Moment {
            picture: &self.picture,
            before: if self.last_s.is_some() { &self.before } else { &self.picture },
            time_s: frame.time_s,
            elapsed_s,
            steadier,
        };
        self.people.follow(&mut networks, &moment, context);
        if self.last_s.is_none() || moment.is_slow() || self.people.is_missing_somebody() {
            self.search.look(&mut self.people, &mut networks, &moment, context);
        }
        self.last_s = Some(frame.time_s);
        self.unfinished_s = Some(moment.elapsed_s);
        Ok(self.people.findings(self.networks.insert(networks), &moment, context))
    }

    fn catch_up(&mut self, context: &mut Context) {
        let (Some(elapsed_s), Some(time_s), Some(networks), Some(steadier)) =
            (self.unfinished_s.take(), self.last_s, &mut self.networks, &self.steadier)
        else {
            return;
        };
        let moment = Moment { picture: &self.picture, before: &self.before, time_s, elapsed_s, steadier };
        for person in &mut self.people.list {
            person.catch_up(networks, &moment, context);
        }
        self.search.look(&mut self.people, networks, &moment, context);
        for person in &mut self.people.list {
            person.note_new_parts(&moment, context);
        }
    }

    fn forget(&mut self) {
        self.unfinished_s = None;
        self.people.lose_sight();
        self.search = Search::default();
        self.steadier = None;
        self.last_s = None;
    }

    fn choose_at(&mut self, [x, y]: [f32; 2]) -> bool {
        self.last_s.is_some() && self.people.choose_at(Vec2::new(x * self.picture.aspect, y), &self.picture)
    }

    fn clear_choice(&mut self) {
        self.people.clear_choice();
    }

    fn evidence(&self) -> Option<GrayImage> {
        None
    }

    fn silhouette(&mut self, context: &Context, most_bodies: usize) -> Option<GrayImage> {
        self.last_s?;
        self.silhouettes.draw(&self.people.list, &self.picture, &context.settings.models, most_bodies)
    }
}
