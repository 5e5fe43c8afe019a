//! The life of tracks: when one begins, is believed, is heard, rests and ends.

use glam::Vec2;

use super::audibility::{TRAVEL_CELLS, casts, drowns, is_believable};
use super::blobs::Blob;
use super::flow::FramePair;
use super::matching::{self, PROVEN_ALONE_S};
use super::track::Track;
use crate::sensing::vision::grid::Bounds;

/// Of active and of resting tracks each. It bounds the cost of a frame that is all movement.
const MAX_TRACKS: usize = 64;
/// A smaller blob may continue a track, but is too like noise to begin one.
const SMALLEST_BLOB_CELLS: usize = 5;
/// A track that has lost its blob is looked for this long. Then it rests.
const SOUGHT_FOR_S: f32 = 0.8;
/// A mover that starts where one came to rest within this time has the same id.
const REMEMBERED_FOR_S: f32 = 120.0;
/// A track is no mover when none of its cells has changed for this long.
const STILL_AFTER_S: f32 = 0.25;
/// In the most restless place a track must go this far to be heard, which is further than leaves sway.
const FLUTTER_CELLS: f32 = 3.5;
/// What stands out by fewer thresholds than this may be a ripple that runs through leaves.
const TRAVELLER_SALIENCE: f32 = 2.5;
/// A traveller need not be heard, or a busy road would go deaf. But it has this many cells.
const TRAVELLER_CELLS: f32 = 8.0;
/// A steady or a strange thing is one as soon as it has gone this far...
const STEADY_TRAVEL_CELLS: f32 = 0.5;
const STRANGE_TRAVEL_CELLS: f32 = 1.5;
/// ...and a strange one has this long to do so.
const GRACE_S: f32 = 1.5;
/// The room's colours are not learnt under what is this fast, or steady and has gone this far.
const COVERING_CELLS_PER_S: f32 = 16.0;
const COVERING_REACH_CELLS: f32 = 1.0;
/// What begins within a heard track is a splinter of that, until it has kept apart for this long.
const SPLINTER_S: f32 = 0.3;
/// It takes this many times more to win a voice than to keep one.
const NEWCOMER_MARGIN: f32 = 1.6;
/// Unrest is not learnt within this many times a traveller's size and this many cells more, where its limbs and its
/// trail are.
const TRAVELLER_SIZES: f32 = 1.3;
const TRAVELLER_MARGIN_CELLS: f32 = 8.0;
/// A track without an id is given up after this long, since it was most likely noise.
const UNPROVEN_SOUGHT_FOR_S: f32 = 0.1;
/// Seniority is sorted as a whole number, with this many steps to its unit.
const SENIORITY_STEPS: f32 = 100.0;
/// A share of a blob with fewer cells says nothing of where its track is.
const SMALLEST_SHARE_CELLS: usize = 3;
/// Each second unseen counts as this many sizes of distance, so that the latest of two is the predecessor...
const SIZES_PER_UNSEEN_S: f32 = 0.05;
/// ...but only up to here, so that a long rest loses no id.
const RECENT_S: f32 = 3.0;
/// Other colours count as up to this many sizes.
const UNLIKE_SIZES: f32 = 0.25;
/// With this likeness it is surely the same thing.
const SAME_LIKENESS: f32 = 0.5;
/// A predecessor lies within this share of the two tracks' diagonals together. Further off it is another thing.
const PREDECESSOR_SIZES: f32 = 0.9;

/// Every track: those that are followed or sought, and those that rest and may set off again.
#[derive(Default)]
pub struct Tracks {
    active: Vec<Track>,
    resting: Vec<Track>,
}

impl Tracks {
    /// The tracks that have proved themselves and are moving.
    pub fn movers(&self) -> impl Iterator<Item = (u32, &Track)> {
        let heard = |track: &&Track| !track.masked && track.unseen_s == 0.0 && track.still_s < STILL_AFTER_S;
        self.active.iter().filter(heard).filter_map(|track| Some((track.id?, track)))
    }

