//! Follows one thing by its colour, even while it rests and others move behind it.

use anyhow::Result;
use image::{GrayImage, Luma};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::follower::{Context, Follower};
use super::grid::{Bounds, Grid, Point, TINY};
use super::grid_frame::GridFrame;
use super::grid_view::GridView;
use crate::base::mover::{Mover, motion_of_speed};
use crate::base::units::{approach, lerp};
use crate::sensing::source::{Frame, from_rgb};

/// A colour with less saturation than this has no hue to go by, and is matched by its lightness.
const NEUTRAL: f32 = 0.15;
/// Chroma below this many levels is the sensor's noise.
const LEAST_CHROMA: f32 = 3.0;
const SMALLEST_PATCH: f32 = 1.5;
/// What has had the colour for this long is furniture, unless it is already being followed.
const FURNITURE_S: f32 = 4.0;
/// It keeps its place while it is hidden for this long.
const HIDDEN_FOR_S: f32 = 0.6;
const VELOCITY_S: f32 = 0.05;
/// It rests when it has stayed within this many cells for this long.
const REST: (f32, f32) = (0.3, 0.25);

/// What does not change when the light is dimmed, and the lightness.
#[derive(Clone, Copy)]
struct Shade {
    /// A unit vector in the plane of Cb and Cr.
    hue: Point,
    chroma: f32,
    saturation: f32,
    luma: f32,
}

impl Shade {
    #[inline]
    fn of([luma, cb, cr]: [f32; 3]) -> Self {
        let [r, g, b] = [luma + 1.402 * cr, luma - 0.344 * cb - 0.714 * cr, luma + 1.772 * cb];
        let (most, least, chroma) = (r.max(g).max(b).max(1.0), r.min(g).min(b).max(0.0), (cb * cb + cr * cr).sqrt());
        Self { hue: Point { x: cb, y: cr } * (1.0 / chroma.max(1e-3)), chroma, saturation: 1.0 - least / most, luma }
    }

    /// From 0 to 1.
    #[inline]
    fn likeness(self, wanted: Self, strictness: f32) -> f32 {
        let within = |error: f32, limit: f32| (2.0 - 2.0 * error * strictness / limit).clamp(0.0, 1.0);
        let paler = (wanted.saturation - self.saturation) / wanted.saturation.max(NEUTRAL);
        if wanted.saturation < NEUTRAL {
            return within((self.luma - wanted.luma).abs(), 60.0) * within(self.chroma, 20.0);
        }
        // Skin has the hue of a red glove, and only its saturation tells them apart.
        let hue = within((self.hue - wanted.hue).length(), 0.6);
        hue * within(paler, 0.42)
            * within(self.saturation - wanted.saturation, 0.55)
            * (self.chroma / LEAST_CHROMA - 1.0).clamp(0.0, 1.0)
    }
}

#[derive(Clone, Copy)]
struct Patch {
    /// The sum of its cells' likeness.
    mass: f32,
    /// Likeness with more weight on the stronger colour, and the places summed with those weights.
    weight: f32,
    moment: Point,
    /// The part of `mass` that was not there a while ago.
    novel: f32,
    bounds: Bounds,
}

impl Patch {
    fn centre(&self) -> Point {
        self.moment * (1.0 / self.weight)
    }
}

#[derive(Clone, Copy)]
struct Followed {
    patch: Patch,
    velocity: Point,
    /// It has been seen to move, so it is not furniture.
    has_moved: bool,
    hidden_s: f32,
    /// Where it has stayed, and for how long.
    rest: (Point, f32),
}

struct ColourTracker {
    wanted: Shade,
    id: u32,
    pub matching: GrayImage,
    likeness: Vec<f32>,
    usual: Vec<f32>,
    followed: Option<Followed>,
}

/// The follower of one thing of a colour.
pub struct ColourFollower {
    rgb: [u8; 3],
    /// With the time of the last frame.
    room: Option<(GridView, ColourTracker, f64)>,
}

impl ColourFollower {
    pub fn new(rgb: [u8; 3]) -> Self {
        Self { rgb, room: None }
    }
}

impl Follower for ColourFollower {
    fn follow(&mut self, frame: &Frame, context: &mut Context) -> Result<Vec<Mover>> {
        let (view, tracker, last_s) = self.room.get_or_insert_with(|| {
            let view = GridView::new(frame, context);
            let tracker = ColourTracker::new(self.rgb, view.frame.grid, context.new_id());
            (view, tracker, frame.time_s)
        });
        view.read(frame, context);
        let elapsed_s = (frame.time_s - *last_s) as f32;
        *last_s = frame.time_s;
        Ok(tracker.see(&view.frame, &view.watched, context.strictness(), elapsed_s.max(1e-3)).into_iter().collect())
    }

    fn forget(&mut self) {
        self.room = None;
    }

    fn evidence(&self) -> Option<GrayImage> {
        self.room.as_ref().map(|(_, tracker, _)| tracker.matching.clone())
    }
}

