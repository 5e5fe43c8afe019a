//! One person's face, followed by the face model while a signal needs it.

use super::crop::Crop;
use super::moment::{Moment, SOONEST_RUN_S};
use super::networks::Networks;
use crate::base::body::point;
use crate::sensing::landmarks::{Body, Face};

/// In pixels of its crop's side. A smaller face is a smudge.
const LEAST_CROP_PIXELS: f32 = 24.0;
/// A face whose nose is further from the body's than this share of its crop is somebody else's.
const ASTRAY: f32 = 0.3;
/// A face that was not found, as on somebody who has turned away, is looked for again after this long.
const RETRY_S: f32 = 0.2;

#[derive(Default)]
pub struct FollowedFace {
    pub face: Option<Face>,
    /// Until the model may run again.
    wait_s: f32,
}

impl FollowedFace {
    pub fn follow(&mut self, body: &Body, networks: &mut Networks, moment: &Moment) {
        self.wait_s -= moment.elapsed_s;
        if self.wait_s > 0.0 {
            return;
        }
        let nose = body.points[point::NOSE];
        let mut look = |crop: Crop| {
            let is_in_sight = moment.picture.contains(nose) && crop.side >= LEAST_CROP_PIXELS * moment.picture.pixel();
            let face = if is_in_sight { networks.face(moment.picture, &crop) } else { None };
            face.filter(|face| face.nose().distance(nose) < ASTRAY * crop.side)
        };
        self.face = self.face.take().and_then(|last| look(Crop::of_face(&last))).or_else(|| {
            // The first answer only leads to a crop that fits.
            let rough = look(Crop::of_rough_face(body))?;
            look(Crop::of_face(&rough))
        });
        self.wait_s = if self.face.is_some() { SOONEST_RUN_S } else { RETRY_S };
    }
}
