//! Movers as MIDI messages: MPE with a channel for each mover, or plain notes on one channel.

use std::collections::VecDeque;

use midly::{MidiMessage, PitchBend};

use crate::base::mover::{Mover, Movers};
use crate::settings::{Midi, MidiMode};
use crate::sound::mapping::{Cue, Mapping};

pub const PAN: u8 = 10;
const BRIGHTNESS: u8 = 74;
pub const ALL_NOTES_OFF: u8 = 123;
const BEND_RANGE_RPN: u8 = 0;
const MPE_ZONE_RPN: u8 = 6;
/// The lower zone, counting channels from 0. Channel 0 is its master.
const MEMBERS: std::ops::RangeInclusive<u8> = 1..=15;

/// A channel, from 0, and what is said on it.
pub type Message = (u8, MidiMessage);

pub fn control(channel: u8, controller: u8, value: u8) -> Message {
    (channel, MidiMessage::Controller { controller: controller.into(), value: value.into() })
}

/// A note that is sounding for a mover.
struct Note {
    id: u32,
    channel: u8,
    key: u8,
    /// The MIDI note that was asked for.
    pitch: f32,
}

/// Turns each frame's movers into the messages that start, bend and end their notes.
#[derive(Default)]
pub struct MidiEncoder {
    /// What the receiver has been told.
    announced: Option<Midi>,
    sounding: Vec<Note>,
    /// Longest unused first, so that a note can die away before its channel is bent again.
    free_channels: VecDeque<u8>,
    out: Vec<Message>,
}

