//! One mover, followed from frame to frame.

use super::blobs::Blob;
use super::flow::Pair;
use super::tip::Tip;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::grid::{Bounds, Point};

/// `reach` is how far it has gone in about this long.
const REACH_S: f32 = 1.5;
const REACH_FALLS_S: f32 = 10.0;
const VIGOUR_FALLS_S: f32 = 1.5;
/// Time constants: of the position towards the outline's centre, of the velocity, and of slowing down when unseen.
const OUTLINE_S: f32 = 0.06;
const VELOCITY_S: f32 = 0.14;
const COASTING_S: f32 = 0.5;
/// Below this many cells a second, what it has just uncovered still looks like a part of its silhouette.
const CREEPING: f32 = 8.0;
/// Above this many cells a second, its outline is clean.
const BRISK: f32 = 64.0;
/// A track that was seen for this long without a change has stopped, rather than gone behind something.
const STOPPED_AFTER_S: f32 = 0.1;
/// A blob with less than this share of its track's cells is only a part of it, and not its outline.
const WHOLE_SHARE: f32 = 0.7;

#[derive(Clone, Copy, Default)]
pub struct Track {
    /// Given when it has proved to be a mover.
    pub id: Option<u32>,
    /// It has an id, but something beside it drowns it out.
    pub masked: bool,
    pub position: Point,
    /// The same, but it stays put while the track is sought.
    pub last_seen_at: Point,
    pub size: Point,
    pub tip: Tip,
    /// Cells a second.
    pub velocity: Point,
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
    drift: Point,
    /// The length of `drift`, falling slowly from its peaks.
    pub reach: f32,
}

impl Track {
    pub fn new(blob: &Blob, pair: &Pair, elapsed_s: f32) -> Self {
        let position = blob.centre(pair.grid, Some(pair.contrast));
        let mut track = Self { position, ..Self::default() };
        track.follow(blob, None, pair, elapsed_s);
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
        self.coherence > 0.75 && self.mass > 40.0
    }

