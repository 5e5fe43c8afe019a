//! `water`: the stage is a pool seen at a slant. Each drop spreads rings, and they rock the swell that they pass.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

use crate::session::view::canvas::{Canvas, Ink, knot};
use crate::session::view::scene::Sound;
use crate::session::view::stage::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::settings::{Look, World};

const RIPPLE_S: f32 = 2.6;
/// A ring's height over its width.
const SLANT: f32 = 0.42;
const SWELL_LINES: u8 = 26;
const SWELL_PIECES: usize = 80;
/// Only the newest drops rock the swell, and have more than one ring.
const MOST_FELT: usize = 18;
/// How far to each side of a ring the swell is rocked.
const FELT_WITHIN: f32 = 0.11;

/// Nearly a sine, from two parabolas, which is several times as quick.
#[inline]
fn wave(angle: f32) -> f32 {
    let turns = angle / TAU + 1024.0;
    let half = 1.0 - 2.0 * (turns - turns as i32 as f32);
    4.0 * half * (1.0 - half.abs())
}

fn radius_of(sound: &Sound, age_s: f32) -> f32 {
    0.008 + 0.42 * size_of(sound.level) * rising(age_s, 1.3)
}

fn place_of(canvas: &Canvas, moment: &Moment, sound: &Sound) -> Vec2 {
    canvas.place(sound.from) + 0.04 * (Vec2::from(moment.dice(sound.number, 4)) - 0.5)
}

fn newest<'a>(moment: &Moment<'a>) -> impl Iterator<Item = (&'a Sound, f32)> + use<'a> {
    let drops = moment.sounds().filter(|(sound, age_s)| sound.world == World::Water && *age_s < RIPPLE_S);
    drops.clone().skip(drops.count().saturating_sub(MOST_FELT))
}

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let whole = canvas.whole;
    let drops: Vec<(Vec2, f32, f32)> = newest(moment)
        .map(|(sound, age_s)| {
            let height = size_of(sound.level) * rising(age_s, 0.15) * fading(age_s, RIPPLE_S);
            (place_of(canvas, moment, sound), radius_of(sound, age_s), height)
        })
        .collect();
    let [slow, quick] = [moment.turn(9.0), moment.turn(5.3)];
    let opacity = if moment.look == Look::Camera { 0.35 } else { 0.8 };
    if moment.look != Look::Camera {
        // Sunlight on the pool's floor is brightest where two trains of waves cancel.
        canvas.wash(whole, |place| {
            let nearness = (place.y - whole.min.y) / whole.size().y;
            let (x, y) = ((place.x - whole.centre().x) / (0.45 + nearness), 14.0 * nearness * (2.0 - 0.7 * nearness));
            let waves = wave(8.0 * x + 0.6 * y - slow + 1.2 * wave(y + quick))
                + wave(1.1 * y - 5.0 * x + slow + wave(9.0 * x - quick));
            moment.sky.dusk * (0.17 * nearness * (1.0 + moment.liveliness) / (1.0 + 5.0 * waves * waves))
        });
    }
    for line in 0..SWELL_LINES {
        // The lines are closer together and calmer towards the top, which is further away.
        let nearness = (f32::from(line) + 1.0) / f32::from(SWELL_LINES);
        let y = whole.at(0.0, 0.45 * nearness + 0.55 * nearness * nearness).y;
        let near: Vec<_> =
            drops.iter().filter(|(at, radius, _)| (at.y - y).abs() < SLANT * (radius + FELT_WITHIN)).collect();
        canvas.curve(SWELL_PIECES, Ink::light(moment.sky.light, opacity), |along| {
            let place = Vec2::new(whole.at(along, 0.0).x, y);
            let x = (place.x - whole.centre().x) / (0.45 + nearness);
            let swell = 0.6 * wave(7.0 * x + 11.0 * nearness - slow) + 0.4 * wave(12.0 * x - 23.0 * nearness + quick);
            let mut rocked = 0.0;
            for &&(at, radius, height) in &near {
                let off = (((place - at) / Vec2::new(1.0, SLANT)).length() - radius) / FELT_WITHIN;
                if off.abs() < 1.0 {
                    rocked += height * (1.0 - off * off).powi(2) * wave(PI * (off + 0.5));
                }
            }
            let rocked = rocked / (1.0 + 0.6 * rocked.abs());
            let lift = (0.003 + 0.013 * nearness) * (1.0 + 0.8 * moment.liveliness) * swell + 0.02 * rocked;
            // The crests catch the light.
            let shine = 0.05 + 0.42 * (0.5 + 0.5 * swell).powi(4) * (0.4 + nearness) + 0.5 * rocked.max(0.0);
            knot(place - lift * Vec2::Y, 0.0006 + 0.0007 * nearness, shine)
        });
    }
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    let (at, life, size) = (place_of(canvas, moment, sound), fading(age_s, RIPPLE_S), size_of(sound.level));
    if life == 0.0 {
        return;
    }
    let colour = sound.colour.lerp(moment.sky.light, rising(age_s, 1.5));
    let is_new = newest(moment).next().is_none_or(|(oldest, _)| oldest.number <= sound.number);
    for (ring, strength) in [(0.0, 0.9), (1.0, 0.5), (2.0, 0.25)].into_iter().take(if is_new { 3 } else { 1 }) {
        let age_s = age_s - 0.16 * ring;
        if age_s >= 0.0 {
            let ink = Ink::light(colour, strength * life * life.sqrt());
            canvas.ring(at, radius_of(sound, age_s) * Vec2::new(1.0, SLANT), 0.001 + 0.0016 * life, ink);
        }
    }
    canvas.glow(at, Vec2::new(0.1, 0.05) * size, 0.1 * life * deep(colour));
    // A splash: a few droplets leap, and fall back.
    const LEAP_S: f32 = 0.7;
    for droplet in (0..3).filter(|_| age_s < LEAP_S) {
        let [angle, height] = moment.dice(sound.number, 20 + droplet);
        let flown = age_s / LEAP_S;
        let way = Vec2::new(0.06 * (TAU * angle).cos() * flown, -(0.15 + 0.3 * height) * flown * (1.0 - flown));
        canvas.dot(at + size * way, 0.0015 + 0.002 * size, Ink::light(hot(colour), 1.0 - flown * flown).soft(0.8));
    }
}
