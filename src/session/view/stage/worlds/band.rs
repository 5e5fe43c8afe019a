//! `band`: the tune is stars, the chords are spotlights, the bass rolls along the floor and the drums are footlights.

use std::f32::consts::PI;

use glam::Vec2;

use super::{draw_onset, draw_star};
use crate::session::view::canvas::{Canvas, Ink, knot};
use crate::session::view::scene::{Role, Sound};
use crate::session::view::stage::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::settings::World;

const SPOTLIGHTS: u8 = 5;
const FOOTLIGHTS: u8 = 25;
/// Down the stage.
const FLOOR: f32 = 0.95;
const STAR_S: f32 = 2.4;

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let (whole, sky) = (canvas.whole, moment.sky);
    let of = |role| moment.sounds().filter(move |(sound, _)| sound.world == World::Band && sound.role == role);
    for lamp in 0..SPOTLIGHTS {
        let notes = of(Role::Harmony).filter(|(sound, _)| sound.key % SPOTLIGHTS == lamp);
        let total: f32 =
            notes.map(|(sound, age_s)| size_of(sound.level) * rising(age_s, 0.12) * fading(age_s, 2.2)).sum();
        let strength = 0.07 + 0.12 * moment.liveliness + 0.5 * total / (0.7 + total);
        let x = (f32::from(lamp) + 0.5) / f32::from(SPOTLIGHTS);
        let from = whole.at(x, -0.06);
        let slope = 0.7 * (0.5 - x) + 0.2 * (moment.turn(10.0) + 2.2 * f32::from(lamp)).sin();
        let colour = if lamp % 2 == 0 { deep(sky.light) } else { 0.8 * sky.horizon };
        canvas.wash(whole, |place| {
            let way = place - from;
            let off = (way.x - slope * way.y) / (0.025 + 0.15 * way.y);
            colour * (strength * (1.0 - off * off).max(0.0).powi(2) / (0.8 + 2.6 * way.y))
        });
    }
    for light in 0..FOOTLIGHTS {
        // Each drum has its own lights, to both sides. The lowest is in the middle.
        let from_middle = light.abs_diff(FOOTLIGHTS / 2);
        let hits = of(Role::Beat).filter(|(sound, _)| (sound.key / 2 + 2) % 4 == from_middle % 4);
        let strength = hits.map(|(sound, age_s)| size_of(sound.level) * fading(age_s, 0.5)).fold(0.0, f32::max);
        let at = whole.at((f32::from(light) + 0.5) / f32::from(FOOTLIGHTS), FLOOR + 0.02);
        canvas.dot(at, 0.003 + 0.003 * strength, Ink::light(hot(sky.light), 0.25 + strength).soft(0.8));
        let flame = [knot(at, 0.007, 1.0), knot(at - 0.11 * strength * Vec2::Y, 0.001, 0.0)];
        canvas.stroke(flame, Ink::light(sky.light, strength).soft(2.0));
    }
    for (sound, age_s) in of(Role::Bass) {
        let (life, reach) = (fading(age_s, 1.8), 0.1 + 0.5 * rising(age_s, 0.7));
        let height = 0.3 * reach * size_of(sound.level);
        canvas.curve(40, Ink::light(sky.light, 0.8 * life), |along| {
            let (sin, cos) = (PI * along).sin_cos();
            knot(whole.at(0.5 + reach * cos, FLOOR - height * sin), 0.0008 + 0.002 * life * sin, sin)
        });
    }
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    if sound.role == Role::Lead {
        let [side, tilt] = moment.dice(sound.number, 3);
        let at = canvas.place(sound.from) + Vec2::new(0.06 * (side - 0.5), -0.03) * age_s;
        let life = fading(age_s, STAR_S);
        let reach = 0.1 * size_of(sound.level) * (0.3 + 0.7 * life) * (0.4 + 0.6 * rising(age_s, 0.04));
        draw_star(canvas, at, reach, 0.5 * (tilt - 0.5) * age_s, sound.colour, (1.5 * life).min(1.0));
        draw_onset(canvas, sound, age_s, 0.07);
    }
}