    /// `hidden` is the share of it that other tracks cover, if it shares its blob with any.
    pub fn follow(&mut self, blob: &Blob, hidden: Option<f32>, pair: &Pair, elapsed_s: f32) {
        let centre = blob.centre(pair.grid, (hidden.is_none() && self.speed > CREEPING).then_some(pair.contrast));
        let guesses = [self.velocity * elapsed_s, centre - self.position, Point::default()];
        let flow = pair.flow(&blob.spots, if hidden.is_some() { &guesses[..1] } else { &guesses });
        // The first frames are simply averaged.
        let early = 1.0 / (self.moves + 1) as f32;
        let within = |time_constant_s: f32| approach(elapsed_s, time_constant_s).max(early);
        let trust = ((flow.coherence - 0.15) / 0.35).clamp(0.0, 1.0);
        // As a thing stops, the last of it to change is its leading edge, which must not draw the track forwards.
        let share = (blob.mass() / (WHOLE_SHARE * self.mass)).min(1.0);
        let whole = if blob.is_fresh() { share * share } else { share.powi(8) };

        // In a fine texture a shift may hop by a whole grain, which is no travel.
        let plausible = ((2.0 * self.speed * elapsed_s + 0.5) / flow.shift.length().max(1e-6)).min(1.0);

        let rigid_speed = if let Some(hidden) = hidden {
            // Its share of the blob lies away from the others, so believing it would make them bounce apart.
            let clear = (1.0 - 2.0 * hidden).max(0.0).powi(2);
            self.velocity = self.velocity.towards(flow.shift * (1.0 / elapsed_s), trust * clear * within(0.15));
            self.position =
                (self.position + self.velocity * elapsed_s).towards(centre, within(0.1) * (0.12 + clear).min(1.0));
            self.size = self.size.towards(blob.bounds.size(), clear * within(1.0));
            self.sharing_s += elapsed_s;
            self.velocity.length()
        } else {
            // The shift has no lag and little noise, but drifts. The outline's centre is the reverse.
            // Where no shift fits, the thing is blurred or bends, and only the outline is left.
            let leap = if flow.stir > 0.9 && self.unseen_s == 0.0 { centre - self.position } else { flow.shift };
            let shift = leap.towards(flow.shift, trust);
            // A slow thing's outline drags what it has uncovered, but a shift that fits drifts only with the distance gone.
            let steady = trust * (1.0 - self.speed / BRISK).max(0.0).sqrt();
            let by_distance = approach(shift.length(), self.size.length()).max(early);
            let pull = match self.unseen_s > 0.0 && !self.has_stopped() {
                true => 1.0,
                false => whole * lerp(within(OUTLINE_S), by_distance, steady),
            };
            self.position = (self.position + shift).towards(centre, pull);
            // What leaps by its own size can also turn sharply, so its velocity has to be fresh.
            self.velocity = self.velocity.towards(
                shift * (1.0 / elapsed_s),
                within(VELOCITY_S / (1.0 + 8.0 * shift.length() / self.size.length().max(1.0))),
            );
            self.size = self.size.towards(blob.bounds.size(), whole * within(0.12));
            self.mass = lerp(self.mass, blob.mass(), if blob.is_fresh() { 1.0 } else { whole } * within(0.15));
            (self.alone_s, self.sharing_s) = (self.alone_s + elapsed_s, 0.0);
            shift.length() / elapsed_s
        };
        self.speed = lerp(self.speed, rigid_speed.max(0.7 * flow.stir / elapsed_s), within(0.05));
        self.salience = lerp(self.salience, blob.mean(|spot| spot.salience), within(0.15));

        match pair.find_tips {
            true if whole < 1.0 || !blob.is_fresh() => {}
            true => self.tip.update(blob, self.position, self.velocity, self.speed, pair, elapsed_s),
            false => self.tip = Tip::default(),
        }
        self.age(elapsed_s);
        (self.unseen_s, self.last_seen_at) = (0.0, self.position);
        if blob.is_fresh() {
            self.coherence = lerp(self.coherence, flow.coherence, within(0.3));
            self.still_s = 0.0;
            self.moves = self.moves.saturating_add(1);
        }
        self.drift = self.drift + flow.shift * (trust * trust * plausible);
        self.reach = self.reach.max(self.drift.length());
        self.vigour = self.vigour.max((self.mass * self.salience).sqrt() * self.speed);
    }

    fn has_stopped(&self) -> bool {
        self.speed < 0.5 * CREEPING || self.still_s - self.unseen_s > STOPPED_AFTER_S
    }

    /// A thing that sets off slowly shows only its front and its back at first, so it starts from where it stopped.
    pub fn set_off_from(&mut self, earlier: &Self) {
        let stood = Bounds::around(earlier.last_seen_at, earlier.size + Point { x: 4.0, y: 4.0 });
        let within = self.bounds().overlap(stood) > 0.8 * self.bounds().area();
        let spans = (self.size.x / earlier.size.x).max(self.size.y / earlier.size.y) > 0.5;
        if within && spans {
            self.position = earlier.last_seen_at + self.drift;
            (self.size, self.mass, self.tip, self.moves) = (earlier.size, earlier.mass, earlier.tip, earlier.moves);
        }
    }

    /// A frame without it. It may be behind something, so it is looked for where it was heading.
    pub fn coast(&mut self, elapsed_s: f32) {
        if self.has_stopped() {
            self.velocity = Point::default();
        }
        self.position = self.position + self.velocity * elapsed_s;
        self.velocity = self.velocity * (1.0 - approach(elapsed_s, COASTING_S));
        self.age(elapsed_s);
    }

    pub fn age(&mut self, elapsed_s: f32) {
        self.unseen_s += elapsed_s;
        self.still_s += elapsed_s;
        self.drift = self.drift * (1.0 - approach(elapsed_s, REACH_S));
        self.reach *= 1.0 - approach(elapsed_s, REACH_FALLS_S);
        self.vigour *= 1.0 - approach(elapsed_s, VIGOUR_FALLS_S);
    }
}
