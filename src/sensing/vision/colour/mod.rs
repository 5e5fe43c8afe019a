//! Follows one thing by its colour, even while it rests and others move behind it.

mod shade;

use anyhow::Result;
use glam::Vec2;
use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::follower::{Context, Findings, Follower};
use super::grid::{Bounds, Grid, TINY, Towards};
use super::grid_frame::GridFrame;
use super::grid_view::GridView;
use crate::base::mover::{Mover, motion_of_speed};
use crate::base::units::{approach, lerp};
use crate::sensing::source::{Frame, from_rgb};
use shade::{LEAST_CHROMA_LEVELS, Shade};

/// One cell alone may be noise, however well it matches.
const SMALLEST_PATCH_CELLS: f32 = 1.5;
/// What has had the colour for this long is furniture, unless it is already being followed.
const FURNITURE_S: f32 = 4.0;
/// The followed patch keeps its place while it is hidden for this long. That bridges a blurred frame or two, and is
/// shorter than an exercise's hold, so that a lost glove scores no hit.
const HIDDEN_FOR_S: f32 = 0.15;
/// The velocity is smoothed over about this long, since a patch's centre jitters.
const VELOCITY_S: f32 = 0.05;
/// The patch rests when it has stayed within this many cells for this long.
const REST_CELLS: f32 = 0.3;
const REST_AFTER_S: f32 = 0.25;
/// Two frames may have the same time, and the velocity divides by the time between them.
const SHORTEST_FRAME_S: f32 = 1e-3;
/// Sensitivity acts on colours by only this power, since wider limits soon take in other colours.
const STRICTNESS_POWER: f32 = 0.3;
/// A cell this much like the colour joins a patch. It is low, because a faint cell also weighs little.
const LEAST_LIKENESS: f32 = 0.1;
/// A patch moves if this share of it is new. Less may be the flicker of its rim.
const MOVING_SHARE: f32 = 0.3;
/// The patch is looked for this far beyond its own outline and its last step, so that a small thing can set off.
const REACH_CELLS: f32 = 4.0;
/// Another patch that moves takes over when it has this many times the followed one's weight: the first if the followed
/// one has ever moved, and the second if it may be furniture.
const TAKEOVER_FROM_MOVER: f32 = 4.0;
const TAKEOVER_FROM_FURNITURE: f32 = 0.05;

/// Cells that touch and have the wanted colour.
#[derive(Clone, Copy)]
struct ColourPatch {
    /// The sum of its cells' likeness.
    mass: f32,
    /// Likeness with more weight on the stronger colour, and the places summed with those weights.
    weight: f32,
    moment: Vec2,
    /// The part of `mass` that was not there a while ago.
    novel: f32,
    bounds: Bounds,
}

impl ColourPatch {
    fn centre(&self) -> Vec2 {
        self.moment * (1.0 / self.weight)
    }
}

/// The patch that is taken to be the thing, and how it has moved.
#[derive(Clone, Copy)]
struct Followed {
    patch: ColourPatch,
    velocity: Vec2,
    /// It has been seen to move, so it is not furniture.
    has_moved: bool,
    hidden_s: f32,
    /// Where it has stayed, and for how long.
    rest_place: Vec2,
    rest_s: f32,
}

/// Finds the patches of the colour on one grid, and stays with one of them.
struct ColourTracker {
    wanted: Shade,
    id: u32,
    /// 255 for the cells that have the colour.
    matching: GrayImage,
    /// Of each cell, from 0 to 1: in this frame, and over the last `FURNITURE_S`.
    likeness: Vec<f32>,
    usual: Vec<f32>,
    followed: Option<Followed>,
}

/// The follower of one thing of a colour.
pub struct ColourFollower {
    rgb: [u8; 3],
    room: Option<Room>,
}

/// What has been learnt since the first frame.
struct Room {
    view: GridView,
    tracker: ColourTracker,
    last_frame_s: f64,
}

impl ColourFollower {
    pub fn new(rgb: [u8; 3]) -> Self {
        Self { rgb, room: None }
    }
}

impl Follower for ColourFollower {
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Findings> {
        let Room { view, tracker, last_frame_s } = self.room.get_or_insert_with(|| {
            let view = GridView::new(frame, context);
            let tracker = ColourTracker::new(self.rgb, view.frame.grid, context.new_id());
            Room { view, tracker, last_frame_s: frame.time_s }
        });
        view.read(frame, context);
        let elapsed_s = (frame.time_s - *last_frame_s) as f32;
        *last_frame_s = frame.time_s;
        let mover = tracker.update(&view.frame, &view.watched, context.strictness(), elapsed_s.max(SHORTEST_FRAME_S));
        Ok(mover.into_iter().collect::<Vec<_>>().into())
    }

    fn forget(&mut self) {
        self.room = None;
    }

    fn evidence(&self) -> Option<GrayImage> {
        self.room.as_ref().map(|room| room.tracker.matching.clone())
    }
}

impl ColourTracker {
    fn new(rgb: [u8; 3], grid: Grid, id: u32) -> Self {
        let matching = GrayImage::new(grid.width as u32, grid.height as u32);
        Self {
            wanted: Shade::of(from_rgb(rgb)),
            id,
            matching,
            likeness: vec![0.0; grid.cells()],
            usual: Vec::new(),
            followed: None,
        }
    }