impl ColourTracker {
    pub fn new(rgb: [u8; 3], grid: Grid, id: u32) -> Self {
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

    /// Before mirroring.
    pub fn see(&mut self, small: &GridFrame, watched: &[u8], strictness: f32, elapsed_s: f32) -> Option<Mover> {
        let patches = self.patches(small, watched, strictness.powf(0.3), elapsed_s);
        self.follow(&patches, elapsed_s);
        let Followed { patch, velocity, rest, .. } =
            self.followed.filter(|followed| followed.hidden_s < HIDDEN_FOR_S)?;
        let speed = if rest.1 >= REST.1 { 0.0 } else { velocity.length() / small.grid.extent.x };
        Some(small.mover(self.id, patch.centre(), patch.bounds.size(), motion_of_speed(speed)))
    }

    fn patches(&mut self, small: &GridFrame, watched: &[u8], strictness: f32, elapsed_s: f32) -> Vec<Patch> {
        let shade = |at: usize| Shade::of(small.planes.each_ref().map(|plane| plane[at]));
        for (at, (likeness, mark)) in self.likeness.iter_mut().zip(self.matching.iter_mut()).enumerate() {
            *likeness = shade(at).likeness(self.wanted, strictness) * f32::from(watched[at]);
            *mark = if *likeness > 0.1 { 255 } else { 0 };
        }
        if self.usual.is_empty() {
            self.usual.clone_from(&self.likeness);
        }
        let mut patches: Vec<Patch> = Vec::new();
        let labels = if small.grid.cells() > 1 {
            connected_components(&self.matching, Connectivity::Eight, Luma([0])).into_raw()
        } else {
            Vec::new()
        };
        for (at, &label) in labels.iter().enumerate().filter(|(_, label)| **label != 0) {
            patches.resize(
                patches.len().max(label as usize),
                Patch { mass: 0.0, weight: 0.0, moment: Point::default(), novel: 0.0, bounds: Bounds::EMPTY },
            );
            let (patch, likeness) = (&mut patches[label as usize - 1], self.likeness[at]);
            let place = Point { x: (at % small.grid.width) as f32 + 0.5, y: (at / small.grid.width) as f32 + 0.5 };
            let weight = likeness * (shade(at).chroma + LEAST_CHROMA);
            (patch.mass, patch.weight, patch.moment) =
                (patch.mass + likeness, patch.weight + weight, patch.moment + place * weight);
            patch.novel += (likeness - self.usual[at]).max(0.0);
            patch.bounds = patch.bounds.union(Bounds::around(place, Point { x: 1.0, y: 1.0 }));
        }
        let share = approach(elapsed_s, FURNITURE_S);
        self.usual.iter_mut().zip(&self.likeness).for_each(|(usual, &now)| *usual = lerp(*usual, now + TINY, share));
        patches.retain(|patch| patch.mass >= SMALLEST_PATCH);
        patches
    }

    /// It stays with the patch that it has. Another takes its place only by moving, and only if this
    /// one has gone, has never moved, or is a mere speck beside it.
    fn follow(&mut self, patches: &[Patch], elapsed_s: f32) {
        let moves = |patch: &Patch| patch.novel > 0.3 * patch.mass;
        let heaviest =
            |patches: &mut dyn Iterator<Item = &Patch>| patches.max_by(|a, b| a.weight.total_cmp(&b.weight)).copied();
        let rival = heaviest(&mut patches.iter().filter(|patch| moves(patch)));
        let Some(mut last) = self.followed else {
            let first = rival.or_else(|| heaviest(&mut patches.iter()));
            self.followed = first.map(|patch| Followed {
                patch,
                velocity: Point::default(),
                has_moved: false,
                hidden_s: 0.0,
                rest: (patch.centre(), REST.1),
            });
            return;
        };
        let expected = last.patch.centre() + last.velocity * elapsed_s;
        let reach = 0.5 * last.patch.bounds.size().length() + 4.0 + last.velocity.length() * elapsed_s;
        let own = heaviest(&mut patches.iter().filter(|patch| (patch.centre() - expected).length() < reach));
        let outdone = |own: &Patch| {
            rival.is_some_and(|rival| rival.weight > own.weight * if last.has_moved { 4.0 } else { 0.05 })
        };
        match own.filter(|own| !outdone(own)).or(rival) {
            Some(patch) => {
                let step = patch.centre() - last.patch.centre();
                let leapt = own.is_none_or(|own| own.bounds != patch.bounds) && (last.hidden_s > 0.0 || own.is_some());
                last.velocity = if leapt {
                    Point::default()
                } else {
                    last.velocity.towards(step * (1.0 / (elapsed_s + last.hidden_s)), approach(elapsed_s, VELOCITY_S))
                };
                last.rest = if (patch.centre() - last.rest.0).length() > REST.0 {
                    (patch.centre(), 0.0)
                } else {
                    (last.rest.0, last.rest.1 + elapsed_s)
                };
                (last.patch, last.hidden_s, last.has_moved) = (patch, 0.0, last.has_moved || moves(&patch));
            }
            None => (last.hidden_s, last.rest.1, last.velocity) = (last.hidden_s + elapsed_s, REST.1, Point::default()),
        }
        self.followed = Some(last);
    }
}
