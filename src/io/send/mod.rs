//! Movers for other programs: OSC, TUIO and MIDI. Nothing is sent unless an address is given.

mod controllers;
mod general_midi;
mod midi;
mod midi_file;
mod midi_link;
mod midi_port;
mod osc;
mod outlets;
mod tuio;
mod udp;

pub use midi_file::MidiFile;
pub use midi_link::midi_port_names;
pub use midi_port::MidiPort;
pub use osc::Osc;
pub use outlets::{Connection, Outlet, Receivers};
pub use tuio::Tuio;

use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Gesture, Mapping};
use crate::sound::music::MusicEvent;

/// What has been played of a frame.
#[derive(Clone, Copy)]
pub struct Played<'a> {
    pub gestures: &'a [Gesture],
    /// The worlds', if there are any.
    pub events: Option<&'a [MusicEvent]>,
}

/// Movers and their cues as the gestures of a frame with no players, routes or worlds.
fn plain_gestures(movers: &Movers, cues: &[Cue]) -> Vec<Gesture> {
    movers.list.iter().zip(cues).map(|(&mover, &cue)| Gesture::of(mover, cue)).collect()
}

/// Something that is told of each frame's movers. It must never block or fail: the sound comes first.
pub trait MoverSink: Send {
    /// `cues` are what `mapping` made of the movers, in their order.
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping);

    /// In place of [`Self::frame`], for a receiver that plays the notes.
    fn played_frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping, _: Played) {
        self.frame(movers, cues, mapping);
    }

    /// Whether it passes the signals on, which must then all be measured.
    fn takes_signals(&self) -> bool {
        false
    }

    /// What has become of its receiver since this was last called.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }
}

impl MoverSink for Vec<Box<dyn MoverSink>> {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        for sink in self {
            sink.frame(movers, cues, mapping);
        }
    }

    fn played_frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping, played: Played) {
        for sink in self {
            sink.played_frame(movers, cues, mapping, played);
        }
    }

    fn takes_signals(&self) -> bool {
        self.iter().any(|sink| sink.takes_signals())
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.iter_mut().flat_map(|sink| sink.take_notices()).collect()
    }
}
