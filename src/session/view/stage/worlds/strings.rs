//! `strings`: a hand bows a string that reaches from the floor to the ceiling. The section is a veil that sways behind.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

use crate::session::view::canvas::{Canvas, Ink, knot};
use crate::session::view::scene::{Role, Sound};
use crate::session::view::stage::moment::{Moment, deep, hot, rising, size_of};
use crate::settings::{Look, World};

const RESTING_STRINGS: u8 = 17;
const RELEASE_S: f32 = 1.5;
/// A string is drawn at these shares of its widest swing, as the eye sees one that is too quick for it.
const SWINGS: [f32; 6] = [-1.0, -0.8, -0.35, 0.35, 0.8, 1.0];
const VEIL_THREADS: u8 = 5;

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let whole = canvas.whole;
    for string in (0..RESTING_STRINGS).filter(|_| moment.look != Look::Camera) {
        let x = (f32::from(string) + 0.5) / f32::from(RESTING_STRINGS);
        let glint = 0.6 + 0.4 * (moment.turn(9.0) - 5.0 * x).sin();
        let ink = Ink::light(moment.sky.light, 0.12 * glint);
        canvas.curve(4, ink, |y| knot(whole.at(x, y), 0.0006, (PI * y).sin()));
    }
    for (sound, age_s) in moment.sounds().filter(|(sound, _)| sound.world == World::Strings && sound.role != Role::Lead)
    {
        let life = rising(age_s, 0.5) * moment.held(sound, RELEASE_S) * size_of(2.0 * sound.level);
        let [phase] = moment.dice(sound.key.into(), 2);
        // A higher voice lies higher, and has shorter waves.
        let height = (f32::from(sound.key) - 36.0) / 36.0;
        let y = 0.88 - 0.7 * height;
        canvas.glow(whole.at(0.5, y), Vec2::new(0.3 * whole.size().x, 0.08), 0.1 * life * deep(moment.sky.light));
        for thread in (0..VEIL_THREADS).map(|thread| f32::from(thread) / f32::from(VEIL_THREADS)) {
            canvas.curve(48, Ink::light(moment.sky.light, 0.3 * life), |x| {
                let wave = (TAU * (x * (0.8 + height) + phase) - moment.turn(7.0) + 1.1 * thread).sin();
                knot(whole.at(x, y + (0.04 + 0.04 * thread) * wave), 0.0007, (PI * x).sin())
            });
        }
    }
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    let life = rising(age_s, 0.05) * moment.held(sound, if moment.is_crowded() { 0.4 * RELEASE_S } else { RELEASE_S });
    if sound.role != Role::Lead || life == 0.0 {
        return;
    }
    let (whole, at) = (canvas.whole, canvas.place(sound.at));
    let swing =
        0.05 * size_of(sound.level) * life.sqrt() * (1.0 + 0.06 * (moment.turn(0.7) + f32::from(sound.key)).sin());
    // It swings most where it is bowed.
    let bowed = ((at.y - whole.min.y) / whole.size().y).clamp(0.15, 0.85);
    let belly = |y: f32| (0.5 * PI * if y < bowed { y / bowed } else { (1.0 - y) / (1.0 - bowed) }).sin().max(0.0);
    let place = |y: f32, share: f32| Vec2::new(at.x + share * swing * belly(y).powi(2), whole.at(0.0, y).y);
    canvas.glow(at, Vec2::new(0.035, 0.22), 0.2 * life * moment.calm_of(sound.owner) * deep(sound.colour));
    // One that has been let go, or is in a crowd, keeps only its outline.
    let is_plain = moment.is_crowded() || life < 0.5;
    for share in SWINGS.into_iter().filter(|share| !is_plain || share.abs() == 1.0) {
        canvas.curve(24, Ink::light(sound.colour, (0.2 + 0.45 * share * share) * life), |y| {
            knot(place(y, share), 0.0008, belly(y))
        });
    }
    canvas.curve(12, Ink::light(hot(sound.colour), life * life), |y| knot(place(y, 0.0), 0.0016 * belly(y), belly(y)));
}
