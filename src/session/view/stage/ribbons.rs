//! What a movement leaves in the air, and the light at its head.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::moment::{Moment, deep, fading, hot};
use crate::session::view::canvas::{Canvas, Colour, Ink, knot};
use crate::session::view::scene::{TRAIL_S, Trail, TrailPoint};
use crate::settings::Look;

/// The threads of all ribbons together, and of one. A crowd's ribbons are plainer, which bounds the cost.
const ALL_THREADS: usize = 26;
const MOST_THREADS: usize = 13;
/// A ribbon is cut into straight pieces of about this length.
const PIECE: f32 = 0.02;
const MOST_PIECES_A_FRAME: f32 = 6.0;
/// A ribbon twists once in this time of its mover's way.
const TWIST_S: f32 = 2.3;
/// A ribbon is smoothed once more for each so many seconds of its age, so that a tracker's jitter melts away.
const MELTING_S: f32 = 0.06;
const MOST_SMOOTHINGS: u8 = 10;
/// How far a ribbon has risen, as smoke does, at the end of its life.
const RISE: f32 = 0.05;

/// A point of a ribbon's middle line.
#[derive(Clone, Copy)]
struct Stitch {
    at: Vec2,
    age_s: f32,
    loudness: f32,
}

impl Stitch {
    fn mixed(three: [Self; 3], weights: Vec3) -> Self {
        let mixed = |of: fn(Self) -> f32| weights.dot(three.map(of).into());
        let at = Vec2::new(mixed(|stitch| stitch.at.x), mixed(|stitch| stitch.at.y));
        Self { at, age_s: mixed(|stitch| stitch.age_s), loudness: mixed(|stitch| stitch.loudness) }
    }

    fn life(&self) -> f32 {
        (1.0 - self.age_s / TRAIL_S as f32).clamp(0.0, 1.0)
    }

    /// A silent mover leaves almost nothing.
    fn strength(&self) -> f32 {
        self.life() * (2.0 - self.life()) * (0.05 + 3.0 * self.loudness).min(1.0)
    }
}

/// A smooth curve along the points: a quadratic B-spline.
fn stitches(canvas: &Canvas, time_s: f64, points: &[TrailPoint]) -> Vec<Stitch> {
    let stitch = |point: &TrailPoint| {
        let age_s = (time_s - point.time_s).max(0.0) as f32;
        let risen = RISE * (age_s / TRAIL_S as f32).powi(2);
        Stitch { at: canvas.place(point.place) - risen * Vec2::Y, age_s, loudness: point.loudness }
    };
    let mut corners: Vec<Stitch> = points.iter().map(stitch).collect();
    for pass in 0..MOST_SMOOTHINGS {
        let mut before = corners[0];
        for at in 1..corners.len().saturating_sub(1) {
            let three = [std::mem::replace(&mut before, corners[at]), corners[at], corners[at + 1]];
            // Points that are far apart in time are a slow camera's, and no jitter.
            let closeness = (2.0 * MELTING_S / (three[0].age_s - three[2].age_s).max(1e-3)).min(1.0).powi(2);
            let pull = 0.25 * closeness * (corners[at].age_s / MELTING_S - f32::from(pass)).clamp(0.0, 1.0);
            corners[at] = Stitch::mixed(three, Vec3::new(pull, 1.0 - 2.0 * pull, pull));
        }
    }
    let mut stitches = Vec::new();
    for at in 0..=corners.len() {
        let three = [at, at + 1, at + 2].map(|at| corners[at.saturating_sub(2).min(corners.len() - 1)]);
        let length = 0.5 * (three[0].at.distance(three[1].at) + three[1].at.distance(three[2].at));
        let pieces = (length / PIECE).ceil().clamp(1.0, MOST_PIECES_A_FRAME);
        for t in (1..=pieces as u8).map(|piece| f32::from(piece) / pieces) {
            stitches
                .push(Stitch::mixed(three, Vec3::new(0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t)));
        }
    }
    stitches
}

