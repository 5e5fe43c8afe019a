//! From landmarks to signals. It is causal, and nothing else computes an angle.
//!
//! ```text
//! Landmarks -> lens (rays) -> trunk -> limb (arms, legs) -> Readings
//!                                   -> hand, face, places
//! ```

mod arm;
mod face;
mod hand;
mod history;
mod leg;
mod lens;
mod limb;
mod places;
mod rest;
#[cfg(test)]
mod tests;
mod trunk;

use std::collections::BTreeMap;

use crate::base::signal::{Hindrance, Need, Reading, Readings, Side, Signal};
use crate::sensing::landmarks::Landmarks;
use crate::settings::Camera;
use arm::Build;
use face::FaceMeter;
use lens::Lens;
use places::HipsOrigin;
use trunk::TrunkMeter;

/// How somebody rests is kept for this long while they are unseen.
const REMEMBERED_S: f64 = 10.0;
/// An angle whose standard deviation is above this is withheld.
const MOST_DEVIATION_DEG: f32 = 9.0;

/// An angle, with the standard deviation that its error is thought to have.
#[derive(Clone, Copy)]
struct Estimate {
    degrees: f32,
    deviation_deg: f32,
}

impl Estimate {
    /// `hindrance` is why it is withheld, if it is.
    fn reading(self, hindrance: Hindrance) -> Reading {
        if self.deviation_deg <= MOST_DEVIATION_DEG {
            Reading::Known(self.degrees)
        } else {
            Reading::Guessed(self.degrees, hindrance)
        }
    }
}

/// What has been learnt of one person.
#[derive(Default)]
struct PersonMeter {
    seen_s: f64,
    trunk: TrunkMeter,
    build: Build,
    hips: HipsOrigin,
    face: FaceMeter,
}

/// Measures everybody whom one source follows.
#[derive(Default)]
pub struct SignalMeter {
    camera: Camera,
    people: BTreeMap<u32, PersonMeter>,
}

impl SignalMeter {
    pub fn set_camera(&mut self, camera: &Camera) {
        if (camera.field_of_view, camera.tilt) != (self.camera.field_of_view, self.camera.tilt) {
            self.forget();
        }
        self.camera = camera.clone();
    }

    /// The next frame is of another room, or another time.
    pub fn forget(&mut self) {
        self.people.clear();
    }

    /// `size` is the picture's aspect and its height in pixels.
    pub fn read(&mut self, people: &[Landmarks], time_s: f64, size: (f32, usize), mirror: bool) -> Vec<Readings> {
        self.people.retain(|_, person| time_s - person.seen_s < REMEMBERED_S);
        let lens = Lens::new(&self.camera, size);
        let read = |landmarks: &Landmarks| {
            let mut readings = self.people.entry(landmarks.person).or_default().read(landmarks, &lens, time_s);
            places::read_hands(landmarks, &lens, mirror, &mut readings);
            readings
        };
        people.iter().map(read).collect()
    }
}

impl PersonMeter {
    fn read(&mut self, landmarks: &Landmarks, lens: &Lens, time_s: f64) -> Readings {
        self.seen_s = time_s;
        let mut readings = Readings::unknown(Some(landmarks.person));
        for signal in Signal::all() {
            readings[signal] = Reading::Unknown(match signal.measure.need() {
                Need::Nothing => Hindrance::NotFollowed,
                Need::Body | Need::Fingers => Hindrance::OutOfSight,
                Need::Face => landmarks.face.as_ref().err().copied().unwrap_or(Hindrance::OutOfSight),
            });
        }
        let body = landmarks.body.as_ref().filter(|body| trunk::has_shoulders(body, lens));
        let trunk = body.map(|body| self.trunk.fit(body, lens, time_s));
        let mut upper_arms = [None; 2];
        if let Some((body, trunk)) = body.zip(trunk.as_ref()) {
            trunk::read(body, trunk, lens, &mut readings);
            let scale = self.build.scale(body, trunk, lens, time_s);
            upper_arms = Side::BOTH.map(|side| arm::read(landmarks, side, trunk, scale, lens, &mut readings));
            for side in Side::BOTH {
                leg::read(body, side, trunk, scale, lens, &mut readings);
            }
            self.hips.read(trunk, time_s, &mut readings);
            places::read_body(landmarks, trunk, lens, &mut readings);
        }
        for side in Side::BOTH {
            if let Some(hand) = &landmarks.hands[side as usize] {
                hand::read(hand, side, upper_arms[side as usize], trunk.as_ref(), lens, &mut readings);
            }
        }
        if let Ok(face) = &landmarks.face {
            self.face.read(face, trunk.as_ref(), lens, time_s, &mut readings);
        }
        readings
    }
}
