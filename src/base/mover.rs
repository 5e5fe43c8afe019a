//! What sensing finds, and sound is made of.

use std::sync::Arc;

use crate::base::body::{BodyPart, Company, Pose};
use crate::base::glance::Glance;
use crate::base::signal::Readings;
use crate::base::units::rounded;

/// One thing that is followed. Positions and sizes are fractions of the picture, from the top left, after mirroring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mover {
    pub id: u32,
    pub x: f32,
    pub y: f32,
    pub w: f32,
    pub h: f32,
    /// 0 to 1. See [`motion_of_speed`].
    pub motion: f32,
    /// 0 to 1.
    pub luma: f32,
    /// `None` unless it is a part of a person.
    pub body: Option<BodyPart>,
}

impl Mover {
    /// Within 0 to 1 and to five decimals, which a track file holds exactly: so a video and its
    /// track give the same samples.
    pub fn tidied(self) -> Self {
        let [x, y, w, h, motion, luma] = [self.x, self.y, self.w, self.h, self.motion, self.luma]
            .map(|v| rounded(f64::from(v.clamp(0.0, 1.0)), 5) as f32);
        Self { x, y, w, h, motion, luma, ..self }
    }
}

/// The movers of one frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Movers {
    pub time_s: f64,
    /// The picture's width over its height.
    pub aspect: f32,
    pub list: Vec<Mover>,
    /// One for each person who has a voice. A track file has none.
    pub poses: Vec<Pose>,
    /// One for each person who has a voice. From the pipeline on there is at least one, which may be nobody's.
    pub signals: Vec<Readings>,
    /// `None` unless bodies are being followed: with motion or a colour, also as `auto` falls back on, and in a track file.
    pub company: Option<Company>,
    /// In place of any mover, while the whole picture is heard.
    pub glance: Option<Arc<Glance>>,
}

impl Movers {
    pub const USUAL_ASPECT: f32 = 4.0 / 3.0;

    pub fn none(time_s: f64) -> Self {
        Self {
            time_s,
            aspect: Self::USUAL_ASPECT,
            list: Vec::new(),
            poses: Vec::new(),
            signals: Vec::new(),
            company: None,
            glance: None,
        }
    }

    /// Whether anybody's body or hand is followed.
    pub fn has_a_person(&self) -> bool {
        self.signals.iter().any(|readings| readings.person.is_some())
    }

    /// Each part's posture takes its owner's signals. Signals that are nobody's are taken as everybody's.
    pub fn take_angles(&mut self) {
        for body in self.list.iter_mut().filter_map(|mover| mover.body.as_mut()) {
            let is_owners = |readings: &&Readings| readings.person.is_none_or(|person| person == body.person);
            if let Some(readings) = self.signals.iter().find(is_owners) {
                body.take_angles(readings);
            }
        }
    }

    /// Afterwards there are readings for each person who has a mover. With nobody, there is one set without a person.
    pub fn give_everybody_readings(&mut self) {
        for person in self.list.iter().filter_map(|mover| Some(mover.body?.person)) {
            if self.signals.iter().all(|readings| readings.person != Some(person)) {
                // A file that names no person is about the first.
                match self.signals.iter_mut().find(|readings| readings.person.is_none()) {
                    Some(nobodys) => nobodys.person = Some(person),
                    None => self.signals.push(Readings::unknown(Some(person))),
                }
            }
        }
        if self.signals.is_empty() {
            self.signals.push(Readings::unknown(None));
        }
    }

    /// This person's signals, or with `None` the first person's.
    pub fn signals_of(&self, person: Option<u32>) -> Option<&Readings> {
        self.signals.iter().find(|readings| person.is_none() || readings.person == person)
    }
}

/// In picture widths a second.
const KNEE: f32 = 0.1;
const FASTEST: f32 = 3.6;

/// Logarithmic, so that a patient's slow reach and a dancer's swing both have room: 0.02 picture
/// widths a second give 0.05, half a width gives 0.5, and 3.6 widths give 1.
pub fn motion_of_speed(widths_per_s: f32) -> f32 {
    ((widths_per_s / KNEE).ln_1p() / (FASTEST / KNEE).ln_1p()).min(1.0)
}

pub fn speed_of_motion(motion: f32) -> f32 {
    KNEE * (motion * (FASTEST / KNEE).ln_1p()).exp_m1()
}

#[cfg(test)]
impl Mover {
    pub fn at(x: f32, y: f32) -> Self {
        Self { id: 1, x, y, w: 0.1, h: 0.1, motion: 0.5, luma: 0.5, body: None }
    }

    /// Of the first person. Its id follows from the part.
    pub fn part(part: crate::base::body::Part, x: f32, y: f32) -> Self {
        let body = BodyPart { part, person: 1, posture: Default::default() };
        Self { id: part as u32 + 1, body: Some(body), ..Self::at(x, y) }
    }
}

#[cfg(test)]
impl Movers {
    pub fn of(time_s: f64, list: &[Mover]) -> Self {
        Self { list: list.into(), ..Self::none(time_s) }
    }
}