impl MidiEncoder {
    pub fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) -> Vec<Message> {
        let settings = &mapping.settings.midi;
        if self.announced.as_ref() != Some(settings) {
            self.out = self.finish();
            self.announce(settings);
        }
        let audible = || movers.list.iter().zip(cues).filter(|(_, cue)| cue.amplitude > 0.0);
        while let Some(at) = self.sounding.iter().position(|note| !audible().any(|(mover, _)| mover.id == note.id)) {
            let channel = self.end_note(at);
            if settings.mode == MidiMode::Mpe {
                self.free_channels.push_back(channel);
            }
        }
        for (rank, (mover, cue)) in audible().enumerate() {
            self.play(mover, cue, settings, mapping.ladder.is_continuous(), rank == 0);
        }
        std::mem::take(&mut self.out)
    }

    /// Ends every note.
    pub fn finish(&mut self) -> Vec<Message> {
        while !self.sounding.is_empty() {
            self.end_note(0);
        }
        if let Some(settings) = self.announced.take() {
            let single = settings.channel as u8 - 1;
            let channels = if settings.mode == MidiMode::Mpe { 0..=*MEMBERS.end() } else { single..=single };
            for channel in channels {
                self.control(channel, ALL_NOTES_OFF, 0);
            }
        }
        std::mem::take(&mut self.out)
    }

    /// Ends every note, and leaves the channels as General MIDI expects them.
    pub fn make_way(&mut self) -> Vec<Message> {
        let was_mpe = self.announced.as_ref().is_some_and(|settings| settings.mode == MidiMode::Mpe);
        self.out = self.finish();
        if was_mpe {
            self.set_parameter(0, MPE_ZONE_RPN, 0);
            for channel in MEMBERS {
                self.out.push((channel, MidiMessage::PitchBend { bend: PitchBend::mid_raw_value() }));
            }
        }
        std::mem::take(&mut self.out)
    }

    fn announce(&mut self, settings: &Midi) {
        self.announced = Some(settings.clone());
        self.free_channels = MEMBERS.collect();
        if settings.mode == MidiMode::Mpe {
            self.set_parameter(0, MPE_ZONE_RPN, MEMBERS.len() as u8);
            for channel in MEMBERS {
                self.set_parameter(channel, BEND_RANGE_RPN, settings.bend_range as u8);
            }
        }
    }

    /// On one channel, pan and brightness follow the mover that `leads`.
    fn play(&mut self, mover: &Mover, cue: &Cue, settings: &Midi, glides: bool, leads: bool) {
        let mpe = settings.mode == MidiMode::Mpe;
        let range = settings.bend_range as f32;
        let own = self.sounding.iter().position(|note| note.id == mover.id);
        let goes_on = |note: &Note| {
            if mpe {
                note.pitch == cue.note || (glides && (cue.note - f32::from(note.key)).abs() < range)
            } else {
                note.key == cue.note.round() as u8
            }
        };
        let held = own.map(|at| &self.sounding[at]).filter(|note| goes_on(note)).map(|note| (note.channel, note.key));
        let channel = match (held, own) {
            (Some((channel, _)), _) => channel,
            (None, Some(at)) => self.end_note(at),
            // A sixteenth mover has to wait for a channel.
            (None, None) if mpe => match self.free_channels.pop_front() {
                Some(channel) => channel,
                None => return,
            },
            (None, None) => settings.channel as u8 - 1,
        };
        let key = held.map_or(cue.note.round() as u8, |(_, key)| key);
        let seven_bits = |share: f32| (share.clamp(0.0, 1.0) * 127.0).round() as u8;
        if mpe {
            self.out.push((
                channel,
                MidiMessage::PitchBend {
                    bend: PitchBend::from_int(((cue.note - f32::from(key)) / range * 8192.0).round() as i16),
                },
            ));
        }
        if mpe || leads {
            self.control(channel, BRIGHTNESS, seven_bits(mover.luma));
            self.control(channel, PAN, seven_bits(0.5 + cue.place.azimuth_deg / 180.0));
            self.out.push((channel, MidiMessage::ChannelAftertouch { vel: seven_bits(mover.motion).into() }));
        }
        if held.is_none() {
            if !self.is_down(channel, key) {
                self.out.push((
                    channel,
                    MidiMessage::NoteOn { key: key.into(), vel: seven_bits(mover.motion).max(1).into() },
                ));
            }
            self.sounding.push(Note { id: mover.id, channel, key, pitch: cue.note });
        }
    }

    fn is_down(&self, channel: u8, key: u8) -> bool {
        self.sounding.iter().any(|note| (note.channel, note.key) == (channel, key))
    }

    /// Returns its channel. A key that two movers share stays down until both have left it.
    fn end_note(&mut self, at: usize) -> u8 {
        let Note { channel, key, .. } = self.sounding.remove(at);
        if !self.is_down(channel, key) {
            self.out.push((channel, MidiMessage::NoteOff { key: key.into(), vel: 64.into() }));
        }
        channel
    }

    fn control(&mut self, channel: u8, controller: u8, value: u8) {
        self.out.push(control(channel, controller, value));
    }

    /// Selects a registered parameter, sets it, and selects none again.
    fn set_parameter(&mut self, channel: u8, number: u8, value: u8) {
        for (controller, value) in [(101, 0), (100, number), (6, value), (101, 127), (100, 127)] {
            self.control(channel, controller, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;
    use crate::sound::mapping::Mapper;

    #[test]
    fn whatever_the_movers_do_every_note_starts_once_and_ends() {
        for assignments in [
            &["pitch.scale=just-major"][..],
            &["pitch.scale=continuous", "midi.bend_range=2"],
            &["midi.mode=single", "midi.channel=16"],
        ] {
            let mapping = Mapping::new(&Settings::of("default", assignments)).unwrap();
            let mut mapper = Mapper::new(mapping.clone());
            let mut encoder = MidiEncoder::default();
            let mut random = fastrand::Rng::with_seed(11);
            let mut messages = Vec::new();
            for _ in 0..200 {
                let list: Vec<Mover> = (0..16)
                    .map(|id| Mover { id, ..Mover::at(0.5, random.f32()) })
                    .filter(|mover| mover.y < 0.9)
                    .collect();
                let movers = Movers::of(0.0, &list);
                messages.extend(encoder.frame(&movers, mapper.map(&movers), &mapping));
            }
            let mut down = std::collections::HashSet::new();
            let mut most = 0;
            for (channel, message) in messages.into_iter().chain(encoder.finish()) {
                match message {
                    MidiMessage::NoteOn { key, .. } => assert!(channel > 0 && down.insert((channel, key))),
                    MidiMessage::NoteOff { key, .. } => assert!(down.remove(&(channel, key))),
                    _ => most = most.max(down.len()),
                }
            }
            assert!(down.is_empty() && most > 10, "{assignments:?}");
        }
    }
}
