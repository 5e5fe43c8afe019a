//! The plain voices: a wave runs out from each mover, shorter for a higher note and taller for a louder one.

use glam::Vec2;

use super::draw_onset;
use crate::session::view::canvas::{Canvas, Ink, knot};
use crate::session::view::scene::Sound;
use crate::session::view::stage::moment::Moment;
use crate::settings::World;

/// How far a wave reaches to each side, and the radians in that length at the lowest note and at the highest.
const REACH: f32 = 0.55;
const RADIANS: [f32; 2] = [12.0, 48.0];

pub fn draw_scenery(canvas: &mut Canvas, moment: &Moment) {
    let markers = &moment.scene.markers;
    let lines = if moment.is_crowded() { &[1.0][..] } else { &[1.0, 0.62, 0.28] };
    for marker in markers.iter().filter(|marker| marker.world == World::None) {
        let (at, loudness) = (canvas.place(marker.place()), marker.loudness.at(moment.time_s));
        let radians = RADIANS[0] * (RADIANS[1] / RADIANS[0]).powf(marker.cue.height);
        for &share in lines {
            let ink = Ink::light(
                marker.colour(),
                (4.0 * loudness).min(1.0) * 0.7 * share * moment.calm_of(Some(marker.mover.id)),
            );
            canvas.curve(110, ink, |along| {
                let side = 2.0 * along - 1.0;
                let swell = (1.0 - side * side).powi(3);
                let wave = (radians * side.abs() - moment.turn(0.9) + 1.2 * share).sin() * (8.0 * side.abs()).min(1.0);
                knot(at + Vec2::new(REACH * side, 0.075 * loudness * share * swell * wave), 0.001, swell.sqrt())
            });
        }
    }
}

pub fn draw_sound(canvas: &mut Canvas, _: &Moment, sound: &Sound, age_s: f32) {
    draw_onset(canvas, sound, age_s, 0.08);
}