    pub fn places(&self) -> impl Iterator<Item = Bounds> {
        self.active.iter().filter(|track| track.is_heard()).map(Track::bounds)
    }

    /// Where things are that hide the room.
    pub fn covers(&self) -> impl Iterator<Item = Bounds> {
        let covers = |track: &&Track| {
            track.speed > COVERING_CELLS_PER_S || (track.is_steady() && track.course.reach > COVERING_REACH_CELLS)
        };
        self.active.iter().filter(|track| track.unseen_s == 0.0).filter(covers).map(Track::bounds)
    }

    /// Where things are that go somewhere, rather than flutter in place.
    pub fn travellers(&self) -> impl Iterator<Item = Bounds> {
        let goes = |track: &Track| {
            let reach = track.course.reach;
            (reach > TRAVEL_CELLS && track.salience > TRAVELLER_SALIENCE)
                || (track.is_steady() && reach > STEADY_TRAVEL_CELLS)
                || (track.looks.is_strange() && (reach > STRANGE_TRAVEL_CELLS || track.alone_s < GRACE_S))
        };
        let travellers = self.active.iter().filter(move |track| {
            if track.is_heard() {
                track.is_rigid() || goes(track)
            } else {
                track.unseen_s == 0.0 && track.mass > TRAVELLER_CELLS && goes(track)
            }
        });
        travellers.map(|track| {
            Bounds::around(track.position, track.size * TRAVELLER_SIZES + Vec2::splat(TRAVELLER_MARGIN_CELLS))
        })
    }

    pub fn follow(&mut self, mut blobs: Vec<Blob>, frames: &FramePair, elapsed_s: f32) {
        let choices = matching::choose(&self.active, &blobs, frames, elapsed_s);
        let free = matching::attach_fragments(&self.active, &mut blobs, &choices, frames, elapsed_s);
        for (at, blob) in blobs.iter().enumerate() {
            self.follow_blob(
                blob,
                (0..choices.len()).filter(|&track| choices[track] == Some(at)).collect(),
                frames,
                elapsed_s,
            );
        }
        for (track, choice) in self.active.iter_mut().zip(&choices) {
            if choice.is_none() {
                track.coast(elapsed_s);
            }
        }
        for track in &mut self.resting {
            track.age(elapsed_s);
        }

        let lost =
            |track: &mut Track| track.unseen_s > if track.id.is_some() { SOUGHT_FOR_S } else { UNPROVEN_SOUGHT_FOR_S };
        self.resting.extend(self.active.extract_if(.., lost));
        self.resting.retain(|track| track.id.is_some() && track.unseen_s < REMEMBERED_FOR_S);
        self.resting.drain(..self.resting.len().saturating_sub(MAX_TRACKS));

        let newcomers = free.into_iter().map(|at| &blobs[at]).filter(|blob| blob.cells.len() >= SMALLEST_BLOB_CELLS);
        self.active
            .extend(newcomers.take(MAX_TRACKS - self.active.len()).map(|blob| Track::new(blob, frames, elapsed_s)));
    }

    /// Lets `claimants` follow `blob`, after putting to rest those that are only doubles of another.
    fn follow_blob(&mut self, blob: &Blob, mut claimants: Vec<usize>, frames: &FramePair, elapsed_s: f32) {
        let seniority = |track: &Track| {
            (
                track.id.is_some(),
                !track.masked,
                (SENIORITY_STEPS * track.alone_s.min(PROVEN_ALONE_S) * track.mass.sqrt()) as u32,
            )
        };
        claimants.sort_by_key(|&t| std::cmp::Reverse(seniority(&self.active[t])));
        let mut kept: Vec<usize> = Vec::new();
        for t in claimants {
            if kept.iter().any(|&senior| matching::is_double(&self.active[t], &self.active[senior])) {
                self.active[t].unseen_s = SOUGHT_FOR_S + elapsed_s;
            } else {
                kept.push(t);
            }
        }
        if kept.len() < 2 {
            if let Some(&only) = kept.first() {
                self.active[only].follow(blob, None, frames, elapsed_s);
            }
            return;
        }
        let expected: Vec<Bounds> = kept.iter().map(|&t| self.active[t].expected(elapsed_s)).collect();
        for ((t, share), own) in kept.iter().copied().zip(blob.share_out(&expected)).zip(&expected) {
            let covered = expected.iter().map(|other| own.overlap(*other) / own.area()).sum::<f32>() - 1.0;
            if share.cells.len() < SMALLEST_SHARE_CELLS {
                self.active[t].coast(elapsed_s);
            } else {
                self.active[t].follow(&share, Some(covered.clamp(0.0, 1.0)), frames, elapsed_s);
            }
        }
        let together = kept.iter().map(|&t| self.active[t].bounds()).fold(Bounds::EMPTY, Bounds::union);
        for t in kept {
            let off = matching::off_its_side(self.active[t].bounds(), together, blob.bounds);
            self.active[t].anchor(off, elapsed_s);
        }
    }

