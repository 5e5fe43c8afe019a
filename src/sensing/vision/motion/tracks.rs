//! The life of tracks: when one begins, is believed, is heard, rests and ends.

use super::blobs::Blob;
use super::flow::Pair;
use super::matching;
use super::track::Track;
use crate::sensing::vision::grid::{Bounds, Point};

const MAX_TRACKS: usize = 64;
const SMALLEST_BLOB: usize = 5;
/// A track that has lost its blob is looked for this long. Then it rests.
const SOUGHT_FOR_S: f32 = 0.8;
/// A mover that starts where one came to rest within this time has the same id.
const REMEMBERED_FOR_S: f32 = 120.0;
/// A track is no mover when none of its cells has changed for this long.
const STILL_AFTER_S: f32 = 0.25;
/// A track that has gone this far is going somewhere. In the most restless place it must go further to be heard.
const TRAVEL_CELLS: f32 = 3.0;
const FLUTTER_CELLS: f32 = 3.5;
/// What stands out by fewer thresholds than this may be a ripple that runs through leaves.
const TRAVELLER_SALIENCE: f32 = 2.5;
/// A track with less than this share of its neighbour's vigour is not heard.
const DROWNED_SHARE: f32 = 0.28;
/// It takes this many times more to win a voice than to keep one.
const NEWCOMER_MARGIN: f32 = 1.6;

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

    /// Where things are that go somewhere, rather than flutter in place.
    pub fn travellers(&self) -> impl Iterator<Item = Bounds> {
        let goes =
            |track: &Track| track.is_rigid() || (track.reach > TRAVEL_CELLS && track.salience > TRAVELLER_SALIENCE);
        let travellers = self.active.iter().filter(move |track| track.is_heard() && goes(track));
        travellers.map(|track| Bounds::around(track.position, track.size * 1.3 + Point { x: 8.0, y: 8.0 }))
    }

    pub fn follow(&mut self, mut blobs: Vec<Blob>, pair: &Pair, elapsed_s: f32) {
        let choices = matching::choose(&self.active, &blobs, elapsed_s);
        let free = matching::attach_fragments(&self.active, &mut blobs, &choices, elapsed_s);
        for (at, blob) in blobs.iter().enumerate() {
            self.follow_blob(
                blob,
                (0..choices.len()).filter(|&track| choices[track] == Some(at)).collect(),
                pair,
                elapsed_s,
            );
        }
        self.active
            .iter_mut()
            .zip(&choices)
            .filter(|(_, choice)| choice.is_none())
            .for_each(|(track, _)| track.coast(elapsed_s));
        self.resting.iter_mut().for_each(|track| track.age(elapsed_s));

        let lost = |track: &mut Track| track.unseen_s > if track.id.is_some() { SOUGHT_FOR_S } else { 0.1 };
        self.resting.extend(self.active.extract_if(.., lost));
        self.resting.retain(|track| track.id.is_some() && track.unseen_s < REMEMBERED_FOR_S);
        self.resting.drain(..self.resting.len().saturating_sub(MAX_TRACKS));

        let newcomers = free.into_iter().map(|at| &blobs[at]).filter(|blob| blob.spots.len() >= SMALLEST_BLOB);
        self.active
            .extend(newcomers.take(MAX_TRACKS - self.active.len()).map(|blob| Track::new(blob, pair, elapsed_s)));
    }

    /// Lets `claimants` follow `blob`, after putting to rest those that are only doubles of another.
    fn follow_blob(&mut self, blob: &Blob, mut claimants: Vec<usize>, pair: &Pair, elapsed_s: f32) {
        let seniority = |track: &Track| {
            (track.id.is_some(), !track.masked, (100.0 * track.alone_s.min(2.0) * track.mass.sqrt()) as u32)
        };
        claimants.sort_by_key(|&t| std::cmp::Reverse(seniority(&self.active[t])));
        let mut kept: Vec<usize> = Vec::new();
        for t in claimants {
            match kept.iter().any(|&senior| matching::is_double(&self.active[t], &self.active[senior])) {
                true => self.active[t].unseen_s = SOUGHT_FOR_S + elapsed_s,
                false => kept.push(t),
            }
        }
        if kept.len() < 2 {
            return kept.into_iter().for_each(|only| self.active[only].follow(blob, None, pair, elapsed_s));
        }
        let expected: Vec<Bounds> = kept.iter().map(|&t| self.active[t].expected(elapsed_s)).collect();
        for ((t, share), own) in kept.into_iter().zip(matching::share_out(blob, &expected)).zip(&expected) {
            let covered = expected.iter().map(|other| own.overlap(*other) / own.area()).sum::<f32>() - 1.0;
            match share.spots.len() < 3 {
                true => self.active[t].coast(elapsed_s),
                false => self.active[t].follow(&share, Some(covered.clamp(0.0, 1.0)), pair, elapsed_s),
            }
        }
    }

    /// Decides which tracks are heard. `unrest` gives the restlessness of a place, from 0 to 1.
    pub fn judge(&mut self, unrest: impl Fn(Point) -> f32, strictness: f32, new_id: &mut impl FnMut() -> u32) {
        for at in 0..self.active.len() {
            let track = self.active[at];
            let earlier = track.id.is_none().then(|| self.predecessor(&track).copied()).flatten();
            let margin = if track.is_heard() { 1.0 } else { NEWCOMER_MARGIN };
            // Somebody who walked into a restless place need not prove it again after each pause.
            let reach = track.reach.max(earlier.map_or(0.0, |earlier| margin * earlier.reach));
            let flutters = !track.is_rigid() && reach < margin * FLUTTER_CELLS * strictness * unrest(track.position);
            let masked = flutters
                || self
                    .active
                    .iter()
                    .any(|other| other.is_heard() && drowns(other, &track, margin * strictness.min(1.0)));
            self.active[at].masked = masked;
            if track.id.is_none() && !masked && is_believable(&track, strictness) {
                let inherited = self.predecessor(&track).and_then(|earlier| earlier.id.take());
                let (alone_s, reach) = earlier.map_or((0.0, 0.0), |earlier| (earlier.alone_s, earlier.reach));
                let named = &mut self.active[at];
                earlier.inspect(|earlier| named.set_off_from(earlier));
                (named.id, named.alone_s, named.reach) =
                    (inherited.or_else(|| Some(new_id())), track.alone_s + alone_s, track.reach.max(reach));
            }
        }
    }

    /// The track that was lost, or came to rest, where this one is.
    fn predecessor(&mut self, track: &Track) -> Option<&mut Track> {
        let sizes_away = |earlier: &Track| {
            let away =
                (earlier.position - track.position).length().min((earlier.last_seen_at - track.position).length());
            away / (earlier.size + track.size).length() + 0.05 * earlier.unseen_s.min(3.0)
        };
        let gone = self
            .active
            .iter_mut()
            .chain(&mut self.resting)
            .filter(|earlier| earlier.id.is_some() && earlier.unseen_s > 0.0);
        gone.min_by(|a, b| sizes_away(a).total_cmp(&sizes_away(b))).filter(|earlier| sizes_away(earlier) < 0.9)
    }
}

