//! A person, from their landmarks: as a figure of light, or as a thin skeleton over the camera's picture.

use std::f32::consts::TAU;

use glam::Vec2;

use super::backdrop::shadow_colour;
use super::moment::{Moment, hot};
use crate::base::body::point::{ANKLES, EARS, ELBOWS, HIPS, INDEX_FINGERS, KNEES, NOSE, SHOULDERS, TOES, WRISTS};
use crate::base::body::{Landmark, Pose};
use crate::base::units::{lerp, ramp};
use crate::session::view::canvas::{Canvas, Colour, Ink, Knot, knot};
use crate::session::view::scene::Figure;
use crate::settings::Look;

/// A point fades in as the model's trust in it rises through this range. Below it, the point is a guess.
const SEEN: [f32; 2] = [0.35, 0.65];
/// A point that lies further outside the picture than this share of it is not drawn.
const MARGIN: f32 = 0.6;
/// The thumb and the four fingers, each from the wrist.
const FINGERS: [[usize; 5]; 5] =
    [[0, 1, 2, 3, 4], [0, 5, 6, 7, 8], [0, 9, 10, 11, 12], [0, 13, 14, 15, 16], [0, 17, 18, 19, 20]];
const MIDDLE_KNUCKLE: usize = 9;
/// The stars of all figures together, and of one.
const ALL_STARS: usize = 1200;
const MOST_STARS: usize = 900;

/// A body as tapered limbs on a canvas. The radii are an adult's usual ones, in the width of the shoulders.
#[derive(Default)]
pub struct Limbs {
    /// The arms and the legs, with the lines that join them. They are always the same ones, in the same order.
    pub bones: Vec<[Knot; 2]>,
    /// The trunk, the neck and the head.
    pub flesh: Vec<[Knot; 2]>,
    pub fingers: Vec<[Knot; 2]>,
    /// From each shoulder to its hip.
    flanks: Vec<[Knot; 2]>,
    /// They are among the bones too.
    forearms: Vec<[Knot; 2]>,
}

impl Limbs {
    pub fn of(canvas: &Canvas, pose: &Pose) -> Self {
        let joint = |point: Landmark, radius: f32| {
            let is_near = [point.x, point.y].iter().all(|at| (-MARGIN..=1.0 + MARGIN).contains(at));
            let weight = ramp(point.visibility, SEEN);
            knot(canvas.place([point.x, point.y]), radius, if is_near { weight } else { 0.0 })
        };
        let mut limbs = Self::default();
        for hand in pose.hands.iter().flatten() {
            let palm = joint(hand[0], 0.0).at.distance(joint(hand[MIDDLE_KNUCKLE], 0.0).at);
            for finger in FINGERS {
                let joints =
                    [0, 1, 2, 3, 4].map(|at| joint(hand[finger[at]], palm * [0.24, 0.14, 0.1, 0.09, 0.075][at]));
                limbs.fingers.extend(joints.windows(2).map(|pair| [pair[0], pair[1]]));
            }
        }
        let Some(body) = &pose.body else { return limbs };
        let middle = |[left, right]: [usize; 2]| {
            let [left, right] = [left, right].map(|point| joint(body[point], 0.0));
            (left.at.midpoint(right.at), left.at.distance(right.at), left.weight.max(right.weight))
        };
        let ((chest, shoulders, chest_weight), (hips, _, hips_weight)) = (middle(SHOULDERS), middle(HIPS));
        // From the side the shoulders are narrow, and the trunk gives the size.
        let size = shoulders.max(0.62 * chest.distance(hips));
        let at = |point: usize, radius: f32| joint(body[point], radius * size);
        for (side, hand) in pose.hands.iter().enumerate() {
            let shoulder = at(SHOULDERS[side], 0.14);
            let shoulder = Knot { at: shoulder.at.lerp(chest, 0.08), ..shoulder };
            let wrist = joint(hand.map_or(body[WRISTS[side]], |hand| hand[0]), 0.065 * size);
            let tip = Knot { weight: if hand.is_some() { 0.0 } else { wrist.weight }, ..at(INDEX_FINGERS[side], 0.06) };
            let arm = [
                knot(chest + 0.035 * (chest - hips), 0.15 * size, chest_weight),
                shoulder,
                at(ELBOWS[side], 0.105),
                wrist,
                tip,
            ];
            let leg = [at(HIPS[side], 0.195), at(KNEES[side], 0.14), at(ANKLES[side], 0.075), at(TOES[side], 0.05)];
            limbs.bones.extend(arm.windows(2).chain(leg.windows(2)).map(|pair| [pair[0], pair[1]]));
            limbs.flanks.push([shoulder, leg[0]]);
            limbs.forearms.extend([[arm[2], wrist], [wrist, tip]]);
            // An elbow that is out of sight is still somewhere, and the model's guess is better than no arm.
            limbs.flesh.push([shoulder, Knot { weight: shoulder.weight, ..arm[2] }]);
            let breast = knot(shoulder.at.lerp(chest, 0.5).lerp(hips, 0.14), 0.25 * size, chest_weight);
            let waist = knot(leg[0].at.lerp(hips, 0.45).lerp(chest, 0.36), 0.22 * size, chest_weight);
            limbs.flesh.extend([[breast, waist], [waist, Knot { weight: hips_weight, ..leg[0] }]]);
        }
        limbs.flesh.push([
            knot(chest.lerp(hips, 0.14), 0.3 * size, chest_weight),
            knot(chest.lerp(hips, 0.85), 0.28 * size, chest_weight),
        ]);
        let (ears, _, _) = middle(EARS);
        let face = at(NOSE, 0.0);
        let head = ears.lerp(face.at, 0.3);
        let up = (head - chest).normalize_or_zero() * size;
        limbs.flesh.push([knot(chest, 0.12 * size, chest_weight), knot(head, 0.1 * size, face.weight)]);
        limbs.flesh.push([
            knot(head - 0.07 * up, 0.19 * size, face.weight),
            knot(head + 0.06 * up, 0.235 * size, face.weight),
        ]);
        limbs
    }

