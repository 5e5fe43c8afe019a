//! The movers as a world sees them: each with a MIDI channel, and a position with hysteresis against tremor.

use super::event::{CHANNELS, channel};
use crate::base::body::PART_SHOULDERS;
use crate::base::mover::{Mover, Movers};
use crate::settings::Area;
use crate::sound::mapping::{Cue, Place};

/// Motion after a rest of at least this length is the onset of a new movement.
const REST_S: f32 = 0.22;
/// A mover that has gone is kept for this long, since it may have been missed for a frame or two.
const KEPT_S: f32 = 0.4;
/// The hysteresis of a player's position, each way, as a fraction of the range. A tremor within it plays no notes.
const HYSTERESIS: f32 = 0.025;
/// The least hysteresis as a fraction of the picture, since a small range magnifies the tracker's noise.
const LEAST_PICTURE_HYSTERESIS: f32 = 0.008;
/// A person's hands play over about this many widths of their shoulders.
const SHOULDERS_A_SPAN: f32 = 3.0;

/// One mover, from its first frame until a moment after its last.
#[derive(Clone, Copy)]
pub struct Player {
    pub id: u32,
    pub channel: u8,
    /// The mover's `motion`, relative to the range. It is 0 at rest and while the mover is out of sight.
    pub motion: f32,
    pub place: Place,
    /// Its place in the picture with nothing smoothed. `None` while it is out of sight.
    pub seen_at: Option<[f32; 2]>,
    /// The height that it plays in, in picture heights: the range's, or the person's reach if that is less.
    pub span: f32,
    /// Its position as fractions of the range, from the top left, after the hysteresis of `HYSTERESIS`.
    pub shares: [f32; 2],
    /// The change of `shares` in this frame.
    pub step: [f32; 2],
    /// The MIDI note of the scale at its height, which it would play if there were no world.
    pub ladder_key: u8,
    /// This is its first frame on this channel.
    pub is_new: bool,
    /// This is the first frame of a movement.
    pub begins: bool,
    pub still_s: f32,
    unseen_s: f32,
    /// The MIDI note that it played last.
    pub key: Option<u8>,
}

impl Player {
    /// 0 at the bottom of the range, and 1 at its top.
    pub fn height(&self) -> f32 {
        1.0 - self.shares[1]
    }

    pub fn travel(&self) -> f32 {
        self.step[0].hypot(self.step[1])
    }

    fn new(cue: &Cue, channel: u8, range: Area) -> Self {
        Self {
            id: cue.id,
            channel,
            motion: 0.0,
            place: cue.place,
            seen_at: None,
            span: 1.0,
            shares: range.shares(cue.steadied),
            step: [0.0; 2],
            ladder_key: 0,
            is_new: true,
            begins: false,
            still_s: f32::INFINITY,
            unseen_s: 0.0,
            key: None,
        }
    }

    fn see(&mut self, mover: &Mover, cue: &Cue, range: Area) {
        self.motion = cue.amplitude;
        self.place = cue.place;
        self.seen_at = Some([mover.x, mover.y]);
        self.ladder_key = cue.note.round() as u8;
        self.unseen_s = 0.0;
        self.span = range.height();
        if mover.body.is_some() && mover.h > 0.0 {
            self.span = self.span.min(SHOULDERS_A_SPAN * mover.h / PART_SHOULDERS);
        }
        self.begins = self.motion > 0.0 && self.still_s >= REST_S;
        let sides = [range.width(), range.height()];
        for (axis, share) in range.shares(cue.steadied).into_iter().enumerate() {
            let hysteresis = HYSTERESIS.max(LEAST_PICTURE_HYSTERESIS / sides[axis]).min(4.0 * HYSTERESIS);
            let held = self.shares[axis].clamp(share - hysteresis, share + hysteresis);
            self.step[axis] = if self.motion > 0.0 { held - self.shares[axis] } else { 0.0 };
            self.shares[axis] = held;
        }
    }
}

/// Allocates channels to movers. A mover for which no channel can be freed is not heard.
#[derive(Default)]
pub struct Players {
    pub list: Vec<Player>,
    /// The frame in which each channel was last in use. The oldest is reused first, so that notes ring out in place.
    last_taken: [u64; CHANNELS],
    frames: u64,
}

impl Players {
    /// `cues` are the movers', in their order.
    pub fn advance(&mut self, movers: &Movers, cues: &[Cue], range: Area, elapsed_s: f32) {
        self.frames += 1;
        self.list.retain(|player| player.unseen_s < KEPT_S);
        for player in &mut self.list {
            *player = Player {
                motion: 0.0,
                seen_at: None,
                step: [0.0; 2],
                is_new: false,
                begins: false,
                unseen_s: player.unseen_s + elapsed_s,
                ..*player
            };
            self.last_taken[usize::from(player.channel)] = self.frames;
        }
        for (mover, cue) in movers.list.iter().zip(cues) {
            let known = self.list.iter().position(|player| player.id == mover.id);
            if let Some(at) = known.or_else(|| self.assign_channel(cue, range)) {
                self.list[at].see(mover, cue, range);
                if self.list[at].motion > 0.0 {
                    self.list[at].still_s = 0.0;
                }
            }
        }
        for player in self.list.iter_mut().filter(|player| player.motion == 0.0) {
            player.still_s += elapsed_s;
        }
    }

    /// Adds a player on the channel that has been free for longest, and returns its index.
    /// If none is free, a mover in motion steals the channel of the player that has rested longest.
    fn assign_channel(&mut self, cue: &Cue, range: Area) -> Option<usize> {
        let is_free = |channel: &u8| self.list.iter().all(|player| player.channel != *channel);
        let free =
            channel::MOVERS.into_iter().filter(is_free).min_by_key(|&channel| self.last_taken[usize::from(channel)]);
        if let Some(channel) = free {
            self.list.push(Player::new(cue, channel, range));
            return Some(self.list.len() - 1);
        }
        let stillest = (0..self.list.len()).max_by(|&a, &b| self.list[a].still_s.total_cmp(&self.list[b].still_s));
        let at = stillest.filter(|&at| cue.amplitude > 0.0 && self.list[at].still_s >= KEPT_S)?;
        self.list[at] = Player::new(cue, self.list[at].channel, range);
        Some(at)
    }
}