    /// Decides which tracks are heard. `unrest` gives the restlessness of a place and `unsteady` that of the light,
    /// from 0 to 1.
    pub fn judge(
        &mut self,
        unrest: impl Fn(Vec2) -> f32,
        unsteady: f32,
        strictness: f32,
        new_id: &mut impl FnMut() -> u32,
    ) {
        for at in 0..self.active.len() {
            let track = self.active[at];
            let earlier = if track.id.is_none() { self.predecessor(&track).copied() } else { None };
            let margin = if track.is_heard() { 1.0 } else { NEWCOMER_MARGIN };
            // Somebody who walked into a restless place need not prove it again after each pause.
            let reach = track.course.reach.max(earlier.map_or(0.0, |earlier| margin * earlier.course.reach));
            let flutters = !track.is_rigid() && reach < margin * FLUTTER_CELLS * strictness * unrest(track.position);
            let hides = |other: &Track| {
                casts(other, &track) || (other.is_heard() && drowns(other, &track, margin * strictness.min(1.0)))
            };
            let masked = flutters || self.active.iter().any(hides);
            self.active[at].masked = masked;
            if track.id.is_none() && !masked && is_believable(&track, strictness, unsteady) && !self.is_splinter(&track)
            {
                let inherited = self.predecessor(&track).and_then(|earlier| earlier.id.take());
                let named = &mut self.active[at];
                named.id = Some(inherited.unwrap_or_else(&mut *new_id));
                if let Some(earlier) = &earlier {
                    named.set_off_from(earlier);
                    named.alone_s += earlier.alone_s;
                    named.course.reach = track.course.reach.max(earlier.course.reach);
                    if earlier.looks.likeness(track.looks) > SAME_LIKENESS {
                        named.has_own_way |= earlier.has_own_way;
                        named.course.furthest = track.course.furthest.max(earlier.course.furthest);
                    }
                }
            }
        }
    }

    fn is_splinter(&self, track: &Track) -> bool {
        let holds_it =
            |other: &Track| other.is_heard() && other.unseen_s == 0.0 && other.bounds().overlap(track.bounds()) > 0.0;
        track.alone_s < SPLINTER_S && self.active.iter().any(holds_it)
    }

    /// The track that was lost, or came to rest, where this one is.
    fn predecessor(&mut self, track: &Track) -> Option<&mut Track> {
        let sizes_away = |earlier: &Track| {
            let away =
                (earlier.position - track.position).length().min((earlier.last_seen_at - track.position).length());
            away / (earlier.size + track.size).length()
                + SIZES_PER_UNSEEN_S * earlier.unseen_s.min(RECENT_S)
                + UNLIKE_SIZES * (1.0 - earlier.looks.likeness(track.looks))
        };
        let gone = self
            .active
            .iter_mut()
            .chain(&mut self.resting)
            .filter(|earlier| earlier.id.is_some() && earlier.unseen_s > 0.0);
        gone.min_by(|a, b| sizes_away(a).total_cmp(&sizes_away(b)))
            .filter(|earlier| sizes_away(earlier) < PREDECESSOR_SIZES)
    }
}