/// A ribbon of so many `threads`, which part as they age. There must be some `points`.
pub fn draw_ribbon(
    canvas: &mut Canvas,
    moment: &Moment,
    points: &[TrailPoint],
    colour: Colour,
    threads: usize,
    [opacity, calm]: [f32; 2],
) {
    let stitches = stitches(canvas, moment.time_s, points);
    let line = |radius: f32| {
        stitches.iter().map(move |stitch| {
            knot(stitch.at, calm * radius * (0.4 + stitch.loudness) * stitch.life().powi(3), stitch.strength())
        })
    };
    if moment.look != Look::Camera {
        for some in stitches.chunks(6) {
            let (first, last) = (some[0], some[some.len() - 1]);
            let light = opacity * first.strength() * first.at.distance(last.at).min(0.1) * 3.0 * calm;
            canvas.glow(first.at.midpoint(last.at), Vec2::splat(0.045), deep(colour) * light);
        }
        // It is blurred, so every third point will do, counted from the head.
        canvas.stroke(line(0.016).rev().step_by(3), Ink::light(colour, 0.4 * opacity).soft(2.0));
    }
    // The threads lie side by side on a bent rod, which turns as the mover goes.
    let rod = |stitch: &Stitch| {
        let angle = moment.turn(TWIST_S) - TAU * stitch.age_s / TWIST_S + 1.2 * stitch.age_s;
        Vec2::from_angle(angle) * (0.015 + 0.11 * stitch.loudness) * (1.0 - stitch.life().powi(3))
    };
    let rods: Vec<Vec2> = stitches.iter().map(rod).collect();
    for thread in 0..threads {
        let side = (2 * thread + 1) as f32 / threads as f32 - 1.0;
        let place = |(stitch, rod): (&Stitch, &Vec2)| {
            knot(
                stitch.at + *rod * side + rod.perp() * 0.45 * side * side,
                0.0008,
                stitch.strength() * stitch.life().sqrt(),
            )
        };
        canvas.stroke(
            stitches.iter().zip(&rods).map(place),
            Ink::light(colour, (0.8 - 0.3 * side.abs()) * opacity * calm),
        );
    }
    canvas.stroke(line(0.0048), Ink::light(if moment.look == Look::Camera { colour } else { hot(colour) }, opacity));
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
        draw_ribbon(canvas, moment, &points, trail.colour, threads, [1.0, trail.calm.at(moment.time_s)]);
        if !is_plain {
            draw_sparks(canvas, moment, trail);
        }
    }
}

/// A hand, or any other mover, as a light that is as large as it is loud.
pub fn draw_orb(canvas: &mut Canvas, at: Vec2, colour: Colour, loudness: f32, [opacity, calm]: [f32; 2]) {
    let radius = 0.007 + 0.011 * loudness * calm * calm;
    canvas.glow(
        at,
        Vec2::splat(0.034 + 0.012 * loudness),
        deep(colour) * (0.24 + 0.2 * loudness) * opacity * calm * calm,
    );
    canvas.dot(at, (1.0 + 1.2 * calm) * radius, Ink::light(colour, 0.75 * opacity).soft(2.0));
    canvas.dot(at, radius, Ink::light(hot(colour), opacity).soft(0.7));
}

pub fn draw_movers(canvas: &mut Canvas, moment: &Moment) {
    for marker in &moment.scene.markers {
        let (at, colour, loudness) = (canvas.place(marker.place()), marker.colour(), marker.loudness.at(moment.time_s));
        if moment.look != Look::Camera {
            draw_orb(canvas, at, colour, loudness, [1.0, moment.calm_of(Some(marker.mover.id))]);
            continue;
        }
        // The dark edge shows it before a white wall. One that rests is only a ring.
        let radii = Vec2::splat(0.02 + 0.035 * loudness);
        canvas.ring(at, radii, 0.004, Ink::paint(Colour::ZERO, 0.25));
        canvas.ring(at, radii, 0.0021, Ink::paint(colour, 1.0));
        canvas.dot(at, 0.015 * (8.0 * loudness).min(1.0), Ink::paint(colour, 1.0));
    }
}
