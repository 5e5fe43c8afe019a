//! One mover, followed from frame to frame.

use glam::Vec2;

use super::blobs::Blob;
use super::flow::{FramePair, STIR_SPEED_SHARE};
use super::tip::Tip;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::grid::{Bounds, Towards};

/// `reach` is how far it has gone in about this long.
const REACH_S: f32 = 1.5;
/// Reach falls slowly, so that a traveller may pause. Vigour falls sooner, so that what it drowned is heard again.
const REACH_FALLS_S: f32 = 10.0;
const VIGOUR_FALLS_S: f32 = 1.5;
/// Time constants: of the position towards the outline's centre, of the velocity, and of slowing down when unseen.
const OUTLINE_S: f32 = 0.06;
const VELOCITY_S: f32 = 0.14;
const COASTING_S: f32 = 0.5;
/// Below this many cells a second, what it has just uncovered still looks like a part of its silhouette.
const CREEPING_CELLS_PER_S: f32 = 8.0;
/// Slower than this, a track that vanishes has stopped.
const STOPPED_CELLS_PER_S: f32 = 0.5 * CREEPING_CELLS_PER_S;
/// Above this many cells a second, its outline is clean.
const BRISK_CELLS_PER_S: f32 = 64.0;
/// A track that was seen for this long without a change has stopped, rather than gone behind something.
const STOPPED_AFTER_S: f32 = 0.1;
/// A blob with less than this share of its track's cells is only a part of it, and not its outline.
const WHOLE_SHARE: f32 = 0.7;
/// A rigid thing has this coherence over this many cells. A single leaf is coherent too, but small.
const RIGID_COHERENCE: f32 = 0.75;
const RIGID_CELLS: f32 = 40.0;
/// The best shift explains some coherence by chance. Above that, trust in it grows to the full over this span.
const CHANCE_COHERENCE: f32 = 0.15;
const TRUST_SPAN: f32 = 0.35;
/// A part that no longer changes counts by this power of its share, which is next to nothing unless it is whole.
const STALE_PART_POWER: i32 = 8;
/// A shift counts as travel up to this many of the track's usual steps, and this many cells for setting off.
const PLAUSIBLE_STEPS: f32 = 2.0;
const PLAUSIBLE_CELLS: f32 = 0.5;
/// Keeps a track at rest from dividing by zero.
const LEAST_SHIFT_CELLS: f32 = 1e-6;
/// A track's share of a blob says nothing once half of it is hidden.
const DOUBT_PER_HIDDEN: f32 = 2.0;
/// Time constants while it shares a blob. Its size is held longest, since its share is cut off where the others
/// begin.
const SHARED_VELOCITY_S: f32 = 0.15;
const SHARED_POSITION_S: f32 = 0.1;
const SHARED_SIZE_S: f32 = 1.0;
/// Even a hidden track is drawn to its share by this much of the usual, so that it stays within the blob.
const HIDDEN_PULL_SHARE: f32 = 0.12;
/// With this much stir it has moved by about an edge's width, and may have gone much further.
const LEAP_STIR_CELLS: f32 = 0.9;
/// A step of its own diagonal makes the velocity follow this many times faster again.
const AGILITY_PER_SIZE: f32 = 8.0;
/// Size, mass and salience are smoothed over a few frames, as cells at the rim come and go.
const SIZE_S: f32 = 0.12;
const MASS_S: f32 = 0.15;
const SALIENCE_S: f32 = 0.15;
/// Speed is heard, so it is smoothed least.
const SPEED_S: f32 = 0.05;
/// Coherence is smoothed most, since leaves may be coherent for a frame or two.
const COHERENCE_S: f32 = 0.3;
/// The place where a thing stood is taken this much wider and taller, since it has moved by the time it is seen.
const STOOD_MARGIN_CELLS: f32 = 4.0;
/// A new track is that thing if this share of it lies there, and it spans this share of its width or height.
const SET_OFF_WITHIN_SHARE: f32 = 0.8;
const SET_OFF_SPAN_SHARE: f32 = 0.5;

