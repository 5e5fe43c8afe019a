//! The life of tracks: when one begins, gets an id, rests and ends.

use glam::Vec2;

use super::audibility::{self, Surroundings};
use super::blobs::SMALLEST_PART_CELLS;
use super::estimate::Estimate;
use super::flow::FramePair;
use super::looks::Detection;
use super::matching;
use super::track::Track;
use crate::sensing::vision::grid::Bounds;

/// The most active tracks, and the most resting ones. It bounds the cost of a frame that is all movement.
const MAX_TRACKS: usize = 64;
/// A smaller blob may continue a track, but is too like noise to begin one.
const SMALLEST_BLOB_CELLS: usize = 5;
/// A track with an id is looked for this long after it was last seen. Then it rests.
const SOUGHT_FOR_S: f32 = 0.8;
/// A tentative track is deleted after this long unseen, since it was most likely noise.
const TENTATIVE_SOUGHT_FOR_S: f32 = 0.1;
/// A resting track passes its id to a thing that sets off from its place within this time.
const REMEMBERED_FOR_S: f32 = 120.0;
/// The two must lie within this share of the sum of their diagonals.
const SAME_PLACE_SIZES: f32 = 0.7;
/// A track is no mover when none of its cells has changed for this long.
const STILL_AFTER_S: f32 = 0.25;
/// The room's colours are not learnt under a thing that is faster than this. Needed for `floor-shadow`, whose plain
/// middle would become part of the floor.
const COVERING_CELLS_PER_S: f32 = 16.0;
/// Unrest is not learnt in a traveller's bounds, made this much wider and taller for its limbs and its trail.
const TRAVELLER_MARGIN_CELLS: f32 = 8.0;

/// Every track: those that are followed or looked for, and those that rest and may set off again.
#[derive(Default)]
pub struct Tracks {
    active: Vec<Track>,
    resting: Vec<Track>,
}

impl Tracks {
    /// The tracks that are heard and moving, with their ids.
    pub fn movers(&self) -> impl Iterator<Item = (u32, &Track)> {
        let moving = self.seen().filter(|track| !track.is_masked && track.estimate.still_s < STILL_AFTER_S);
        moving.filter_map(|track| Some((track.id?, track)))
    }

    fn seen(&self) -> impl Iterator<Item = &Track> {
        self.active.iter().filter(|track| track.estimate.unseen_s == 0.0)
    }

    /// Where the tracks are that are heard.
    pub fn places(&self) -> impl Iterator<Item = Bounds> {
        self.active.iter().filter(|track| track.is_heard()).map(|track| track.estimate.bounds())
    }

    /// Where things are that hide the room.
    pub fn covers(&self) -> impl Iterator<Item = Bounds> {
        let covers = |estimate: &Estimate| estimate.speed > COVERING_CELLS_PER_S || audibility::is_under_way(estimate);
        self.seen().map(|track| track.estimate).filter(covers).map(|estimate| estimate.bounds())
    }

    /// Where things are that go somewhere, rather than flutter in place. They need not be heard, or a busy road would
    /// be learnt as restless.
    pub fn travellers(&self) -> impl Iterator<Item = Bounds> {
        let present = self.active.iter().filter(|track| track.is_heard() || track.estimate.unseen_s == 0.0);
        present
            .map(|track| &track.estimate)
            .filter(|estimate| audibility::travels(estimate))
            .map(|estimate| Bounds::around(estimate.position, estimate.size + TRAVELLER_MARGIN_CELLS))
    }

    /// Carries every track into this frame, and begins one for each detection that is nobody's.
    pub fn follow(&mut self, mut detections: Vec<Detection>, frames: &FramePair, elapsed_s: f32) {
        let choices = matching::choose(&self.active, &detections, elapsed_s);
        let free = matching::attach_fragments(&self.active, &mut detections, &choices, frames, elapsed_s);
        for (at, detection) in detections.iter().enumerate() {
            let claimants = (0..choices.len()).filter(|&track| choices[track] == Some(at)).collect();
            self.follow_detection(detection, claimants, frames, elapsed_s);
        }
        for (track, choice) in self.active.iter_mut().zip(&choices) {
            if choice.is_none() {
                track.estimate.coast(elapsed_s);
            }
        }
        for track in &mut self.resting {
            track.estimate.age(elapsed_s);
        }

        let is_lost = |track: &mut Track| {
            track.estimate.unseen_s > if track.id.is_some() { SOUGHT_FOR_S } else { TENTATIVE_SOUGHT_FOR_S }
        };
        self.resting.extend(self.active.extract_if(.., is_lost));
        self.resting.retain(|track| track.id.is_some() && track.estimate.unseen_s < REMEMBERED_FOR_S);
        self.resting.drain(..self.resting.len().saturating_sub(MAX_TRACKS));

        let newcomers = free.into_iter().map(|at| &detections[at]);
        let newcomers = newcomers.filter(|detection| detection.blob.cells.len() >= SMALLEST_BLOB_CELLS);
        let room = MAX_TRACKS - self.active.len();
        self.active.extend(newcomers.take(room).map(|detection| Track::new(detection, frames, elapsed_s)));
    }

