//! The movers that are there, and where movers have lately been.

use std::collections::VecDeque;

use glam::Vec2;

use super::Eased;
use crate::base::mover::Mover;
use crate::base::units::note_name;
use crate::session::pipeline::FrameOutput;
use crate::session::view::canvas::{Colour, rgb};
use crate::settings::World;
use crate::sound::mapping::Cue;

pub const TRAIL_S: f64 = 1.5;
/// A trail has at most one point in this time, however fast the camera is.
const LEAST_STEP_S: f64 = 0.025;
/// Twice the most movers, since a trail outlasts its mover.
const MOST_TRAILS: usize = 32;
/// The time constant with which a mover's size follows its sound.
const LOUDNESS_S: f32 = 0.09;
const CALM_S: f32 = 0.15;
/// Lighter forms of Okabe and Ito's colours, which people with colour blindness can tell apart. Then come paler and
/// deeper ones, so that each of the most players has their own.
const PALETTE: [Colour; 11] = [
    rgb(255, 190, 70),
    rgb(110, 200, 255),
    rgb(70, 220, 170),
    rgb(245, 150, 205),
    rgb(250, 240, 110),
    rgb(255, 135, 90),
    rgb(150, 150, 255),
    rgb(235, 235, 235),
    rgb(170, 240, 140),
    rgb(255, 205, 180),
    rgb(150, 245, 245),
];

/// A mover with what it plays.
#[derive(Clone)]
pub struct Marker {
    pub mover: Mover,
    /// Otherwise it is a voice that routes play alone, and is shown at the place that it plays.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub is_seen: bool,
    pub cue: Cue,
    /// Its player's, or else everybody's.
    pub world: World,
    /// Its cue's amplitude, smoothed.
    pub loudness: Eased,
    colour: usize,
}

impl Marker {
    pub fn colour(&self) -> Colour {
        PALETTE[self.colour % PALETTE.len()]
    }

    pub fn place(&self) -> [f32; 2] {
        self.cue.steadied
    }

    pub fn label(&self) -> String {
        note_name(self.cue.note)
    }

    /// As in "left hand", if it is a part of a body.
    pub fn part_name(&self) -> Option<String> {
        self.mover.body.map(|body| body.part.name().replace('_', " "))
    }
}

#[derive(Clone, Copy)]
pub struct TrailPoint {
    pub time_s: f64,
    pub place: [f32; 2],
    pub loudness: f32,
}

/// One unbroken way of a mover.
#[derive(Clone)]
pub struct Trail {
    pub id: u32,
    pub colour: Colour,
    /// The oldest first.
    pub points: VecDeque<TrailPoint>,
    /// It falls from 1 as the mover goes over the same place again and again. Its light is then drawn smaller, or
    /// that place would flash.
    pub calm: Eased,
    /// Its mover was in the last frame.
    is_growing: bool,
}

/// A player has the colour of their place in the list. Any other newcomer gets the first that is free.
pub fn update(markers: &mut Vec<Marker>, trails: &mut Vec<Trail>, frame: &FrameOutput) {
    let FrameOutput { movers, gestures, mapping, .. } = frame;
    let music = &mapping.settings.music;
    markers.retain(|marker| gestures.iter().any(|gesture| gesture.mover.id == marker.mover.id));
    for (at, gesture) in gestures.iter().enumerate() {
        let (player, role) = (gesture.player, mapping.role(gesture.player, frame.exercise.guidance.is_some()));
        let (mover, cue) = match movers.list.get(at).zip(frame.cues.get(at)) {
            Some((&mover, &cue)) => (mover, cue),
            None => (gesture.mover, Cue { steadied: role.range.place(gesture.shares), ..gesture.cue }),
        };
        let is_free =
            |colour: &usize| markers.iter().all(|other| other.colour != *colour || other.mover.id == mover.id);
        let known = markers.iter().position(|marker| marker.mover.id == mover.id);
        let last = known.map(|at| markers[at].colour);
        // Each side of each person keeps its colour when it has been out of sight.
        let usual = mover.body.map(|body| 2 * (body.person.saturating_sub(1) as usize % 4) + body.part as usize % 2);
        let mut unowned = last.into_iter().chain(usual).chain(0..).filter(|&colour| colour >= music.players.len());
        let colour = player.or_else(|| unowned.find(is_free)).unwrap_or(0);
        let mut loudness = known.map(|at| markers[at].loudness).unwrap_or_default();
        loudness.aim(cue.amplitude, movers.time_s, LOUDNESS_S);
        let marker = Marker { mover, is_seen: gesture.is_seen, cue, world: role.world, loudness, colour };
        match known {
            Some(at) => markers[at] = marker,
            None => markers.push(marker),
        }
    }
    update_trails(trails, markers, movers.time_s);
}

fn calm_of(points: &VecDeque<TrailPoint>, time_s: f64) -> f32 {
    /// A mover that crosses its own area this often in this time is still calm. A smaller area is jitter.
    const CROSSINGS: f32 = 2.0;
    const WITHIN_S: f64 = 0.75;
    const LEAST_AREA: f32 = 0.03;
    const LEAST_CALM: f32 = 0.3;
    let places = points.iter().filter(|point| time_s - point.time_s <= WITHIN_S).map(|point| Vec2::from(point.place));
    let way: f32 = places.clone().zip(places.clone().skip(1)).map(|(from, to)| from.distance(to)).sum();
    let across = places.clone().fold(Vec2::MIN, Vec2::max).distance(places.fold(Vec2::MAX, Vec2::min));
    (CROSSINGS * across.max(LEAST_AREA) / way).clamp(LEAST_CALM, 1.0)
}

fn update_trails(trails: &mut Vec<Trail>, markers: &[Marker], time_s: f64) {
    for marker in markers {
        let (id, colour) = (marker.mover.id, marker.colour());
        let point = TrailPoint { time_s, place: marker.place(), loudness: marker.cue.amplitude };
        let Some(trail) = trails.iter_mut().find(|trail| trail.id == id && trail.is_growing) else {
            trails.push(Trail { id, colour, points: [point].into(), calm: Eased::steady(1.0), is_growing: true });
            continue;
        };
        let mut newest = trail.points.iter().rev();
        if newest.next().zip(newest.next()).is_some_and(|(last, before)| last.time_s - before.time_s < LEAST_STEP_S) {
            trail.points.pop_back();
        }
        trail.colour = colour;
        trail.points.push_back(point);
        trail.calm.aim(calm_of(&trail.points, time_s), time_s, CALM_S);
    }
    trails.retain_mut(|trail| {
        trail.is_growing &= markers.iter().any(|marker| marker.mover.id == trail.id);
        trail.points.retain(|point| time_s - point.time_s < TRAIL_S);
        !trail.points.is_empty()
    });
    while trails.len() > MOST_TRAILS
        && let Some(oldest) = trails.iter().position(|trail| !trail.is_growing)
    {
        trails.remove(oldest);
    }
}
