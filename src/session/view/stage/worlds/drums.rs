//! `drums`: a hit bursts into sparks. Its pad warms slowly, so that a roll makes it glow and not flash.

use std::f32::consts::TAU;

use glam::Vec2;

use super::{draw_onset, is_played};
use crate::session::view::canvas::{Bounds, Canvas, Colour, Ink, knot};
use crate::session::view::scene::Sound;
use crate::session::view::stage::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::settings::{Look, Settings, World};

const GAP: f32 = 0.012;
const CORNER: f32 = 0.04;
const WARM_S: f32 = 1.6;
const BURST_S: f32 = 1.1;
/// Of a lone hit. One in a roll has fewer.
const SPARKS: f32 = 44.0;

/// Each pad's place. There are none unless somebody plays the drums.
pub fn pad_bounds(canvas: &Canvas, moment: &Moment) -> Vec<Bounds> {
    let Settings { music, mapping, .. } = moment.settings;
    let drummer = music.players.iter().find(|player| player.world.unwrap_or(music.world) == World::Drums);
    let range = drummer.and_then(|player| player.range).unwrap_or(mapping.range);
    let place = |shares| canvas.place(range.place(shares));
    let pads = music.pads.iter().filter(|_| is_played(moment, World::Drums));
    let bounds = pads
        .map(|pad| Bounds { min: place([pad.area.left, pad.area.top]), max: place([pad.area.right, pad.area.bottom]) });
    bounds.map(|bounds| bounds.grown(-GAP.min(0.1 * bounds.size().min_element()))).collect()
}

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    for (pad, bounds) in pad_bounds(canvas, moment).into_iter().enumerate() {
        let hits = moment.sounds().filter(|(sound, _)| sound.pad == Some(pad));
        let heat = |(sound, age_s): (&Sound, f32)| size_of(sound.level) * rising(age_s, 0.04) * fading(age_s, WARM_S);
        let light: Colour = hits.clone().map(|hit| hit.0.colour * heat(hit)).sum();
        let total: f32 = hits.map(heat).sum();
        let (warmth, colour) = (total / (0.6 + total), (light + 0.1 * moment.sky.light) / (total + 0.1));
        let (centre, radius) = (bounds.centre(), 0.42 * bounds.size().min_element());
        canvas.glow(centre, 0.26 * bounds.size(), 0.42 * warmth * deep(colour));
        if moment.look == Look::Camera {
            // The dark edge shows it before a white wall.
            canvas.frame(bounds, CORNER, 0.003, Ink::paint(Colour::ZERO, 0.25));
            canvas.frame(bounds, CORNER, 0.0016, Ink::paint(colour, 0.9));
            continue;
        }
        canvas.frame(bounds, CORNER, 0.0007, Ink::light(colour, 0.1 + 0.5 * warmth));
        canvas.dot(centre, radius, Ink::paint(0.5 * moment.sky.top, 0.3 * (1.0 - warmth)));
        canvas.dot(centre, radius / 1.47, Ink::light(colour, 0.14 + 0.3 * warmth).glass());
        // The rings of a drum's skin, which swell while it rings.
        for (ring, share) in [(0.0, 1.0), (1.0, 0.94), (2.0, 0.66), (3.0, 0.4), (4.0, 0.16)] {
            let swell = 1.0 + 0.03 * warmth * (moment.turn(0.8) + 1.3 * ring).sin() + 0.015 * moment.breath();
            let ink = Ink::light(colour, (0.08 + 0.2 * share * share) * (0.8 + 2.5 * warmth));
            canvas.ring(centre, Vec2::splat(radius * share * swell), if ring == 0.0 { 0.0016 } else { 0.0007 }, ink);
        }
    }
}

pub fn draw_sound(canvas: &mut Canvas, moment: &Moment, sound: &Sound, age_s: f32) {
    if age_s >= BURST_S {
        return;
    }
    let (at, size) = (canvas.place(sound.from), size_of(sound.level));
    draw_onset(canvas, sound, age_s, 0.2 * sound.leisure);
    canvas.dot(
        at,
        0.04 * size * (0.4 + 0.6 * sound.leisure),
        Ink::light(hot(sound.colour), fading(age_s, 0.35)).soft(2.0),
    );
    for spark in 0..(SPARKS * (0.3 + 0.7 * sound.leisure)) as u32 {
        let [angle, pace, lasts] = moment.dice(sound.number, 10 + spark);
        let way = Vec2::from_angle(TAU * angle) * size * (0.07 + 0.26 * pace);
        let place = |age_s: f32| at + way * rising(age_s, 0.2) + 0.07 * age_s * age_s * Vec2::Y;
        let streak = [knot(place(0.6 * age_s - 0.01), 0.0004, 0.0), knot(place(age_s), 0.0012 + 0.0014 * lasts, 1.0)];
        let colour = sound.colour.lerp(hot(sound.colour), pace);
        canvas.stroke(streak, Ink::light(colour, 1.5 * fading(age_s, BURST_S * (0.5 + 0.5 * lasts))));
    }
}