/// What is known of one thing that moves, whether or not it is heard.
#[derive(Clone, Copy, Default)]
pub struct Track {
    /// Given when it has proved to be a mover.
    pub id: Option<u32>,
    /// It has an id, but something beside it drowns it out.
    pub masked: bool,
    pub position: Vec2,
    /// The same, but it stays put while the track is sought.
    pub last_seen_at: Vec2,
    pub size: Vec2,
    pub tip: Tip,
    /// Cells a second.
    pub velocity: Vec2,
    /// Cells a second, turning and wriggling included.
    pub speed: f32,
    /// Seconds since it last had a blob.
    pub unseen_s: f32,
    /// Seconds since any of its cells changed.
    pub still_s: f32,
    /// Seconds for which it has had a blob to itself, and for which it has now been sharing one.
    pub alone_s: f32,
    pub sharing_s: f32,
    /// Frames in which it moved.
    pub moves: u32,
    /// Smoothed: how many cells it has, how far they stand out, and how much of their change is one shift.
    pub mass: f32,
    pub salience: f32,
    pub coherence: f32,
    /// Mass, salience and speed together, falling slowly from its peaks.
    pub vigour: f32,
    /// Its shifts added up, the older ones fading. Unlike `position`, this does not jump about when a
    /// blob changes shape, and fluttering cancels in it.
    drift: Vec2,
    /// The length of `drift`, falling slowly from its peaks.
    pub reach: f32,
}

impl Track {
    pub fn new(blob: &Blob, frames: &FramePair, elapsed_s: f32) -> Self {
        let position = blob.centre(frames.grid, Some(frames.contrast));
        let mut track = Self { position, ..Self::default() };
        track.follow(blob, None, frames, elapsed_s);
        Self { position, ..track }
    }

