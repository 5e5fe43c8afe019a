//! `piano`: each note is a lantern that floats up from the hand, and its key shines on a keyboard along the floor.

use std::f32::consts::TAU;

use glam::Vec2;

use super::draw_onset;
use crate::session::view::canvas::{Bounds, Canvas, Ink, knot};
use crate::session::view::scene::{Role, Sound};
use crate::session::view::stage::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::settings::{Look, World};

/// The MIDI notes of the keyboard: five octaves up from a C.
const KEYS: std::ops::RangeInclusive<u8> = 36..=96;
const WHITE_KEYS: f32 = 36.0;
/// The middle of each key of an octave, in white keys from the first C's.
const OFFSETS: [f32; 12] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0];
const KEY_HEIGHT: f32 = 0.05;
const LANTERN_S: f32 = 3.8;

/// A key that is off the keyboard is shown at the nearest end.
fn key_bounds(whole: Bounds, key: u8) -> (Bounds, bool) {
    let key = key.clamp(*KEYS.start(), *KEYS.end()) - KEYS.start();
    let offset = 7.0 * f32::from(key / 12) + OFFSETS[usize::from(key % 12)];
    let is_black = offset.fract() > 0.0;
    let width = whole.size().x / WHITE_KEYS;
    let size =
        if is_black { Vec2::new(0.56 * width, 0.62 * KEY_HEIGHT) } else { Vec2::new(0.94 * width, 1.2 * KEY_HEIGHT) };
    let top = whole.at((offset + 0.5) / WHITE_KEYS, 1.0) - KEY_HEIGHT * Vec2::Y;
    (Bounds::around(top + 0.5 * size.y * Vec2::Y, size), is_black)
}

/// How brightly a note still shines. It dies away by itself, and sooner when the pedal is lifted.
fn life(moment: &Moment, sound: &Sound, age_s: f32) -> f32 {
    fading(age_s, LANTERN_S) * moment.held(sound, 2.5)
}

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let mut newest = [None; 128];
    for (sound, age_s) in moment.sounds().filter(|(sound, _)| sound.world == World::Piano) {
        newest[usize::from(sound.key.clamp(*KEYS.start(), *KEYS.end()))] = Some((sound, age_s));
    }
    let ivory = if moment.look == Look::Shadow { 0.45 * moment.sky.middle } else { 0.06 + 0.16 * moment.sky.aura };
    for draws_black in [false, true] {
        for key in KEYS {
            let (bounds, is_black) = key_bounds(canvas.whole, key);
            if is_black != draws_black {
                continue;
            }
            // A real room has enough in it, so there only the keys that sound are seen.
            if moment.look != Look::Camera {
                let ink = if is_black { Ink::paint(0.2 * moment.sky.top, 0.95) } else { Ink::paint(ivory, 0.82) };
                canvas.plate(bounds, 0.002, ink);
            }
            if let Some((sound, age_s)) = newest[usize::from(key)] {
                let (life, size) = (life(moment, sound, age_s).powi(2), size_of(sound.level));
                canvas.plate(bounds, 0.002, Ink::light(sound.colour, 0.9 * life));
                let (foot, height) = (bounds.at(0.5, 0.0), 0.6 * size * rising(age_s, 0.25));
                canvas.glow(foot, Vec2::new(0.02, 0.4 * height), 0.3 * life * deep(sound.colour));
                let beam = [knot(foot, 0.0014, 1.0), knot(foot - height * Vec2::Y, 0.0006, 0.0)];
                canvas.stroke(beam, Ink::light(sound.colour, 0.7 * life));
            }
        }
    }
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    let (life, size) =
        (life(moment, sound, if moment.is_crowded() { 2.2 * age_s } else { age_s }), size_of(sound.level));
    let [phase, side, pace] = moment.dice(sound.number, 1);
    let is_bass = sound.role == Role::Bass;
    let drift = Vec2::new(
        0.1 * (side - 0.5) * age_s + 0.008 * ((1.6 * age_s + TAU * phase).sin() - (TAU * phase).sin()),
        -(0.045 + 0.06 * pace) * age_s,
    );
    let at = canvas.place(sound.from) + if is_bass { -0.6 * drift } else { drift };
    // A lower note is a larger lantern.
    let radius = 0.064
        * size
        * (1.5 - f32::from(sound.key) / 110.0)
        * (0.35 + 0.65 * rising(age_s, 0.08))
        * (1.0 + 0.12 * age_s);
    canvas.glow(at, Vec2::splat(1.2 * radius), 0.2 * life * deep(sound.colour));
    canvas.dot(at, radius / 1.45, Ink::light(sound.colour, life).glass());
    canvas.dot(at, 0.2 * radius * life, Ink::light(hot(sound.colour), 1.2 * life).soft(1.4));
    if !is_bass {
        draw_onset(canvas, sound, age_s, 0.11);
    }
}
