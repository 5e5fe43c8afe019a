//! An empty stage shows what to do, without words: a faint figure waves, and leaves a ribbon as a visitor would.

use std::f64::consts::TAU;

use glam::Vec2;

use super::figure::Limbs;
use super::moment::Moment;
use super::ribbons::{draw_orb, draw_ribbon};
use crate::base::body::point::{ANKLES, EARS, ELBOWS, HIPS, INDEX_FINGERS, KNEES, NOSE, SHOULDERS, TOES, WRISTS};
use crate::base::body::{BODY_POINTS, Landmark, Pose};
use crate::session::view::canvas::{Canvas, Ink};
use crate::session::view::scene::{TRAIL_S, TrailPoint};
use crate::settings::Look;

/// The arms rise and fall once in this time, which is one breath of the stage.
const WAVE_S: f64 = 6.0;
const RIBBON_POINTS: u8 = 30;
/// Each joint of the trunk and the legs, as its distance from the middle of the stage and its place down it.
const STANDING: [([usize; 2], f32, f32); 6] = [
    (EARS, 0.025, 0.305),
    (SHOULDERS, 0.066, 0.375),
    (HIPS, 0.032, 0.575),
    (KNEES, 0.04, 0.725),
    (ANKLES, 0.046, 0.865),
    (TOES, 0.064, 0.888),
];
/// Each joint of an arm, the length of the bone before it, and how many seconds it follows the shoulder.
const ARM: [([usize; 2], f32, f64); 3] = [(ELBOWS, 0.112, 0.0), (WRISTS, 0.102, 0.35), (INDEX_FINGERS, 0.04, 0.6)];

pub fn waving_body(time_s: f64, aspect: f32) -> [Landmark; BODY_POINTS] {
    let swing = |lag_s: f64| (TAU * (time_s - lag_s) / WAVE_S).sin() as f32;
    let landmark = |at: Vec2| Landmark { x: 0.5 + at.x / aspect, y: at.y, z: 0.0, visibility: 1.0 };
    let swayed = |x: f32, y: f32| Vec2::new(x - 0.07 * (0.75 - y).max(0.0) * swing(0.0), y);
    let mut body = [Landmark::default(); BODY_POINTS];
    body[NOSE] = landmark(swayed(0.0, STANDING[0].2));
    for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
        for (points, x, y) in STANDING {
            body[points[side]] = landmark(swayed(sign * x, y));
        }
        let mut at = swayed(sign * STANDING[1].1, STANDING[1].2);
        for (points, length, lag_s) in ARM {
            let raised = 1.45 + (0.95 + 0.6 * lag_s as f32) * sign * swing(lag_s);
            at += length * Vec2::new(sign * raised.sin(), raised.cos());
            body[points[side]] = landmark(at);
        }
    }
    body
}

pub fn draw(canvas: &mut Canvas, moment: &Moment) {
    let (presence, aspect) = (moment.scene.invitation.at(moment.time_s), moment.scene.aspect);
    let colour = moment.sky.light;
    if presence < 0.01 {
        return;
    }
    // A ghost does not belong in a picture of the real room.
    if moment.look == Look::Camera {
        for (radius, opacity) in [(0.07, 0.7), (0.1, 0.35)] {
            let radii = Vec2::splat(radius * (1.0 + 0.3 * moment.breath()));
            canvas.ring(canvas.field.centre(), radii, 0.0016, Ink::light(colour, opacity * presence));
        }
        return;
    }
    let body = waving_body(moment.time_s, aspect);
    let limbs = Limbs::of(canvas, &Pose { person: 0, body: Some(body), hands: [None; 2], face: None });
    limbs.draw_glowing(canvas, moment, 700, presence * (0.7 + 0.25 * moment.breath()));
    for hand in INDEX_FINGERS {
        let point = |step: u8| {
            let time_s = moment.time_s - TRAIL_S * f64::from(step) / f64::from(RIBBON_POINTS);
            let Landmark { x, y, .. } = waving_body(time_s, aspect)[hand];
            TrailPoint { time_s, place: [x, y], loudness: 0.45 }
        };
        let points: Vec<TrailPoint> = (0..=RIBBON_POINTS).rev().map(point).collect();
        draw_ribbon(canvas, moment, &points, colour, 9, [0.8 * presence, 1.0]);
        draw_orb(canvas, canvas.place([body[hand].x, body[hand].y]), colour, 0.1, [0.8 * presence, 1.0]);
    }
}
