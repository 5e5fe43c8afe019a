//! All that is known of one voice in one frame, after the players, the routes and the tremor filters.

use super::Cue;
use crate::base::body::Part;
use crate::base::mover::Mover;

/// Whose voice it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Who {
    pub person: Option<u32>,
    pub part: Option<Part>,
    /// Where several routes play for a person and name no part, each has a voice, numbered from 0.
    pub button: Option<u8>,
}

/// The value of each MIDI controller that a route sets.
#[derive(Clone, Copy)]
pub struct Controllers(pub [Option<u8>; 128]);

impl Default for Controllers {
    fn default() -> Self {
        Self([None; 128])
    }
}

impl Controllers {
    /// Each number with its value.
    pub fn iter(&self) -> impl Iterator<Item = (u8, u8)> {
        (0..128).zip(self.0).filter_map(|(number, value)| Some((number, value?)))
    }
}

/// What the routes ask of one voice. Shares are from 0 to 1, and `None` where no route says anything.
#[derive(Clone, Copy, Default)]
pub struct Steering {
    pub pitch: Option<f32>,
    /// The share by which `pitch` wanders in somebody who keeps still.
    pub pitch_noise: f32,
    /// Another of the person's movers has the same pitch and sound, and is the one that the route plays.
    pub doubles: bool,
    pub volume: Option<f32>,
    /// `volume` sounds without any movement, which it does until its signal is lost.
    pub is_sustained: bool,
    pub brightness: Option<f32>,
    pub vibrato: Option<f32>,
    pub room: Option<f32>,
    pub is_muted: bool,
    pub is_held: bool,
    /// A route goes to `play`.
    pub has_a_button: bool,
    pub is_pressed: bool,
    /// It has been pressed in this frame.
    pub strikes: bool,
    pub controllers: Controllers,
}

/// A mover's voice, or one that routes play for somebody who has no mover.
#[derive(Clone, Copy)]
pub struct Gesture {
    /// With the `luma` and the `motion` that the routes and the filters have left it.
    pub mover: Mover,
    /// Whether it is a mover's, though `hold` may have kept it after that has gone. Otherwise `mover` is made up.
    pub is_seen: bool,
    pub who: Who,
    /// Its place in `music.players`.
    pub player: Option<usize>,
    pub cue: Cue,
    /// The place in its range that it plays, from the top left.
    pub shares: [f32; 2],
    /// Whether the mover, or the signal that gives its pitch, moves by more than a tremor.
    pub is_moving: bool,
    /// From a flat hand to a fist, for a hand whose fingers are seen.
    pub grip: Option<f32>,
    pub steering: Steering,
}

impl Gesture {
    /// With no player and no route.
    pub fn of(mover: Mover, cue: Cue) -> Self {
        Self {
            mover,
            is_seen: true,
            who: Who::default(),
            player: None,
            cue,
            shares: [0.5; 2],
            is_moving: cue.amplitude > 0.0,
            grip: None,
            steering: Steering::default(),
        }
    }
}
