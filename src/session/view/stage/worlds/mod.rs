//! Each world's picture: its scenery, which lies behind the people, and its sounds, which lie before them.

mod band;
mod drums;
mod piano;
mod solo;
mod song;
mod strings;
mod tone;
mod water;

use glam::Vec2;

pub use drums::pad_bounds;

use super::moment::{Moment, deep, fading, hot, rising, size_of};
use crate::session::view::canvas::{Canvas, Colour, Ink, knot};
use crate::session::view::scene::{Role, Sound};
use crate::settings::World;

/// Whether it is everybody's world, or any player's.
fn is_played(moment: &Moment, world: World) -> bool {
    let music = &moment.settings.music;
    !moment.settings.picture.is_heard()
        && (music.world == world || music.players.iter().any(|player| player.world == Some(world)))
}

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    type Drawing = fn(&mut Canvas, &Moment);
    let sceneries: [(World, Drawing); 7] = [
        (World::Water, water::draw_scenery),
        (World::Strings, strings::draw_scenery),
        (World::Band, band::draw_scenery),
        (World::Song, song::draw_scenery),
        (World::Piano, piano::draw_scenery),
        (World::Drums, drums::draw_scenery),
        (World::None, tone::draw_scenery),
    ];
    for (world, draw) in sceneries {
        if is_played(moment, world) {
            draw(canvas, moment);
        }
    }
}

pub fn draw_sounds(canvas: &mut Canvas, moment: &Moment) {
    for (sound, age_s) in moment.sounds() {
        let draw = match sound.world {
            _ if sound.role == Role::Call || moment.scene.guidance.is_some() => tone::draw_sound,
            _ if moment.settings.picture.is_heard() => piano::draw_sound,
            World::None => tone::draw_sound,
            World::Piano => piano::draw_sound,
            World::Strings => strings::draw_sound,
            World::Drums => drums::draw_sound,
            World::Band => band::draw_sound,
            World::Water => water::draw_sound,
            World::Song => song::draw_sound,
            World::Solo => solo::draw_sound,
        };
        draw(canvas, moment, sound, age_s);
    }
}

/// The ring that spreads from a note as it begins, to at most this radius.
fn draw_onset(canvas: &mut Canvas, sound: &Sound, age_s: f32, reach: f32) {
    const LASTS_S: f32 = 0.8;
    let radius = 0.012 + reach * size_of(sound.level) * (0.4 + 0.6 * sound.leisure) * rising(age_s, 0.22);
    let life = fading(age_s, LASTS_S);
    canvas.ring(
        canvas.place(sound.from),
        Vec2::splat(radius),
        0.0007 + 0.0016 * life,
        Ink::light(sound.colour, life * (0.3 + 0.7 * sound.leisure)),
    );
}

/// A point of light with four rays, which reach this far.
fn draw_star(canvas: &mut Canvas, at: Vec2, reach: f32, angle: f32, colour: Colour, strength: f32) {
    let ray = |way: Vec2| [knot(at, 0.055 * reach, 1.0), knot(at + reach * way, 0.0003, 0.3)];
    let way = Vec2::from_angle(angle);
    canvas.glow(at, Vec2::splat(0.6 * reach), 0.2 * strength * deep(colour));
    canvas.dot(at, 0.24 * reach, Ink::light(colour, 0.7 * strength).soft(2.0));
    canvas.strokes(
        [0.7 * way, way.perp(), -0.7 * way, -way.perp()].map(ray),
        Ink::light(hot(colour), strength).soft(0.6),
    );
}
