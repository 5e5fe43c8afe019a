//! Movers for other programs: OSC, TUIO and MIDI. Nothing is sent unless an address is given.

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
use crate::sound::mapping::{Cue, Mapping};
use crate::sound::music::MusicEvent;

/// Something that is told of each frame's movers. It must never block or fail: the sound comes first.
pub trait MoverSink: Send {
    /// `cues` are what `mapping` made of the movers, in their order.
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping);

    /// In place of [`Self::frame`] while a world is played, with the `events` that it makes of the frame.
    fn frame_of_a_world(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping, _events: &[MusicEvent]) {
        self.frame(movers, cues, mapping);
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

    fn frame_of_a_world(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping, events: &[MusicEvent]) {
        for sink in self {
            sink.frame_of_a_world(movers, cues, mapping, events);
        }
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.iter_mut().flat_map(|sink| sink.take_notices()).collect()
    }
}
