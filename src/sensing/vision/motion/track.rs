//! One mover, followed from frame to frame.

use glam::Vec2;

use super::blobs::Blob;
use super::course::Course;
use super::flow::{FramePair, STIR_SPEED_SHARE};
use super::looks::Looks;
use super::tip::Tip;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::grid::{Bounds, Towards};

/// Vigour falls soon, so that what it drowned is heard again.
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
/// A steady thing has this coherence, on a straight course.
const STEADY_COHERENCE: f32 = 0.7;
/// A strange thing with less shade than this goes its own way, once it has gone this far and this share of its diagonal.
const OWN_WAY_SHADE: f32 = 0.25;
const OWN_WAY_CELLS: f32 = 1.5;
const OWN_WAY_SIZES: f32 = 0.12;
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
/// It is held to the blob's sides within about this long, and each cell of that adds so much to its velocity.
const ANCHOR_S: f32 = 0.2;
const ANCHOR_PER_S: f32 = 2.0;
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
    pub looks: Looks,
    /// It has shown that it is a thing of its own, and no limb or shadow of another.
    pub has_own_way: bool,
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
    pub course: Course,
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

    /// It keeps its shape and its course, as a vehicle does and no hand.
    pub fn is_steady(&self) -> bool {
        self.coherence > STEADY_COHERENCE && self.course.is_straight()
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

        let mut travel = flow.shift * (trust * trust * plausible);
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
            let has_leapt = flow.stir > LEAP_STIR_CELLS && self.unseen_s == 0.0;
            let leap = if has_leapt { centre - self.position } else { flow.shift };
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
            self.looks.learn(Looks::of(blob, frames), elapsed_s, early, whole);
            // Only a thing of its own can be trusted to have leapt. Among leaves it would be another leaf.
            if has_leapt && self.looks.is_strange() {
                travel = travel.towards(shift, 1.0 - trust);
            }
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
        self.course.go(travel);
        self.has_own_way |= self.looks.is_strange()
            && self.looks.shade < OWN_WAY_SHADE
            && self.course.reach > OWN_WAY_CELLS + OWN_WAY_SIZES * self.size.length();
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
            self.position = earlier.last_seen_at + self.course.drift;
            self.size = earlier.size;
            self.mass = earlier.mass;
            self.tip = earlier.tip;
            self.moves = earlier.moves;
        }
    }

    /// While it shares a blob, whose sides say that it is `off` its place by so many cells.
    pub fn anchor(&mut self, off: Vec2, elapsed_s: f32) {
        let pull = off * approach(elapsed_s, ANCHOR_S);
        self.position += pull;
        self.velocity += pull * ANCHOR_PER_S;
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
        self.course.age(elapsed_s);
        self.vigour *= 1.0 - approach(elapsed_s, VIGOUR_FALLS_S);
    }
}
