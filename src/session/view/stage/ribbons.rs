//! What a movement leaves in the air, and the light at its head.

use std::f32::consts::TAU;

use glam::Vec2;

use super::moment::{Moment, deep, fading, hot};
use crate::session::view::canvas::{Canvas, Colour, Ink, knot};
use crate::session::view::scene::{TRAIL_S, Trail, TrailPoint};
use crate::settings::Look;

/// The threads of all ribbons together, and of one. A crowd's ribbons are plainer, which bounds the cost.
const ALL_THREADS: usize = 36;
const MOST_THREADS: usize = 9;
/// A ribbon is cut into straight pieces of about this length.
const PIECE: f32 = 0.012;
const MOST_PIECES_A_FRAME: f32 = 6.0;
/// A ribbon twists once in this time of its mover's way.
const TWIST_S: f64 = 1.1;

/// A point of a ribbon's middle line.
#[derive(Clone, Copy)]
struct Stitch {
    at: Vec2,
    /// At right angles to the way.
    across: Vec2,
    age_s: f32,
    loudness: f32,
    twist: f32,
}

impl Stitch {
    fn life(&self) -> f32 {
        (1.0 - self.age_s / TRAIL_S as f32).clamp(0.0, 1.0)
    }

    /// A silent mover leaves almost nothing.
    fn strength(&self) -> f32 {
        self.life() * (0.08 + 3.0 * self.loudness).min(1.0)
    }
}

/// A smooth curve along the points (a quadratic B-spline), which also calms a tracker's jitter.
fn stitches(canvas: &Canvas, time_s: f64, points: &[TrailPoint]) -> Vec<Stitch> {
    let point = |at: usize| points[at.saturating_sub(1).min(points.len() - 1)];
    let mut stitches: Vec<Stitch> = Vec::new();
    for at in 0..=points.len() {
        let three = [point(at), point(at + 1), point(at + 2)];
        let [a, b, c] = three.map(|point| canvas.place(point.place));
        let pieces = (0.5 * (a.distance(b) + b.distance(c)) / PIECE).ceil().clamp(1.0, MOST_PIECES_A_FRAME);
        for piece in 0..pieces as u8 {
            let t = f32::from(piece) / pieces;
            let weights = [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t];
            let mixed = |of: &dyn Fn(&TrailPoint) -> f32| {
                three.iter().zip(weights).map(|(point, weight)| of(point) * weight).sum()
            };
            let age_s: f32 = mixed(&|point| (time_s - point.time_s) as f32);
            let way = (b - a).lerp(c - b, t);
            stitches.push(Stitch {
                at: weights[0] * a + weights[1] * b + weights[2] * c,
                // It narrows to nothing where the mover turns back, instead of flipping over.
                across: way.perp() / (way.length() + 0.5 * PIECE),
                age_s: age_s.max(0.0),
                loudness: mixed(&|point| point.loudness),
                twist: TAU * ((time_s - f64::from(age_s)) / TWIST_S).fract() as f32,
            });
        }
    }
    // The width changes gradually, from the head back.
    for at in (1..stitches.len()).rev() {
        let newer = stitches[at];
        let older = &mut stitches[at - 1];
        older.across = newer.across.lerp(older.across, 0.3);
        older.loudness += 0.7 * (newer.loudness - older.loudness);
    }
    stitches
}

