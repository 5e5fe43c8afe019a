//! What is behind everything when the camera is not shown: a sky, dust in the air, and people's shadows.

use std::f32::consts::TAU;

use glam::Vec2;

use super::moment::{Moment, hot};
use crate::base::units::lerp;
use crate::session::view::canvas::{Bounds, Canvas, Colour, Ink, neighbours};
use crate::session::view::shot::Shadow;
use crate::settings::Look;

const MOTES: u32 = 70;

pub fn draw(canvas: &mut Canvas, moment: &Moment) {
    let (whole, sky) = (canvas.whole, moment.sky);
    let idle = moment.scene.invitation.at(moment.time_s);
    let level = 0.88 + 0.2 * moment.liveliness + (0.04 + 0.12 * idle) * moment.breath();
    let sun = Vec2::new(0.5 + 0.08 * moment.turn(53.0).sin(), 1.08);
    canvas.wash(whole, |place| {
        let shares = (place - whole.min) / whole.size();
        let dawn = (1.0 - ((shares - sun) * Vec2::new(0.8, 1.05)).length_squared()).max(0.0).powi(3);
        let corners = 1.0 - 0.9 * (shares - Vec2::new(0.5, 0.6)).length_squared();
        let colour = if moment.look == Look::Shadow {
            let evening = sky.top.lerp(sky.middle, shares.y * (2.0 - shares.y));
            evening.lerp(1.05 * sky.dusk, dawn * (2.0 - dawn)).lerp(1.45 * sky.horizon, 0.8 * dawn.powi(4))
        } else {
            0.36 * sky.top + (0.035 * shares.y + 0.17 * dawn) * sky.aura
        };
        colour * level * corners
    });
    for (side, period_s) in [(0.2, 41.0), (0.8, 67.0)] {
        let drift = Vec2::from_angle(moment.turn(period_s)) * Vec2::new(0.2, 0.1);
        canvas.glow(whole.at(side, 0.4) + drift, Vec2::new(0.35, 0.22), 0.045 * level * sky.aura);
    }
    for mote in 0..MOTES {
        let [x, phase, nearness, pace] = moment.dice(mote, 0);
        let risen = (moment.turn(60.0 + 90.0 * pace) / TAU + phase).fract();
        let sway = 0.03 * (moment.turn(11.0 + 9.0 * pace) + TAU * x).sin();
        let twinkle = 0.65 + 0.35 * (moment.turn(3.0 + 4.0 * phase) + TAU * pace).sin();
        let strength = (0.5 * TAU * risen).sin() * twinkle;
        let at = whole.at(x, 1.0 - risen) + sway * Vec2::X;
        // The few that are near are out of focus.
        if nearness > 0.86 {
            canvas.dot(at, 0.008 + 0.012 * pace, Ink::light(sky.light, 0.06 * strength).soft(0.5));
        } else {
            canvas.dot(at, 0.0008 + 0.0013 * nearness, Ink::light(sky.light, 0.5 * strength).soft(1.0));
        }
    }
}

pub fn shadow_colour(moment: &Moment) -> Colour {
    0.3 * moment.sky.top
}

/// Dark, with a bright rim, and lit from behind by as much as there is movement.
pub fn draw_shadow(canvas: &mut Canvas, moment: &Moment, shadow: &Shadow, bounds: Bounds) {
    let light = moment.sky.dusk.lerp(moment.sky.horizon, 0.6) * (0.5 + 0.5 * moment.liveliness);
    // Where the stage is wider than the camera's picture, the halo ends softly at the picture's edge.
    const EDGE: f32 = 0.06;
    let halo = &shadow.halo;
    let (cells, width) = (halo.as_raw(), halo.width() as usize);
    canvas.wash(bounds.grown(EDGE), |place| {
        let within = place.clamp(bounds.min, bounds.max);
        let shares = (within - bounds.min) / bounds.size();
        let (left, right, across) = neighbours(shares.x, width);
        let (above, below, down) = neighbours(shares.y, halo.height() as usize);
        let along = |row: usize| lerp(cells[row * width + left].into(), cells[row * width + right].into(), across);
        let level = lerp(along(above), along(below), down) / 255.0;
        light * level * (1.0 - within.distance(place) / EDGE).max(0.0).powi(2)
    });
    canvas.stencil(&shadow.shape, bounds, [0.03, 0.5], Ink::light(hot(moment.sky.horizon), 0.4));
    canvas.stencil(&shadow.shape, bounds, [0.22, 0.66], Ink::paint(shadow_colour(moment), 0.97));
}
