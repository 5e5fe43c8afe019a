//! A performance as a standard MIDI file.

use std::io::{self, Write};

use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};

use super::MoverSink;
use super::midi::{Message, MidiEncoder};
use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping};

/// At 120 beats a minute, this makes a tick a millisecond.
const TICKS_A_BEAT: u16 = 500;
const BEAT_US: u32 = 500_000;
/// The longest wait that one event can hold.
const LONGEST_DELTA: u64 = (1 << 28) - 1;

/// Collects a session's MIDI messages, to be written at its end.
#[derive(Default)]
pub struct MidiFile {
    encoder: MidiEncoder,
    /// Each with the ticks since the one before.
    events: Vec<(u32, Message)>,
    tick: u64,
}

impl MidiFile {
    fn add(&mut self, time_s: f64, messages: Vec<Message>) {
        for message in messages {
            let delta = ((time_s * 1000.0).round() as u64).saturating_sub(self.tick).min(LONGEST_DELTA);
            self.events.push((delta as u32, message));
            self.tick += delta;
        }
    }

    pub fn write(mut self, end_s: f64, out: impl Write) -> io::Result<()> {
        let last = self.encoder.finish();
        self.add(end_s, last);
        let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
        let mut track = vec![meta(MetaMessage::TrackName(b"Kinetone")), meta(MetaMessage::Tempo(BEAT_US.into()))];
        track.extend(self.events.into_iter().map(|(delta, (channel, message))| TrackEvent {
            delta: delta.into(),
            kind: TrackEventKind::Midi { channel: channel.into(), message },
        }));
        track.push(meta(MetaMessage::EndOfTrack));
        midly::write_std(&Header::new(Format::SingleTrack, Timing::Metrical(TICKS_A_BEAT.into())), [&track], out)
    }
}

impl MoverSink for MidiFile {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        let messages = self.encoder.frame(movers, cues, mapping);
        self.add(movers.time_s, messages);
    }
}