    /// The middle lines of the arms, the flanks, the legs and the fingers, where both ends are seen.
    fn lines(&self, radius: f32) -> impl Iterator<Item = [Knot; 2]> {
        let thin = |ends: &[Knot; 2], radius| ends.map(|end| knot(end.at, radius, ends[0].weight.min(ends[1].weight)));
        self.bones
            .iter()
            .chain(&self.flanks)
            .map(move |ends| thin(ends, radius))
            .chain(self.fingers.iter().map(move |ends| thin(ends, 0.6 * radius)))
    }

    /// A body of glass with so many `stars` in it, which wind slowly round the limbs.
    pub fn draw_glowing(&self, canvas: &mut Canvas, moment: &Moment, stars: usize, opacity: f32) {
        let sky = moment.sky;
        for [from, to] in self.bones.iter().chain(&self.flesh) {
            let spread = Vec2::splat(from.radius + 0.25 * from.at.distance(to.at));
            canvas.glow(from.at.midpoint(to.at), spread, sky.aura * (0.11 * opacity * from.weight.min(to.weight)));
        }
        // Glass cannot fade, so a limb that is not seen shrinks into the one that it hangs from.
        let glass = |&[from, to]: &[Knot; 2]| {
            let radius = |end: Knot| end.radius * from.weight / 1.45;
            let to = knot(from.at.lerp(to.at, to.weight), lerp(radius(from), radius(to), to.weight), 1.0);
            (from.weight > 0.0).then_some([knot(from.at, radius(from), 1.0), to])
        };
        let ink = Ink::light(sky.light.lerp(sky.aura, 0.3), 0.85 * opacity).glass();
        canvas.strokes(self.bones.iter().chain(&self.flesh).filter_map(glass), ink);
        canvas.strokes(self.fingers.iter().filter_map(glass), ink);
        // The arms would be lost in front of the trunk.
        canvas.strokes(self.forearms.iter().filter_map(glass), ink.fainter(0.4));

        let count = self.bones.len() + self.flesh.len();
        for (number, &[from, to]) in (0..).zip(self.bones.iter().chain(&self.flesh)) {
            let (length, along) = (from.at.distance(to.at), (to.at - from.at).normalize_or(Vec2::Y));
            let (share, grain) =
                (if (number as usize) < self.bones.len() { 0.8 } else { 1.4 }, 0.8 + 8.0 * from.radius);
            for star in 0..(share * (stars / count) as f32) as u32 {
                let [place, phase, pace, size] = moment.dice(star, 100 + number);
                // Those beyond a limb's ends lie on its round caps.
                let reach = (from.radius + length + to.radius) * place - from.radius;
                let t = (reach / length.max(1e-6)).clamp(0.0, 1.0);
                let girth = (lerp(from.radius, to.radius, t).powi(2) - (reach - t * length).powi(2)).max(0.0).sqrt();
                let (sin, cos) = (moment.turn(7.0 + 9.0 * pace) + TAU * phase).sin_cos();
                let ink = Ink::light(hot(sky.light), opacity * lerp(from.weight, to.weight, t) * (0.55 + 0.45 * cos));
                let at = from.at + along * reach + along.perp() * 0.85 * sin * girth;
                canvas.dot(at, grain * (0.0006 + 0.0013 * size.powi(4)), ink.soft(0.6));
            }
        }
    }
}

pub(super) fn draw_in_look(canvas: &mut Canvas, moment: &Moment, figure: &Figure) {
    let limbs = Limbs::of(canvas, &figure.pose);
    let presence = figure.presence.at(moment.time_s);
    match moment.look {
        Look::Camera => {
            // The dark edge shows it before a white wall.
            canvas.strokes(limbs.lines(0.0036), Ink::paint(Colour::ZERO, 0.2 * presence));
            canvas.strokes(limbs.lines(0.002), Ink::paint(Colour::ONE, 0.7 * presence));
        }
        // The shadow's model loses fingers, and knows nothing of a hand with no body.
        Look::Shadow => canvas.strokes(limbs.fingers, Ink::paint(shadow_colour(moment), 0.97 * presence)),
        Look::Light => {
            let stars = (ALL_STARS / moment.scene.figures.len()).min(MOST_STARS);
            limbs.draw_glowing(canvas, moment, stars, presence);
        }
    }
}
