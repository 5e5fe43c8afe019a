//! A performance as a standard MIDI file.

use std::io::{self, Write};

use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};

use super::MoverSink;
use super::general_midi::{GeneralMidi, Item};
use super::midi::{Message, MidiEncoder};
use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping};
use crate::sound::music::MusicEvent;

/// At 120 beats a minute, this makes a tick a millisecond.
const TICKS_A_BEAT: u16 = 500;
const BEAT_US: u32 = 500_000;
/// The longest wait that one event can hold.
const LONGEST_DELTA: u64 = (1 << 28) - 1;

/// Collects a session's MIDI messages, to be written at its end. A world's chords are markers.
#[derive(Default)]
pub struct MidiFile {
    encoder: MidiEncoder,
    world: GeneralMidi,
    /// Each with the ticks since the one before.
    events: Vec<(u32, Item)>,
    tick: u64,
}

impl MidiFile {
    fn add(&mut self, items: impl IntoIterator<Item = (f64, Item)>) {
        for (time_s, item) in items {
            let delta = ((time_s * 1000.0).round() as u64).saturating_sub(self.tick).min(LONGEST_DELTA);
            self.events.push((delta as u32, item));
            self.tick += delta;
        }
    }

    fn add_messages(&mut self, time_s: f64, messages: Vec<Message>) {
        self.add(messages.into_iter().map(|message| (time_s, Item::Message(message))));
    }

    /// Whether a world's note is still down, or still to come.
    pub fn is_sounding(&self) -> bool {
        self.world.next_s().is_some()
    }

    pub fn write(mut self, end_s: f64, out: impl Write) -> io::Result<()> {
        let last = self.world.finish(end_s);
        self.add(last);
        let last = self.encoder.finish();
        self.add_messages(end_s, last);
        let name =
            |(_, item): &(u32, Item)| if let Item::Chord(chord) = item { chord.to_string() } else { String::new() };
        let names: Vec<String> = self.events.iter().map(name).collect();
        let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
        let mut track = vec![meta(MetaMessage::TrackName(b"Kinetone")), meta(MetaMessage::Tempo(BEAT_US.into()))];
        for (&(delta, item), name) in self.events.iter().zip(&names) {
            let kind = match item {
                Item::Message((channel, message)) => TrackEventKind::Midi { channel: channel.into(), message },
                Item::Chord(_) => TrackEventKind::Meta(MetaMessage::Marker(name.as_bytes())),
            };
            track.push(TrackEvent { delta: delta.into(), kind });
        }
        track.push(meta(MetaMessage::EndOfTrack));
        midly::write_std(&Header::new(Format::SingleTrack, Timing::Metrical(TICKS_A_BEAT.into())), [&track], out)
    }
}

impl MoverSink for MidiFile {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        let last = self.world.finish(movers.time_s);
        self.add(last);
        let messages = self.encoder.frame(movers, cues, mapping);
        self.add_messages(movers.time_s, messages);
    }

    fn frame_of_a_world(&mut self, movers: &Movers, _: &[Cue], _: &Mapping, events: &[MusicEvent]) {
        let last = self.encoder.make_way();
        self.add_messages(movers.time_s, last);
        for &event in events {
            self.world.add(movers.time_s + f64::from(event.delay_s), event);
        }
        let due = self.world.take_until(movers.time_s);
        self.add(due);
    }
}
