//! The turned squares that the models look at, and how each follows from the last model's points.
//!
//! All places of this follower are in picture heights from the top left, so that a circle is round.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use crate::base::body::{HAND_POINTS, point};
use crate::sensing::landmarks::{Body, Face};

/// A square of the picture. The factors below are those that the publisher trained the models with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop {
    pub centre: Vec2,
    pub side: f32,
    /// Clockwise, in radians.
    pub angle: f32,
}

/// The angle of a crop in which `to` is straight above `from`.
fn upright(from: Vec2, to: Vec2) -> f32 {
    FRAC_PI_2 - (from.y - to.y).atan2(to.x - from.x)
}

impl Crop {
    /// The place in the picture that lies at these shares of the crop.
    pub fn place(&self, shares: Vec2) -> Vec2 {
        self.centre + Vec2::from_angle(self.angle).rotate((shares - 0.5) * self.side)
    }

    /// The square round a box of this size, after the box has moved towards its own top by a share of its height.
    fn around_box(centre: Vec2, size: Vec2, angle: f32, rise: f32, scale: f32) -> Self {
        let centre = centre + Vec2::from_angle(angle).rotate(Vec2::new(0.0, -rise * size.y));
        Self { centre, side: scale * size.max_element(), angle }
    }

    /// The same, round the box that holds these points when it is turned by `angle`.
    fn around_points(points: impl IntoIterator<Item = Vec2>, angle: f32, rise: f32, scale: f32) -> Self {
        let back = Vec2::from_angle(-angle);
        let turned = points.into_iter().map(|point| back.rotate(point));
        let (least, most) = turned.fold((Vec2::MAX, Vec2::MIN), |(least, most), at| (least.min(at), most.max(at)));
        Self::around_box(Vec2::from_angle(angle).rotate(least.midpoint(most)), most - least, angle, rise, scale)
    }

    /// A direction in space that a model gives for this crop, as it is for the upright picture.
    pub fn turned_back(&self, direction: [f32; 3]) -> Vec3 {
        Vec2::from_angle(self.angle).rotate(Vec2::from_slice(&direction)).extend(direction[2])
    }

    /// `rim` is above the head, on the circle round the hips that holds the whole body.
    pub fn of_body(hips: Vec2, rim: Vec2) -> Self {
        Self::around_box(hips, Vec2::splat(2.0 * hips.distance(rim)), upright(hips, rim), 0.0, 1.25)
    }

    pub fn of_palm(centre: Vec2, size: Vec2, wrist: Vec2, middle_knuckle: Vec2) -> Self {
        Self::around_box(centre, size, upright(wrist, middle_knuckle), 0.5, 2.6)
    }

    pub fn of_hand(points: &[Vec2; HAND_POINTS]) -> Self {
        /// The palm and the lower joints, which move least when the fingers do.
        const STEADY_POINTS: [usize; 12] = [0, 1, 2, 3, 5, 6, 9, 10, 13, 14, 17, 18];
        let angle = upright(points[0], 0.25 * points[5] + 0.5 * points[9] + 0.25 * points[13]);
        Self::around_points(STEADY_POINTS.map(|at| points[at]), angle, 0.1, 2.0)
    }

    pub fn of_face(face: &Face) -> Self {
        let [left_eye, right_eye] = Face::EYE_CORNERS.map(|at| face.points[at].truncate());
        let points = face.points.iter().map(|point| point.truncate());
        Self::around_points(points, (left_eye - right_eye).to_angle(), 0.0, 1.5)
    }

    /// From the body model's points of a face, by an adult's proportions.
    pub fn of_rough_face(body: &Body) -> Self {
        /// The crop's side, in the ways from the mouth to the eyes and from ear to ear.
        const HEIGHTS: f32 = 3.9;
        const WIDTHS: f32 = 1.8;
        let [eyes, mouth] = [point::EYES, point::MOUTH_CORNERS].map(|pair| body.middle_of(pair));
        let width = body.points[point::EARS[0]].distance(body.points[point::EARS[1]]);
        let side = (HEIGHTS * eyes.distance(mouth)).max(WIDTHS * width);
        Self { centre: eyes.midpoint(mouth), side, angle: upright(mouth, eyes) }
    }

    /// From the body model's three points of a hand. It is only good enough for the model that crops it again.
    pub fn of_rough_hand([wrist, index, little]: [Vec2; 3]) -> Self {
        let knuckles = (2.0 * index + little) / 3.0;
        Self::around_box(knuckles, Vec2::splat(2.0 * wrist.distance(knuckles)), upright(wrist, knuckles), 0.1, 2.7)
    }

    /// From that model's two points.
    pub fn of_recropped_hand(centre: Vec2, rim: Vec2) -> Self {
        Self::around_box(centre, Vec2::splat(2.0 * centre.distance(rim)), upright(centre, rim) - PI, 0.1, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_at_any_angle_is_upright_in_its_crop() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let [hips, rim] = [(); 2].map(|()| Vec2::new(random.f32(), random.f32()));
            let crop = Crop::of_body(hips, rim);
            assert!(crop.place(Vec2::new(0.5, 0.5)).distance(hips) < 1e-5);
            assert!(crop.place(Vec2::new(0.5, 0.1)).distance(rim) < 1e-5);
        }
    }
}
