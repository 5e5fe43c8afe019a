//! `solo`: a held note is a level beam through the hand. The tune drifts off to the left, as a score of what was played.

use glam::Vec2;

use super::draw_onset;
use crate::session::view::canvas::{Canvas, Ink, knot};
use crate::session::view::scene::Sound;
use crate::session::view::stage::moment::{Moment, deep, hot, rising, size_of};

/// In heights of the stage a second.
const DRIFT: f32 = 0.2;
const SCORE_S: f32 = 4.0;

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    let (whole, size) = (canvas.whole, size_of(sound.level));
    let (from, hand) = (canvas.place(sound.from), canvas.place(sound.at));
    let ended_s = ((moment.time_s - sound.end_s) as f32).max(0.0);
    let head = Vec2::new(hand.x - DRIFT * ended_s, from.y);
    let tail = Vec2::new((head.x - DRIFT * (age_s - ended_s)).max(whole.min.x - 0.1), from.y);
    let (life, radius) = (moment.held(sound, SCORE_S), 0.014 * size);
    canvas.line(tail, head, 2.0 * radius, Ink::light(deep(sound.colour), 0.2 * life).soft(2.0));
    canvas.line(tail, head, 0.8 * radius, Ink::light(sound.colour, life).glass());
    canvas.line(tail, head, 0.15 * radius, Ink::light(hot(sound.colour), life * life));

    let shine = moment.calm_of(sound.owner) * rising(age_s, 0.06) * moment.held(sound, 0.5);
    let centre = Vec2::new(hand.x, from.y);
    canvas.glow(centre, Vec2::new(0.5, 0.03), 0.3 * size * shine * shine * deep(sound.colour));
    for end in [whole.min.x, whole.max.x] {
        let beam = [knot(centre, 0.0018, 1.0), knot(Vec2::new(end, from.y), 0.0007, 0.15)];
        canvas.stroke(beam, Ink::light(hot(sound.colour), 0.8 * shine));
    }
    draw_onset(canvas, sound, age_s, 0.08);
}
