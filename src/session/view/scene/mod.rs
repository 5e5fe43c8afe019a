//! What has lately moved and sounded. It is small and bounded, so a live session posts a copy with every frame.

mod markers;
mod sounds;

use std::sync::Arc;

pub use markers::{Marker, TRAIL_S, Trail, TrailPoint};
pub use sounds::{Role, Sound, Sounds};

use crate::base::body::Pose;
use crate::base::mover::Movers;
use crate::base::units::{approach, lerp};
use crate::rehab::Guidance;
use crate::session::pipeline::FrameOutput;
use crate::sound::mapping::Mapping;
use crate::sound::music::{Chord, Progress};

/// The stage invites when it has been empty and silent for this long.
const EMPTY_S: f64 = 3.0;
/// The time constants with which the invitation comes and goes, a figure does, and the stage's light follows the sound.
/// The last is so long that no rhythm can make the whole stage flash.
const INVITING_S: [f32; 2] = [1.2, 0.25];
const FIGURE_S: f32 = 0.15;
const LIVELINESS_S: f32 = 0.9;

/// A value on its way to a target, which can be read between frames too.
#[derive(Clone, Copy, Default)]
pub struct Eased {
    value: f32,
    target: f32,
    since_s: f64,
    time_constant_s: f32,
}

impl Eased {
    fn steady(value: f32) -> Self {
        Self { value, target: value, since_s: 0.0, time_constant_s: 1.0 }
    }

    pub fn at(&self, time_s: f64) -> f32 {
        let elapsed_s = (time_s - self.since_s) as f32;
        if elapsed_s > 0.0 {
            lerp(self.value, self.target, approach(elapsed_s, self.time_constant_s))
        } else {
            self.value
        }
    }

    fn aim(&mut self, target: f32, time_s: f64, time_constant_s: f32) {
        *self = Self { value: self.at(time_s), target, since_s: time_s, time_constant_s };
    }
}

/// Somebody's landmarks, as they were last seen.
#[derive(Clone)]
pub struct Figure {
    pub pose: Pose,
    /// From 0 to 1.
    pub presence: Eased,
}

#[derive(Clone)]
pub struct Scene {
    /// Of the last frame.
    pub time_s: f64,
    pub aspect: f32,
    pub mapping: Arc<Mapping>,
    pub markers: Vec<Marker>,
    pub trails: Vec<Trail>,
    pub figures: Vec<Figure>,
    pub sounds: Sounds,
    pub chord: Option<Chord>,
    pub progress: Option<Progress>,
    pub guidance: Option<Guidance>,
    /// Both from 0 to 1: how much moves, and how far the invitation to an empty stage has come.
    pub liveliness: Eased,
    pub invitation: Eased,
    /// When there last was anybody or anything. It is `None` before the first frame.
    pub(super) occupied_s: Option<f64>,
}

impl Scene {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self {
            time_s: 0.0,
            aspect: Movers::USUAL_ASPECT,
            mapping,
            markers: Vec::new(),
            trails: Vec::new(),
            figures: Vec::new(),
            sounds: Sounds::default(),
            chord: None,
            progress: None,
            guidance: None,
            liveliness: Eased::default(),
            invitation: Eased::default(),
            occupied_s: None,
        }
    }

    pub fn update(&mut self, frame: &FrameOutput) {
        let FrameOutput { movers, music, .. } = frame;
        let time_s = movers.time_s;
        self.time_s = time_s;
        self.mapping = frame.mapping.clone();
        self.aspect = movers.aspect;
        markers::update(&mut self.markers, &mut self.trails, frame);
        self.sounds.update(frame, &self.markers);
        self.update_figures(&movers.poses);
        self.chord = music.as_ref().and_then(|music| music.chord);
        self.progress = music.as_ref().and_then(|music| music.progress);
        self.guidance.clone_from(&frame.exercise.guidance);

        let power: f32 = self.markers.iter().map(|marker| marker.cue.amplitude.powi(2)).sum();
        self.liveliness.aim(power.sqrt().min(1.0), time_s, LIVELINESS_S);
        let settings = &self.mapping.settings;
        let is_in_use = self.guidance.is_some() || !settings.session.name.is_empty() || settings.picture.is_heard();
        let has_people = movers.company.as_ref().is_some_and(|company| !company.people.is_empty());
        if is_in_use || has_people || !movers.list.is_empty() || power > 0.0 {
            self.occupied_s = Some(time_s);
        }
        let is_empty = time_s - *self.occupied_s.get_or_insert(time_s) >= EMPTY_S;
        self.invitation.aim(f32::from(is_empty), time_s, INVITING_S[usize::from(!is_empty)]);
    }

    /// A track's frame with no mover does not know the picture's shape, which then stays as it was.
    pub fn update_without_a_picture(&mut self, frame: &FrameOutput) {
        let aspect = if frame.movers.list.is_empty() { self.aspect } else { frame.movers.aspect };
        self.update(frame);
        self.aspect = aspect;
    }

    fn update_figures(&mut self, poses: &[Pose]) {
        for pose in poses {
            match self.figures.iter_mut().find(|figure| figure.pose.person == pose.person) {
                Some(figure) => figure.pose.clone_from(pose),
                None => self.figures.push(Figure { pose: pose.clone(), presence: Eased::default() }),
            }
        }
        self.figures.retain_mut(|figure| {
            let is_seen = poses.iter().any(|pose| pose.person == figure.pose.person);
            figure.presence.aim(f32::from(is_seen), self.time_s, FIGURE_S);
            is_seen || figure.presence.at(self.time_s) > 0.01
        });
    }
}
