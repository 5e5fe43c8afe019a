//! The measures of one part of a body or, without a body, of all that moved.

use serde::Serialize;

use super::angles::Angles;
use super::breaks::unbroken_pieces;
use super::movements::{self, FIRST_INCH_SHOULDERS, Movement};
use super::presence::{Presence, State};
use super::repetitions;
use super::scale::{Scale, USUAL_SHOULDERS};
use super::stretch::{Sample, Stretch};
use super::track::{BREAK_S, RawPoint, Track};
use crate::base::body::Part;
use crate::base::units::{quantile, rounded};
use crate::io::store::Ruler;

/// The share of the places at each side that are left out of the reach extent.
const OUTLYING_SHARE: f64 = 0.005;
/// Every part of one person. Of a crowd, the parts that moved least give only their movements.
const MOST_LIMBS: usize = Part::NAMED.len();

/// The size of the box around the places that were reached.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Extent {
    pub width: f64,
    pub height: f64,
    /// Only of a path in space.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<f64>,
}

/// What is said of a limb over a whole session.
#[derive(Clone, Default, Serialize)]
pub struct Summary {
    pub part: Option<&'static str>,
    /// In picture heights.
    pub reach_extent: Extent,
    pub reach_extent_shoulders: Option<Extent>,
    pub repetitions: usize,
    #[serde(flatten)]
    pub angles: Angles,
    #[serde(flatten)]
    pub presence: Presence,
}

/// One part that was measured, with its path.
#[derive(Default, Serialize)]
pub struct Limb {
    #[serde(flatten)]
    pub summary: Summary,
    /// In order of time.
    #[serde(skip)]
    pub movements: Vec<Movement>,
    #[serde(skip)]
    pub stretches: Vec<Stretch>,
    #[serde(skip)]
    pub scale: Option<Scale>,
    /// If there is one, all its lengths are in that unit.
    #[serde(skip)]
    pub ruler: Option<Ruler>,
}

impl Limb {
    /// All that is not a body.
    pub fn of_things(track: &Track, absence_is_loss: bool) -> Self {
        let mut limb = Self::default();
        let mut seen = vec![if absence_is_loss { State::Lost } else { State::Resting }; track.frames.len()];
        for path in track.things.values() {
            limb.add_path(path, track.is_path);
            for point in path {
                seen[point.frame] = State::Resting;
            }
        }
        limb.stretches.sort_by(|a, b| a.samples[0].time_s.total_cmp(&b.samples[0].time_s));
        limb.movements.sort_by(|a, b| a.start.total_cmp(&b.start));
        if !absence_is_loss {
            // The follower of motion shows nothing but the middle of a movement.
            for movement in &mut limb.movements {
                movement.cut_off = false;
            }
        }
        limb.summarise(track, &seen, absence_is_loss);
        if let Some(ruler) = track.ruler {
            limb.measure_with(ruler);
        }
        limb
    }

    fn measure_with(&mut self, ruler: Ruler) {
        let factor = ruler.per_picture_height;
        let Extent { width, height, depth } = &mut self.summary.reach_extent;
        let of_movements = self.movements.iter_mut().flat_map(|movement| {
            [&mut movement.distance, &mut movement.peak_speed, &mut movement.mean_speed, &mut movement.extent]
        });
        for length in of_movements.chain([width, height]).chain(depth) {
            *length = rounded(*length * factor, 4);
        }
        for sample in self.stretches.iter_mut().flat_map(|stretch| &mut stretch.samples) {
            sample.place = sample.place.map(|at| at * factor);
            sample.speed *= factor;
        }
        self.ruler = Some(ruler);
    }