    /// Lets the `claimants` follow `detection`, after putting to rest those that only duplicate another.
    fn follow_detection(
        &mut self,
        detection: &Detection,
        mut claimants: Vec<usize>,
        frames: &FramePair,
        elapsed_s: f32,
    ) {
        claimants.sort_by(|&a, &b| matching::by_seniority(&self.active[a], &self.active[b]));
        let mut group: Vec<usize> = Vec::new();
        for at in claimants {
            if group.iter().any(|&senior| matching::is_duplicate(&self.active[at], &self.active[senior])) {
                self.active[at].estimate.unseen_s = SOUGHT_FOR_S + elapsed_s;
            } else {
                group.push(at);
            }
        }
        match group[..] {
            [] => {}
            [only] => self.active[only].follow(detection, frames, elapsed_s),
            _ => self.follow_as_group(detection, &group, frames, elapsed_s),
        }
    }

    fn follow_as_group(
        &mut self,
        Detection { blob, .. }: &Detection,
        group: &[usize],
        frames: &FramePair,
        elapsed_s: f32,
    ) {
        let predicted: Vec<Bounds> = group.iter().map(|&at| self.active[at].estimate.predicted(elapsed_s)).collect();
        for (&at, part) in group.iter().zip(blob.share_out(&predicted)) {
            if part.cells.len() < SMALLEST_PART_CELLS {
                self.active[at].estimate.coast(elapsed_s);
            } else {
                self.active[at].follow_in_group(&part, frames, elapsed_s);
            }
        }
        let together = group.iter().map(|&at| self.active[at].estimate.bounds()).fold(Bounds::EMPTY, Bounds::union);
        for &at in group {
            let estimate = &mut self.active[at].estimate;
            estimate.hold_to_group(matching::offset_in_group(estimate.bounds(), together, blob.bounds), elapsed_s);
        }
    }

    /// Decides which tracks are heard, and gives an id to each that is confirmed. `surroundings` are those of a place.
    pub fn judge(&mut self, surroundings: impl Fn(Vec2) -> Surroundings, new_id: &mut impl FnMut() -> u32) {
        for at in 0..self.active.len() {
            let track = self.active[at];
            let surroundings = surroundings(track.estimate.position);
            self.active[at].is_masked = audibility::is_masked(&track, &self.active, surroundings);
            if track.id.is_some() || self.active[at].is_masked {
                continue;
            }
            if audibility::is_confirmed(&track.estimate, &self.active, surroundings) {
                let earlier = self.predecessor(&track.estimate).map(|earlier| (earlier.id.take(), earlier.estimate));
                let confirmed = &mut self.active[at];
                if let Some((id, earlier)) = earlier {
                    confirmed.id = id;
                    confirmed.estimate.inherit(&earlier);
                } else {
                    confirmed.id = Some(new_id());
                }
            }
        }
    }

    /// Re-identification: the nearest track with an id that was lost, or came to rest, about where `new` is.
    fn predecessor(&mut self, new: &Estimate) -> Option<&mut Track> {
        let sizes_away = |Track { estimate: earlier, .. }: &Track| {
            let distance = earlier.position.distance(new.position).min(earlier.last_seen_at.distance(new.position));
            distance / (earlier.size + new.size).length()
        };
        let tracks = self.active.iter_mut().chain(&mut self.resting);
        let gone = tracks.filter(|earlier| earlier.id.is_some() && earlier.estimate.unseen_s > 0.0);
        gone.min_by(|a, b| sizes_away(a).total_cmp(&sizes_away(b)))
            .filter(|earlier| sizes_away(earlier) < SAME_PLACE_SIZES)
    }
}
