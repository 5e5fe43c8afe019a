//! Movers for other programs: OSC, TUIO and MIDI. Nothing is sent unless an address is given.

mod midi;
mod midi_file;
mod midi_port;
mod osc;
mod tuio;
mod udp;

pub use midi_file::MidiFile;
pub use midi_port::{MidiPort, midi_port_names};
pub use osc::Osc;
pub use tuio::Tuio;

use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping};

/// Something that is told of each frame's movers. It must never block or fail: the sound comes first.
pub trait MoverSink: Send {
    /// `cues` are what `mapping` made of the movers, in their order.
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping);
}

impl MoverSink for Vec<Box<dyn MoverSink>> {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        for sink in self {
            sink.frame(movers, cues, mapping);
        }
    }
}