    /// The parts that moved, the furthest first, and the movements of all. If none moved, the one that was seen most.
    /// `ends_s` are the times at which exercises ended.
    pub fn of_parts(track: &Track, ends_s: &[f64]) -> (Vec<Self>, Vec<Movement>) {
        let mut limbs: Vec<(Self, &[RawPoint])> = Vec::new();
        for (&(part, _), path) in &track.parts {
            let mut limb = Self { scale: Scale::of(path), ..Self::default() };
            limb.summary.part = Some(part.name());
            limb.summary.angles = Angles::of(part, path);
            limb.add_path(path, track.is_path);
            limbs.push((limb, path));
        }
        let latest_frame = limbs.iter().map(|(_, path)| frames_of(path).end).max().unwrap_or(0);
        limbs.retain(|(limb, path)| frames_of(path).end == latest_frame || !limb.barely_moved());
        limbs.sort_by(|(a, a_path), (b, b_path)| {
            b.travel().total_cmp(&a.travel()).then(b_path.len().cmp(&a_path.len()))
        });
        limbs.truncate(limbs.iter().filter(|(limb, _)| !limb.movements.is_empty()).count().max(1));
        let mut movements: Vec<Movement> = limbs.iter().flat_map(|(limb, _)| limb.movements.clone()).collect();
        movements.sort_by(|a, b| a.start.total_cmp(&b.start));
        limbs.truncate(MOST_LIMBS);

        let mut others = vec![State::Lost; track.frames.len()];
        for point in limbs.iter().flat_map(|(_, path)| *path) {
            others[point.frame] = State::Unmeasured;
        }
        for (limb, path) in &mut limbs {
            // While another is followed, a part is not missed before it first comes, nor after the exercise that wanted it.
            let mut wanted = frames_of(path);
            if !ends_s.iter().any(|end_s| (end_s - path[path.len() - 1].time_s).abs() < BREAK_S) {
                wanted.end = track.frames.len();
            }
            let mut seen = others.clone();
            seen[wanted].fill(State::Lost);
            for point in *path {
                seen[point.frame] = State::Resting;
            }
            limb.summarise(track, &seen, true);
        }
        (limbs.into_iter().map(|(limb, _)| limb).collect(), movements)
    }

    fn add_path(&mut self, path: &[RawPoint], is_path: bool) {
        let shoulders = self.scale.as_ref().map_or(USUAL_SHOULDERS, |scale| scale.usual);
        for piece in unbroken_pieces(path, shoulders, is_path) {
            let stretch = Stretch::new(&piece, shoulders);
            let found = movements::find(&stretch, self.scale.as_ref());
            self.movements.extend(found.into_iter().map(|movement| Movement { part: self.summary.part, ..movement }));
            self.stretches.push(stretch);
        }
    }

    /// No more than a hand does before the other is chosen.
    fn barely_moved(&self) -> bool {
        let least = self.scale.as_ref().map_or(0.0, |scale| FIRST_INCH_SHOULDERS * scale.usual);
        self.movements.iter().map(|movement| movement.extent).sum::<f64>() <= least
    }

    fn travel(&self) -> f64 {
        self.movements.iter().fold(0.0, |sum, movement| sum + movement.mean_speed * movement.duration)
    }

    fn summarise(&mut self, track: &Track, seen: &[State], absence_is_loss: bool) {
        let [width, height] = [0, 1].map(|axis| self.reach_along(axis));
        let depth = track.has_depth.then(|| self.reach_along(2));
        let extent = |unit: f64| {
            let in_unit = |heights: f64| rounded(heights / unit, 3);
            Extent { width: in_unit(width), height: in_unit(height), depth: depth.map(in_unit) }
        };
        self.summary.reach_extent = extent(1.0);
        self.summary.reach_extent_shoulders = self.scale.as_ref().map(|scale| extent(scale.usual));
        self.summary.repetitions = repetitions::count(&self.stretches, &self.movements);
        self.summary.presence = Presence::of(track, seen, &self.movements, absence_is_loss);
    }

    /// Over the stretches that have a movement: where the follower only jumped to was not reached.
    fn reach_along(&self, axis: usize) -> f64 {
        let has_movement = |stretch: &&Stretch| {
            let [from_s, to_s] = [0, stretch.samples.len() - 1].map(|at| rounded(stretch.samples[at].time_s, 3));
            let later = &self.movements[self.movements.partition_point(|movement| movement.start < from_s)..];
            later.iter().take_while(|movement| movement.start < to_s).any(|movement| movement.mover == stretch.id)
        };
        let at = |share| {
            let samples = self.stretches.iter().filter(has_movement).flat_map(|stretch| &stretch.samples);
            quantile(samples.map(|sample| sample.place[axis]), share).unwrap_or(0.0)
        };
        at(1.0 - OUTLYING_SHARE) - at(OUTLYING_SHARE)
    }

    pub fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.stretches.iter().flat_map(|stretch| &stretch.samples)
    }

    /// A quantile of one measure over the movements that were seen whole, or over all if none was.
    pub fn quantile(&self, measure: impl Fn(&Movement) -> Option<f64>, share: f64) -> Option<f64> {
        let whole = self.movements.iter().filter(|movement| !movement.cut_off);
        quantile(whole.filter_map(&measure), share)
            .or_else(|| quantile(self.movements.iter().filter_map(&measure), share))
    }
}

/// From its first to its last. A track has no empty path.
fn frames_of(path: &[RawPoint]) -> std::ops::Range<usize> {
    path[0].frame..path[path.len() - 1].frame + 1
}
