//! The worlds' events as General MIDI: a player's on their channel, others' on channels that are left, and drums on 10.

use std::collections::{BTreeMap, VecDeque};

use midly::MidiMessage;

use super::controllers::{self, EXPRESSION, PAN, SUSTAIN};
use super::midi::{ALL_NOTES_OFF, Message, control};
use crate::sound::mapping::{DRUM_CHANNEL, Owner, seven_bits};
use crate::sound::music::{Action, CHANNELS, Chord, Control, MusicEvent, Source, Strike};

/// General MIDI has no bubble. Its "rain" stands for a drop.
const RAIN: u8 = 96;

/// What is to be sent or written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    /// With whose it is, unless it is the accompaniment's or an exercise's.
    Message(Message, Option<Owner>),
    Chord(Chord),
}

/// A section of the performer, and one of its channels.
type Address = (u8, u8);

/// A key that is down.
struct Note {
    address: Address,
    owner: Option<Owner>,
    sent_on: u8,
    key: u8,
    end_s: f64,
}

/// One of the performer's channels.
#[derive(Default)]
struct Lane {
    owner: Option<Owner>,
    /// The MIDI channel that it has been given, unless its owner has one.
    lent: Option<u8>,
    /// The values of its controllers by their numbers, as its place and level have them, and as its controls do.
    own: BTreeMap<u8, u8>,
    routed: BTreeMap<u8, u8>,
}

/// What the receiver has been told on one MIDI channel, and for whom it was last.
#[derive(Default)]
struct Sent {
    program: Option<u8>,
    controllers: BTreeMap<u8, u8>,
    owner: Option<Owner>,
}

