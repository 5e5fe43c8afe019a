//! The movers as a world sees them: each with a channel, and a position with hysteresis against tremor.

use super::event::{CHANNELS, channel};
use crate::base::body::PART_SHOULDERS;
use crate::settings::Area;
use crate::sound::mapping::{Gesture, Place, Steering, Who};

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
    /// As it was last seen.
    pub gesture: Gesture,
    /// The mover's `motion`, relative to the range. It is 0 at rest and while the mover is out of sight.
    pub motion: f32,
    pub place: Place,
    /// Its place in the picture after `mapping.steady_hz`, and with no hysteresis. `None` while it is out of sight.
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
    /// Since it last moved. A route may keep it sounding meanwhile.
    pub unmoved_s: f32,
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

    fn new(gesture: &Gesture, channel: u8) -> Self {
        Self {
            id: gesture.mover.id,
            channel,
            gesture: *gesture,
            motion: 0.0,
            place: gesture.cue.place,
            seen_at: None,
            span: 1.0,
            shares: gesture.shares,
            step: [0.0; 2],
            ladder_key: 0,
            is_new: true,
            begins: false,
            still_s: f32::INFINITY,
            unmoved_s: f32::INFINITY,
            unseen_s: 0.0,
            key: None,
        }
    }

    fn see(&mut self, gesture: &Gesture, range: Area) {
        let Gesture { mover, cue, steering, .. } = gesture;
        let keeps_sounding = |steering: &Steering| steering.is_held || steering.is_sustained || steering.is_pressed;
        if keeps_sounding(&self.gesture.steering) && !keeps_sounding(steering) && cue.amplitude == 0.0 {
            // A note that a route lets go of is over, and is not waited for as a hand that turns is.
            self.still_s = f32::INFINITY;
        }
        self.gesture = *gesture;
        self.motion = cue.amplitude;
        self.place = cue.place;
        self.seen_at = Some(cue.steadied);
        self.ladder_key = cue.note.round() as u8;
        self.unseen_s = 0.0;
        self.span = range.height();
        if mover.body.is_some() && mover.h > 0.0 {
            self.span = self.span.min(SHOULDERS_A_SPAN * mover.h / PART_SHOULDERS);
        }
        let sets_off = gesture.is_moving && self.unmoved_s >= REST_S;
        self.begins = self.motion > 0.0 && (self.still_s >= REST_S || sets_off || steering.strikes);
        if self.motion > 0.0 {
            self.still_s = 0.0;
        }
        if gesture.is_moving {
            self.unmoved_s = 0.0;
        }
        let sides = [range.width(), range.height()];
        for (axis, share) in gesture.shares.into_iter().enumerate() {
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
    /// Who last had each channel, and where they were.
    last_users: [Option<(Who, [f32; 2])>; CHANNELS],
}

impl Players {
    /// Each gesture comes with its range.
    pub fn advance<'a>(&mut self, gestures: impl Iterator<Item = (&'a Gesture, Area)> + Clone, elapsed_s: f32) {
        self.list.retain(|player| player.unseen_s < KEPT_S);
        for player in &mut self.list {
            (player.motion, player.seen_at, player.step) = (0.0, None, [0.0; 2]);
            (player.is_new, player.begins) = (false, false);
            (player.gesture.is_moving, player.gesture.steering.strikes) = (false, false);
            player.unseen_s += elapsed_s;
        }
        // A part that has been given a new id is not waited for under its old one.
        let is_superseded = |player: &Player| {
            let all = || gestures.clone().map(|(gesture, _)| gesture);
            let who = player.gesture.who;
            who.part.is_some() && all().all(|other| other.mover.id != player.id) && all().any(|other| other.who == who)
        };
        self.list.retain(|player| !is_superseded(player));
        for (gesture, range) in gestures {
            let known = self.list.iter().position(|player| player.id == gesture.mover.id);
            if let Some(at) = known.or_else(|| self.assign_channel(gesture)) {
                self.list[at].see(gesture, range);
                self.last_users[usize::from(self.list[at].channel)] = Some((gesture.who, gesture.shares));
            }
        }
        for player in &mut self.list {
            if player.motion == 0.0 {
                player.still_s += elapsed_s;
            }
            if !player.gesture.is_moving {
                player.unmoved_s += elapsed_s;
            }
        }
    }

    /// Adds a player and returns its index. A part gets back the channel that it had, and anything else the free one
    /// that was nearest to it, so that few channels are used and notes ring out in place.
    /// If none is free, a mover in motion steals the channel of the player that has rested longest.
    fn assign_channel(&mut self, gesture: &Gesture) -> Option<usize> {
        let is_free = |channel: &u8| self.list.iter().all(|player| player.channel != *channel);
        let unfitness = |channel: &u8| match self.last_users[usize::from(*channel)] {
            Some((who, [x, y])) if (who.part, who.button) == (gesture.who.part, gesture.who.button) => {
                f32::from(who != gesture.who) * 2.0 + (x - gesture.shares[0]).hypot(y - gesture.shares[1])
            }
            None => 4.0,
            Some(_) => 5.0,
        };
        let free = channel::MOVERS.into_iter().filter(is_free).min_by(|a, b| unfitness(a).total_cmp(&unfitness(b)));
        if let Some(channel) = free {
            self.list.push(Player::new(gesture, channel));
            return Some(self.list.len() - 1);
        }
        let stillest = (0..self.list.len()).max_by(|&a, &b| self.list[a].still_s.total_cmp(&self.list[b].still_s));
        let at = stillest.filter(|&at| gesture.cue.amplitude > 0.0 && self.list[at].still_s >= KEPT_S)?;
        self.list[at] = Player::new(gesture, self.list[at].channel);
        Some(at)
    }
}