    /// Gives the mover, before mirroring.
    fn update(&mut self, frame: &GridFrame, watched: &[u8], strictness: f32, elapsed_s: f32) -> Option<Mover> {
        let patches = self.patches(frame, watched, strictness.powf(STRICTNESS_POWER), elapsed_s);
        self.follow(&patches, elapsed_s);
        let Followed { patch, velocity, rest_s, .. } =
            self.followed.filter(|followed| followed.hidden_s < HIDDEN_FOR_S)?;
        let speed = if rest_s >= REST_AFTER_S { 0.0 } else { velocity.length() / frame.grid.extent.x };
        Some(frame.mover(self.id, patch.centre(), patch.bounds.size(), motion_of_speed(speed)))
    }

    fn patches(&mut self, frame: &GridFrame, watched: &[u8], strictness: f32, elapsed_s: f32) -> Vec<ColourPatch> {
        let shade = |at: usize| Shade::of(frame.planes.each_ref().map(|plane| plane[at]));
        shade::measure_likeness(&frame.planes, watched, self.wanted, strictness, &mut self.likeness);
        for (mark, &likeness) in self.matching.iter_mut().zip(&self.likeness) {
            *mark = if likeness > LEAST_LIKENESS { 255 } else { 0 };
        }
        if self.usual.is_empty() {
            self.usual.clone_from(&self.likeness);
        }
        let mut patches: Vec<ColourPatch> = Vec::new();
        let labels = if frame.grid.cells() > 1 {
            connected_components(&self.matching, Connectivity::Eight, Luma([0])).into_raw()
        } else {
            Vec::new()
        };
        for (at, &label) in labels.iter().enumerate().filter(|(_, label)| **label != 0) {
            patches.resize(
                patches.len().max(label as usize),
                ColourPatch { mass: 0.0, weight: 0.0, moment: Vec2::ZERO, novel: 0.0, bounds: Bounds::EMPTY },
            );
            let patch = &mut patches[label as usize - 1];
            let likeness = self.likeness[at];
            let place = Vec2::new((at % frame.grid.width) as f32 + 0.5, (at / frame.grid.width) as f32 + 0.5);
            let weight = likeness * (shade(at).chroma + LEAST_CHROMA_LEVELS);
            patch.mass += likeness;
            patch.weight += weight;
            patch.moment += place * weight;
            patch.novel += (likeness - self.usual[at]).max(0.0);
            patch.bounds = patch.bounds.union(Bounds::around(place, Vec2::ONE));
        }
        let share = approach(elapsed_s, FURNITURE_S);
        for (usual, &now) in self.usual.iter_mut().zip(&self.likeness) {
            *usual = lerp(*usual, now + TINY, share);
        }
        patches.retain(|patch| patch.mass >= SMALLEST_PATCH_CELLS);
        patches
    }

    /// It stays with the patch that it has. Another takes its place only by moving, and only if this
    /// one has gone, has never moved, or is a mere speck beside it.
    fn follow(&mut self, patches: &[ColourPatch], elapsed_s: f32) {
        let moves = |patch: &ColourPatch| patch.novel > MOVING_SHARE * patch.mass;
        let heaviest = |patches: &mut dyn Iterator<Item = &ColourPatch>| {
            patches.max_by(|a, b| a.weight.total_cmp(&b.weight)).copied()
        };
        let rival = heaviest(&mut patches.iter().filter(|patch| moves(patch)));
        let Some(mut last) = self.followed else {
            let first = rival.or_else(|| heaviest(&mut patches.iter()));
            self.followed = first.map(|patch| Followed {
                patch,
                velocity: Vec2::ZERO,
                has_moved: false,
                hidden_s: 0.0,
                rest_place: patch.centre(),
                rest_s: REST_AFTER_S,
            });
            return;
        };
        let expected = last.patch.centre() + last.velocity * elapsed_s;
        let reach = 0.5 * last.patch.bounds.size().length() + REACH_CELLS + last.velocity.length() * elapsed_s;
        let own = heaviest(&mut patches.iter().filter(|patch| (patch.centre() - expected).length() < reach));
        let outdone = |own: &ColourPatch| {
            rival.is_some_and(|rival| {
                rival.weight > own.weight * if last.has_moved { TAKEOVER_FROM_MOVER } else { TAKEOVER_FROM_FURNITURE }
            })
        };
        match own.filter(|own| !outdone(own)).or(rival) {
            Some(patch) => {
                let step = patch.centre() - last.patch.centre();
                let leapt = own.is_none_or(|own| own.bounds != patch.bounds) && (last.hidden_s > 0.0 || own.is_some());
                last.velocity = if leapt {
                    Vec2::ZERO
                } else {
                    last.velocity.towards(step * (1.0 / (elapsed_s + last.hidden_s)), approach(elapsed_s, VELOCITY_S))
                };
                if (patch.centre() - last.rest_place).length() > REST_CELLS {
                    last.rest_place = patch.centre();
                    last.rest_s = 0.0;
                } else {
                    last.rest_s += elapsed_s;
                }
                last.patch = patch;
                last.hidden_s = 0.0;
                last.has_moved |= moves(&patch);
            }
            None => {
                last.hidden_s += elapsed_s;
                last.rest_s = REST_AFTER_S;
                last.velocity = Vec2::ZERO;
            }
        }
        self.followed = Some(last);
    }
}
