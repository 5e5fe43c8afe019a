//! An exercise's targets: large, calm shapes. Its words are the window's.

use std::f32::consts::TAU;

use glam::Vec2;

use crate::rehab::Guidance;
use crate::session::view::canvas::{Bounds, Canvas, Colour, Ink, knot, rgb};

const GOAL: Colour = rgb(86, 214, 190);
const ASTRAY: Colour = rgb(255, 200, 100);
/// Falling short is no alarm, so it is pale.
const MISS: Colour = rgb(205, 212, 222);
const REWARD_S: f32 = 0.6;
/// A small range makes small targets, which are drawn no smaller than this.
const LEAST_RADIUS: f32 = 0.016;

pub fn draw(canvas: &mut Canvas, guidance: &Guidance) {
    let radius = guidance.radius.max(LEAST_RADIUS);
    canvas.plate(canvas.whole.grown(0.1), 0.0, Ink::paint(Colour::ZERO, 0.27));
    if let Some(area) = guidance.covered {
        let covered = Bounds { min: canvas.place([area.left, area.top]), max: canvas.place([area.right, area.bottom]) };
        canvas.plate(covered, 0.01, Ink::paint(GOAL, 0.2));
        canvas.frame(covered, 0.01, 0.0024, Ink::paint(GOAL, 1.0));
    }
    let line: Vec<Vec2> = guidance.line.iter().map(|&point| canvas.place(point)).collect();
    for (radius, opacity) in [(radius, 0.16), (0.003, 1.0)] {
        let ink = Ink::paint(if guidance.astray { ASTRAY } else { GOAL }, opacity);
        canvas.stroke(line.iter().map(|&at| knot(at, radius, 1.0)), ink);
    }
    if let Some((at, since_s)) = guidance.hit.filter(|(_, since_s)| *since_s < REWARD_S) {
        let share = since_s / REWARD_S;
        canvas.dot(canvas.place(at), radius * (1.0 + 0.6 * share), Ink::paint(GOAL, 0.8 * (1.0 - share)));
    }
    if let Some((at, held)) = guidance.target {
        let (at, radius) = (canvas.place(at), if line.is_empty() { radius } else { 0.5 * radius });
        canvas.dot(at, radius, Ink::paint(GOAL, 0.3 + 0.3 * held));
        canvas.ring(at, Vec2::splat(radius), 0.003, Ink::paint(Colour::ONE, 1.0));
        // The ring closes while the hand holds.
        if held > 0.0 {
            let on_the_ring = |share: f32| at - (radius + 0.014) * Vec2::from_angle(TAU * held * share).perp();
            canvas.curve(48, Ink::paint(GOAL, 1.0), |share| knot(on_the_ring(share), 0.007, 1.0));
        }
    }
    if let Some(at) = guidance.recent_miss() {
        canvas.ring(canvas.place(at), Vec2::splat(radius), 0.003, Ink::paint(MISS, 0.7));
    }
}