    pub fn is_heard(&self) -> bool {
        self.id.is_some() && !self.masked
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.position, self.size)
    }

    pub fn expected(&self, elapsed_s: f32) -> Bounds {
        Bounds::around(self.position + self.velocity * elapsed_s, self.size)
    }

    /// Sizeable, and moving all of a piece, as leaves never do.
    pub fn is_rigid(&self) -> bool {
        self.coherence > RIGID_COHERENCE && self.mass > RIGID_CELLS
    }

    /// `hidden` is the share of it that other tracks cover, if it shares its blob with any.
    pub fn follow(&mut self, blob: &Blob, hidden: Option<f32>, frames: &FramePair, elapsed_s: f32) {
        let has_clean_silhouette = hidden.is_none() && self.speed > CREEPING_CELLS_PER_S;
        let centre = blob.centre(frames.grid, if has_clean_silhouette { Some(frames.contrast) } else { None });
        let guesses = [self.velocity * elapsed_s, centre - self.position, Vec2::ZERO];
        let flow = frames.flow(&blob.cells, if hidden.is_some() { &guesses[..1] } else { &guesses });
        // The first frames are simply averaged.
        let early = 1.0 / (self.moves + 1) as f32;
        let within = |time_constant_s: f32| approach(elapsed_s, time_constant_s).max(early);
        let trust = ((flow.coherence - CHANCE_COHERENCE) / TRUST_SPAN).clamp(0.0, 1.0);
        // As a thing stops, the last of it to change is its leading edge, which must not draw the track forwards.
        let share = (blob.mass() / (WHOLE_SHARE * self.mass)).min(1.0);
        let whole = if blob.is_fresh() { share * share } else { share.powi(STALE_PART_POWER) };

        // In a fine texture a shift may hop by a whole grain, which is no travel.
        let plausible = ((PLAUSIBLE_STEPS * self.speed * elapsed_s + PLAUSIBLE_CELLS)
            / flow.shift.length().max(LEAST_SHIFT_CELLS))
        .min(1.0);

        let rigid_speed = if let Some(hidden) = hidden {
            // Its share of the blob lies away from the others, so believing it would make them bounce apart.
            let clear = (1.0 - DOUBT_PER_HIDDEN * hidden).max(0.0).powi(2);
            self.velocity =
                self.velocity.towards(flow.shift * (1.0 / elapsed_s), trust * clear * within(SHARED_VELOCITY_S));
            self.position = (self.position + self.velocity * elapsed_s)
                .towards(centre, within(SHARED_POSITION_S) * (HIDDEN_PULL_SHARE + clear).min(1.0));
            self.size = self.size.towards(blob.bounds.size(), clear * within(SHARED_SIZE_S));
            self.sharing_s += elapsed_s;
            self.velocity.length()
        } else {
            // The shift has no lag and little noise, but drifts. The outline's centre is the reverse.
            // Where no shift fits, the thing is blurred or bends, and only the outline is left.
            let leap =
                if flow.stir > LEAP_STIR_CELLS && self.unseen_s == 0.0 { centre - self.position } else { flow.shift };
            let shift = leap.towards(flow.shift, trust);
            // A slow thing's outline drags what it has uncovered, but a shift that fits drifts only with the distance gone.
            let steady = trust * (1.0 - self.speed / BRISK_CELLS_PER_S).max(0.0).sqrt();
            let by_distance = approach(shift.length(), self.size.length()).max(early);
            let found_again = self.unseen_s > 0.0 && !self.has_stopped();
            let pull = if found_again { 1.0 } else { whole * lerp(within(OUTLINE_S), by_distance, steady) };
            self.position = (self.position + shift).towards(centre, pull);
            // What leaps by its own size can also turn sharply, so its velocity has to be fresh.
            self.velocity = self.velocity.towards(
                shift * (1.0 / elapsed_s),
                within(VELOCITY_S / (1.0 + AGILITY_PER_SIZE * shift.length() / self.size.length().max(1.0))),
            );
            self.size = self.size.towards(blob.bounds.size(), whole * within(SIZE_S));
            self.mass = lerp(self.mass, blob.mass(), if blob.is_fresh() { 1.0 } else { whole } * within(MASS_S));
            self.alone_s += elapsed_s;
            self.sharing_s = 0.0;
            shift.length() / elapsed_s
        };
        self.speed = lerp(self.speed, rigid_speed.max(STIR_SPEED_SHARE * flow.stir / elapsed_s), within(SPEED_S));
        self.salience = lerp(self.salience, blob.mean(|cell| cell.salience), within(SALIENCE_S));

        if !frames.find_tips {
            self.tip = Tip::default();
        } else if whole >= 1.0 && blob.is_fresh() {
            self.tip.update(blob, self.position, self.velocity, self.speed, frames, elapsed_s);
        }
        self.age(elapsed_s);
        self.unseen_s = 0.0;
        self.last_seen_at = self.position;
        if blob.is_fresh() {
            self.coherence = lerp(self.coherence, flow.coherence, within(COHERENCE_S));
            self.still_s = 0.0;
            self.moves = self.moves.saturating_add(1);
        }
        self.drift += flow.shift * (trust * trust * plausible);
        self.reach = self.reach.max(self.drift.length());
        self.vigour = self.vigour.max((self.mass * self.salience).sqrt() * self.speed);
    }

    fn has_stopped(&self) -> bool {
        self.speed < STOPPED_CELLS_PER_S || self.still_s - self.unseen_s > STOPPED_AFTER_S
    }

    /// A thing that sets off slowly shows only its front and its back at first, so it starts from where it stopped.
    pub fn set_off_from(&mut self, earlier: &Self) {
        let stood = Bounds::around(earlier.last_seen_at, earlier.size + Vec2::splat(STOOD_MARGIN_CELLS));
        let within = self.bounds().overlap(stood) > SET_OFF_WITHIN_SHARE * self.bounds().area();
        let spans = (self.size.x / earlier.size.x).max(self.size.y / earlier.size.y) > SET_OFF_SPAN_SHARE;
        if within && spans {
            self.position = earlier.last_seen_at + self.drift;
            self.size = earlier.size;
            self.mass = earlier.mass;
            self.tip = earlier.tip;
            self.moves = earlier.moves;
        }
    }

    /// A frame without it. It may be behind something, so it is looked for where it was heading.
    pub fn coast(&mut self, elapsed_s: f32) {
        if self.has_stopped() {
            self.velocity = Vec2::ZERO;
        }
        self.position += self.velocity * elapsed_s;
        self.velocity *= 1.0 - approach(elapsed_s, COASTING_S);
        self.age(elapsed_s);
    }

    pub fn age(&mut self, elapsed_s: f32) {
        self.unseen_s += elapsed_s;
        self.still_s += elapsed_s;
        self.drift *= 1.0 - approach(elapsed_s, REACH_S);
        self.reach *= 1.0 - approach(elapsed_s, REACH_FALLS_S);
        self.vigour *= 1.0 - approach(elapsed_s, VIGOUR_FALLS_S);
    }
}