/// A ribbon of so many `threads`, which part as they age.
pub fn draw_ribbon(
    canvas: &mut Canvas,
    moment: &Moment,
    points: &[TrailPoint],
    colour: Colour,
    threads: usize,
    opacity: f32,
) {
    let stitches = stitches(canvas, moment.time_s, points);
    let line = |radius: f32| {
        stitches.iter().map(move |stitch| {
            knot(stitch.at, radius * (0.4 + stitch.loudness) * stitch.life().powi(2), stitch.strength())
        })
    };
    if moment.look != Look::Camera {
        for pair in stitches.chunks(6) {
            let (first, last) = (pair[0], pair[pair.len() - 1]);
            let light = opacity * first.strength() * first.at.distance(last.at).min(0.1) * 3.2;
            canvas.glow(first.at.midpoint(last.at), Vec2::splat(0.04), deep(colour) * light);
        }
        canvas.stroke(line(0.016), Ink::light(colour, 0.4 * opacity).soft(2.0));
    }
    for thread in 0..threads {
        let share = thread as f32 / threads as f32;
        let knots = stitches.iter().map(|stitch| {
            let width = (0.012 + 0.075 * stitch.loudness) * (stitch.age_s / TRAIL_S as f32).powf(0.6);
            let side = (stitch.twist + 2.6 * share + 1.1 * stitch.age_s).sin() * (0.45 + 0.75 * share);
            knot(stitch.at + stitch.across * width * side, 0.0009, stitch.strength())
        });
        canvas.stroke(knots, Ink::light(colour, (0.85 - 0.45 * share) * opacity));
    }
    canvas.stroke(line(0.0052), Ink::light(if moment.look == Look::Camera { colour } else { hot(colour) }, opacity));
}

/// Sparks that a quick mover sheds.
fn draw_sparks(canvas: &mut Canvas, moment: &Moment, trail: &Trail) {
    for point in &trail.points {
        let [chance, angle, pace, size] = moment.dice((1000.0 * point.time_s).rem_euclid(4e9) as u32, trail.id);
        let age_s = (moment.time_s - point.time_s) as f32;
        if chance < 1.5 * point.loudness {
            let drift =
                Vec2::from_angle(TAU * angle) * 0.07 * pace * age_s.max(0.0).sqrt() + 0.025 * age_s * age_s * Vec2::Y;
            let ink = Ink::light(hot(trail.colour), 1.6 * fading(age_s, TRAIL_S as f32)).soft(1.0);
            canvas.dot(canvas.place(point.place) + drift, 0.001 + 0.002 * size * size, ink);
        }
    }
}

pub fn draw_trails(canvas: &mut Canvas, moment: &Moment) {
    let scene = moment.scene;
    // In an exercise the goal matters, and the way to it must not distract.
    let is_plain = scene.guidance.is_some();
    let threads = if is_plain { 0 } else { (ALL_THREADS / scene.trails.len().max(1)).min(MOST_THREADS) };
    for trail in &scene.trails {
        let points: Vec<TrailPoint> = trail.points.iter().copied().collect();
        draw_ribbon(canvas, moment, &points, trail.colour, threads, 1.0);
        if !is_plain {
            draw_sparks(canvas, moment, trail);
        }
    }
}

/// A hand, or any other mover, as a light that is as large as it is loud.
pub fn draw_orb(canvas: &mut Canvas, at: Vec2, colour: Colour, loudness: f32, opacity: f32) {
    let radius = 0.007 + 0.011 * loudness;
    canvas.glow(at, Vec2::splat(0.035 + 0.04 * loudness), deep(colour) * (0.22 + 0.3 * loudness) * opacity);
    canvas.dot(at, 2.2 * radius, Ink::light(colour, 0.75 * opacity).soft(2.0));
    canvas.dot(at, radius, Ink::light(hot(colour), opacity).soft(0.7));
}

pub fn draw_movers(canvas: &mut Canvas, moment: &Moment) {
    for marker in &moment.scene.markers {
        let (at, colour, loudness) = (canvas.place(marker.place()), marker.colour(), marker.loudness.at(moment.time_s));
        if moment.look != Look::Camera {
            draw_orb(canvas, at, colour, loudness, 1.0);
            continue;
        }
        // The dark edge shows it before a white wall. One that rests is only a ring.
        let radii = Vec2::splat(0.02 + 0.035 * loudness);
        canvas.ring(at, radii, 0.004, Ink::paint(Colour::ZERO, 0.25));
        canvas.ring(at, radii, 0.0021, Ink::paint(colour, 1.0));
        canvas.dot(at, 0.015 * (8.0 * loudness).min(1.0), Ink::paint(colour, 1.0));
    }
}