/// Holds events until their time, and ends each note at its own.
#[derive(Default)]
pub struct GeneralMidi {
    /// A bit for each MIDI channel that only its player may use.
    pub reserved_channels: u16,
    /// In order of time.
    waiting: VecDeque<(f64, MusicEvent)>,
    down: Vec<Note>,
    lanes: BTreeMap<Address, Lane>,
    sent: [Sent; CHANNELS],
    /// Several worlds mark the chord that they share.
    chord: Option<Chord>,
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
        self.begin(time_s);
        for channel in 0..CHANNELS as u8 {
            if self.sent[usize::from(channel)].program.is_some() {
                self.send(time_s, control(channel, ALL_NOTES_OFF, 0));
                self.send(time_s, control(channel, EXPRESSION, 127));
            }
        }
        std::mem::take(self).out
    }

    /// Ends every note, and puts back what controls have changed.
    fn begin(&mut self, time_s: f64) {
        self.end_notes(time_s, |_| true);
        self.lanes.clear();
        self.chord = None;
        for channel in 0..CHANNELS as u8 {
            for (number, value) in Control::HEARD.into_iter().filter_map(|control| controllers::of(control, None)) {
                if self.sent[usize::from(channel)].controllers.contains_key(&number) {
                    self.set(time_s, channel, number, value);
                }
            }
        }
    }

    fn send(&mut self, time_s: f64, message: Message) {
        self.out.push((time_s, Item::Message(message, self.sent[usize::from(message.0)].owner)));
    }

    fn set(&mut self, time_s: f64, channel: u8, number: u8, value: u8) {
        if self.sent[usize::from(channel)].controllers.insert(number, value) != Some(value) {
            self.send(time_s, control(channel, number, value));
        }
    }

    fn end_notes(&mut self, time_s: f64, is_over: impl Fn(&Note) -> bool) {
        for Note { sent_on, key, owner, .. } in self.down.extract_if(.., |note| is_over(note)) {
            let message = (sent_on, MidiMessage::NoteOff { key: key.into(), vel: 64.into() });
            self.out.push((time_s, Item::Message(message, owner)));
        }
    }

    fn encode(&mut self, time_s: f64, MusicEvent { section, channel, action, .. }: MusicEvent) {
        let address = (section, channel);
        let lane = self.lanes.entry(address).or_default();
        match action {
            Action::Begin => self.begin(time_s),
            Action::Strike(strike) => return self.strike(time_s, address, strike),
            Action::Release(key) => self.end_notes(time_s, |note| (note.address, note.key) == (address, key)),
            Action::Damp => self.end_notes(time_s, |note| note.address == address),
            Action::Place(place) => drop(lane.own.insert(PAN, seven_bits(0.5 + place.azimuth_deg / 180.0))),
            Action::Level(level) => drop(lane.own.insert(EXPRESSION, seven_bits(level.sqrt()))),
            Action::Owner(owner) => lane.owner = Some(owner),
            Action::Control(control, value) => return self.control(time_s, address, control, value),
            Action::Chord(chord) if self.chord != Some(chord) => {
                self.chord = Some(chord);
                self.out.push((time_s, Item::Chord(chord)));
            }
            Action::Chord(_) | Action::Stir { .. } | Action::Song { .. } => {}
        }
        if let Some(note) = self.down.iter().find(|note| note.address == address && note.sent_on != DRUM_CHANNEL) {
            self.update(time_s, address, note.sent_on);
        }
    }

    /// A player's control is sent at once. The accompaniment's waits for a note.
    fn control(&mut self, time_s: f64, address: Address, control: Control, value: Option<f32>) {
        let lane = self.lanes.entry(address).or_default();
        let Some((number, value)) = controllers::of(control, value) else {
            if let Control::Numbered(number) = control {
                lane.routed.remove(&number);
            }
            return;
        };
        lane.routed.insert(number, value);
        let owner = lane.owner;
        let sounding = self.down.iter().find(|note| note.address == address).map(|note| note.sent_on);
        if let Some(channel) = owner.map(|_| self.channel_of(address)).or(sounding) {
            self.sent[usize::from(channel)].owner = owner;
            self.set(time_s, channel, number, value);
        }
        if (number, value) == (SUSTAIN, 0) {
            self.lanes.entry(address).or_default().routed.remove(&SUSTAIN);
        }
    }

    /// Its owner's. Failing that it is lent its own number, or another that is free, and keeps it.
    fn channel_of(&mut self, address: Address) -> u8 {
        let is_open = |channel: &u8| *channel != DRUM_CHANNEL && self.reserved_channels >> channel & 1 == 0;
        let is_free = |channel: &u8| self.lanes.values().all(|lane| lane.lent != Some(*channel));
        let lane = self.lanes.get(&address);
        if let Some(own) = lane.and_then(|lane| lane.owner?.channel) {
            return own;
        }
        let mut open = [address.1].into_iter().chain(0..CHANNELS as u8).filter(is_open);
        let kept = lane.and_then(|lane| lane.lent).filter(is_open);
        let channel = kept.or_else(|| open.clone().find(is_free)).or_else(|| open.next_back()).unwrap_or(address.1);
        self.lanes.entry(address).or_default().lent = Some(channel);
        channel
    }

    fn strike(&mut self, time_s: f64, address: Address, Strike { source, key, velocity, length_s }: Strike) {
        let owner = self.lanes.entry(address).or_default().owner;
        let (sent_on, program) = match source {
            Source::Program(program) => (self.channel_of(address), program.0),
            Source::Bubble => (self.channel_of(address), RAIN),
            Source::Kit | Source::PadFile => (owner.and_then(|owner| owner.channel).unwrap_or(DRUM_CHANNEL), 0),
        };
        self.end_notes(time_s, |note| (note.sent_on, note.key) == (sent_on, key));
        let sent = &mut self.sent[usize::from(sent_on)];
        sent.owner = owner;
        if sent.program.replace(program) != Some(program) {
            self.send(time_s, (sent_on, MidiMessage::ProgramChange { program: program.into() }));
        }
        self.update(time_s, address, sent_on);
        self.send(time_s, (sent_on, MidiMessage::NoteOn { key: key.into(), vel: velocity.into() }));
        self.down.push(Note { address, owner, sent_on, key, end_s: time_s + f64::from(length_s) });
    }

    /// Sends, on `sent_on`, those of the lane's controllers that the receiver does not have yet.
    fn update(&mut self, time_s: f64, address: Address, sent_on: u8) {
        // Both hands of a person may sound on one channel. It then has the place and the level of the louder.
        let sharing = self.down.iter().filter(|note| note.sent_on == sent_on && sent_on != DRUM_CHANNEL);
        let lanes = sharing.map(|note| note.address).chain([address]).filter_map(|other| self.lanes.get(&other));
        let mut wanted =
            lanes.max_by_key(|lane| lane.own.get(&EXPRESSION)).map(|lane| lane.own.clone()).unwrap_or_default();
        wanted.extend(self.lanes.get(&address).into_iter().flat_map(|lane| &lane.routed));
        for (number, value) in wanted {
            self.set(time_s, sent_on, number, value);
        }
    }
}