/// One frame of change may be a lamp or a fault of the codec. The fainter and the less solid a
/// thing is, the further it must go before it is believed.
fn is_believable(track: &Track, strictness: f32) -> bool {
    // Noise barely passes the threshold, so it weighs next to nothing however many cells it has.
    let weight = track.mass * (track.salience.min(4.0) - 1.0) / strictness;
    let solid = weight > 35.0 && track.coherence > 0.5 && track.reach > 0.25;
    let travelled = weight > 15.0 && track.coherence > 0.35 && track.reach > 2.0 * strictness && track.moves >= 3;
    let bold = weight > 180.0 && track.moves >= 3;
    track.still_s == 0.0 && track.moves >= 2 && (solid || travelled || bold)
}

/// Whether `faint` is far less vigorous than a mover near it: its shadow, its reflection, or the
/// legs that sway as the arms wave. Something that goes its own way is not drowned so easily.
fn drowns(strong: &Track, faint: &Track, margin: f32) -> bool {
    let remoteness = faint.bounds().distance(strong.bounds()) / (2.5 * (strong.size.length() + 10.0));
    let independence = faint.reach / (2.0 * TRAVEL_CELLS);
    faint.vigour * (1.0 + independence.powi(2)) * (1.0 + remoteness.powi(2)) < margin * DROWNED_SHARE * strong.vigour
}
