//! A world's events as General MIDI: each on its own channel, but every drum on channel 10.

use std::collections::VecDeque;

use midly::MidiMessage;

use super::midi::{ALL_NOTES_OFF, Message, PAN, control};
use crate::sound::music::{Action, CHANNELS, Chord, MusicEvent, Source, Strike, channel};

const EXPRESSION: u8 = 11;
/// General MIDI has no bubble. Its "rain" stands for a drop.
const RAIN: u8 = 96;

/// What is to be sent or written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Message(Message),
    Chord(Chord),
}

/// A key that is down.
struct Note {
    /// The performer's channel.
    channel: u8,
    /// The channel that it was sent on, which for a drum is always channel 10.
    sent_on: u8,
    key: u8,
    end_s: f64,
}

/// A channel's program and controllers.
#[derive(Clone, Copy, Default, PartialEq)]
struct Controls {
    program: Option<u8>,
    pan: Option<u8>,
    expression: Option<u8>,
}

/// Holds events until their time, and ends each note at its own.
#[derive(Default)]
pub struct GeneralMidi {
    /// In order of time.
    waiting: VecDeque<(f64, MusicEvent)>,
    down: Vec<Note>,
    /// As the performer has set them.
    wanted: [Controls; CHANNELS],
    /// As the receiver has been told them.
    sent: [Controls; CHANNELS],
    out: Vec<(f64, Item)>,
}

impl GeneralMidi {
    pub fn add(&mut self, time_s: f64, event: MusicEvent) {
        self.waiting.insert(self.waiting.partition_point(|&(other_s, _)| other_s <= time_s), (time_s, event));
    }

    /// When it next has something to say.
    pub fn next_s(&self) -> Option<f64> {
        self.down
            .iter()
            .map(|note| note.end_s)
            .chain(self.waiting.front().map(|&(time_s, _)| time_s))
            .min_by(f64::total_cmp)
    }

    /// All that is due by this time, in order.
    pub fn take_until(&mut self, until_s: f64) -> Vec<(f64, Item)> {
        while let Some(time_s) = self.next_s().filter(|&time_s| time_s <= until_s) {
            self.end_notes(time_s, |note| note.end_s <= time_s);
            if let Some((_, event)) = self.waiting.pop_front_if(|(event_s, _)| *event_s <= time_s) {
                self.encode(time_s, event);
            }
        }
        std::mem::take(&mut self.out)
    }

    /// Ends every note at this time, and leaves the channels at their full level for whatever plays next.
    pub fn finish(&mut self, time_s: f64) -> Vec<(f64, Item)> {
        self.out = self.take_until(time_s);
        self.end_notes(time_s, |_| true);
        for channel in 0..CHANNELS as u8 {
            if self.sent[usize::from(channel)].program.is_some() {
                self.send(time_s, control(channel, ALL_NOTES_OFF, 0));
                self.send(time_s, control(channel, EXPRESSION, 127));
            }
        }
        std::mem::take(self).out
    }

    fn send(&mut self, time_s: f64, message: Message) {
        self.out.push((time_s, Item::Message(message)));
    }

    fn end_notes(&mut self, time_s: f64, is_over: impl Fn(&Note) -> bool) {
        for Note { sent_on, key, .. } in self.down.extract_if(.., |note| is_over(note)) {
            self.out.push((time_s, Item::Message((sent_on, MidiMessage::NoteOff { key: key.into(), vel: 64.into() }))));
        }
    }

    fn encode(&mut self, time_s: f64, MusicEvent { channel, action, .. }: MusicEvent) {
        let seven_bits = |share: f32| Some((share.clamp(0.0, 1.0) * 127.0).round() as u8);
        let controls = &mut self.wanted[usize::from(channel)];
        match action {
            Action::Strike(strike) => return self.strike(time_s, channel, strike),
            Action::Release(key) => self.end_notes(time_s, |note| (note.channel, note.key) == (channel, key)),
            Action::Damp => self.end_notes(time_s, |note| note.channel == channel),
            Action::Place(place) => controls.pan = seven_bits(0.5 + place.azimuth_deg / 180.0),
            Action::Level(level) => controls.expression = seven_bits(level.sqrt()),
            Action::Chord(chord) => self.out.push((time_s, Item::Chord(chord))),
            Action::Stir { .. } | Action::Song { .. } => {}
        }
        if self.down.iter().any(|note| note.channel == channel && note.sent_on == channel) {
            self.update(time_s, channel, channel);
        }
    }

    fn strike(&mut self, time_s: f64, channel: u8, Strike { source, key, velocity, length_s }: Strike) {
        let (sent_on, program) = match source {
            Source::Program(program) => (channel, program.0),
            Source::Bubble => (channel, RAIN),
            Source::Kit | Source::PadFile => (channel::DRUMS, 0),
        };
        self.wanted[usize::from(channel)].program = Some(program);
        self.end_notes(time_s, |note| (note.sent_on, note.key) == (sent_on, key));
        self.update(time_s, channel, sent_on);
        self.send(time_s, (sent_on, MidiMessage::NoteOn { key: key.into(), vel: velocity.into() }));
        self.down.push(Note { channel, sent_on, key, end_s: time_s + f64::from(length_s) });
    }

    /// Sends, on `sent_on`, those of the channel's controls that the receiver does not have yet.
    fn update(&mut self, time_s: f64, channel: u8, sent_on: u8) {
        let wanted = self.wanted[usize::from(channel)];
        let told = std::mem::replace(&mut self.sent[usize::from(sent_on)], wanted);
        if let Some(program) = wanted.program.filter(|_| wanted.program != told.program) {
            self.send(time_s, (sent_on, MidiMessage::ProgramChange { program: program.into() }));
        }
        for (controller, wanted, told) in
            [(PAN, wanted.pan, told.pan), (EXPRESSION, wanted.expression, told.expression)]
        {
            if let Some(value) = wanted.filter(|_| wanted != told) {
                self.send(time_s, control(sent_on, controller, value));
            }
        }
    }
}
