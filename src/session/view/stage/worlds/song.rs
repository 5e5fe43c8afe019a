//! `song`: a sun crosses the sky as the song goes on. Each note of the tune flies up to it from the hand.

use std::f32::consts::PI;

use glam::Vec2;

use super::{draw_onset, draw_star};
use crate::session::view::canvas::{Bounds, Canvas, Ink, knot};
use crate::session::view::scene::{Role, Sound};
use crate::session::view::stage::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::sound::music::Progress;

/// The sun's way has a bead for each note, or this many.
const MOST_BEADS: usize = 72;
const FLIGHT_S: f32 = 1.1;

/// The sun's place when this share of the song has been played.
fn on_the_way(whole: Bounds, share: f32) -> Vec2 {
    let angle = PI * (0.1 + 0.8 * share);
    whole.at(0.5 - 0.47 * angle.cos(), 0.8 - 0.7 * angle.sin())
}

/// The share that has been played, and the number of beads.
fn progress(moment: &Moment) -> (f32, usize) {
    match moment.scene.progress {
        Some(Progress::Notes { played, total }) => (played as f32 / total.max(1) as f32, total.clamp(1, MOST_BEADS)),
        Some(Progress::Seconds { played, total }) => (played / total.max(1e-3), MOST_BEADS),
        None => (0.0, MOST_BEADS),
    }
}

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let (whole, light) = (canvas.whole, moment.sky.light);
    let (played, beads) = progress(moment);
    canvas.curve(64, Ink::light(light, 0.12), |share| knot(on_the_way(whole, share), 0.0007, 1.0));
    let done = |radius: f32| {
        move |share: f32| knot(on_the_way(whole, share * played), radius * (0.4 + 0.6 * share), 0.4 + 0.6 * share)
    };
    canvas.curve(64, Ink::light(deep(light), 0.4).soft(2.0), done(0.009));
    canvas.curve(64, Ink::light(hot(light), 0.9), done(0.0018));
    for bead in 0..=beads {
        let share = bead as f32 / beads as f32;
        let (radius, strength) = if share <= played { (0.0038, 1.0) } else { (0.0022, 0.4) };
        canvas.dot(on_the_way(whole, share), radius, Ink::light(light, strength).soft(0.5));
    }
    let (sun, shine) = (on_the_way(whole, played), 0.55 + 0.1 * moment.breath() + 0.8 * moment.liveliness);
    canvas.glow(sun, Vec2::splat(0.16), 0.2 * shine * deep(light));
    canvas.glow(sun, Vec2::splat(0.045), 0.7 * shine * deep(light));
    canvas.dot(sun, 0.02, Ink::light(hot(light), 1.0).soft(0.35));
    canvas.ring(sun, Vec2::splat(0.03 + 0.016 * shine), 0.0007, Ink::light(light, 0.5));
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    let (whole, size) = (canvas.whole, size_of(sound.level));
    if sound.role != Role::Lead {
        // The accompaniment comes out as stars, a higher note higher in the sky.
        let [x, y] = moment.dice(sound.number, 5);
        let height = ((f32::from(sound.key) - 30.0) / 50.0).clamp(0.0, 1.0);
        let at = whole.at(0.05 + 0.9 * x, 0.72 - 0.65 * height + 0.12 * y);
        return draw_star(canvas, at, 0.04 * size, 0.0, moment.sky.light, rising(age_s, 0.04) * fading(age_s, 3.0));
    }
    let (from, sun) = (canvas.place(sound.from), on_the_way(whole, progress(moment).0));
    let bend = Vec2::new(from.x + 0.25 * (from.x - sun.x), sun.y.min(from.y) - 0.12);
    let place = |age_s: f32| {
        let flown = (age_s / FLIGHT_S).clamp(0.0, 1.0);
        let flown = flown * flown * (3.0 - 2.0 * flown);
        from.lerp(bend, flown).lerp(bend.lerp(sun, flown), flown)
    };
    let life = fading(age_s - FLIGHT_S, 0.5);
    draw_onset(canvas, sound, age_s, 0.12);
    canvas.curve(24, Ink::light(sound.colour, 0.9 * life), |share| {
        knot(place(age_s - 0.4 * (1.0 - share)), 0.003 * size * share, share)
    });
    draw_star(canvas, place(age_s), 0.07 * size, 1.5 * age_s, sound.colour, life);
}
