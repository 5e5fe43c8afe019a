//! The plain voices as MIDI messages: MPE with a channel for each mover, or whole notes on one channel or on the players'.

use std::collections::{BTreeMap, VecDeque};

use midly::{MidiMessage, PitchBend};

use super::Played;
use super::controllers::{self, BRIGHTNESS, PAN};
use crate::settings::{Midi, MidiMode, World};
use crate::sound::mapping::{Gesture, Mapping, seven_bits};
use crate::sound::music::Control;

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
    /// The players' channels, which take the place of `midi.channel`.
    announced_channels: u16,
    /// The values that routes and players have given controllers, by channel and number.
    routed: BTreeMap<(u8, u8), u8>,
    sounding: Vec<Note>,
    /// Longest unused first, so that a note can die away before its channel is bent again.
    free_channels: VecDeque<u8>,
    out: Vec<Message>,
}

impl MidiEncoder {
    pub fn frame(&mut self, played: Played, mapping: &Mapping) -> Vec<Message> {
        let players_channels = mapping.reserved_channels();
        let has_plain_players =
            players_channels != 0 && mapping.settings.music.sounds().any(|(world, _)| world == World::None);
        if played.events.is_some() && !has_plain_players {
            return self.make_way();
        }
        let mut settings = mapping.settings.midi.clone();
        if players_channels != 0 {
            settings = Midi { mode: MidiMode::Single, channel: 1 + u32::from(mapping.others_channel()), ..settings };
        }
        if self.announced.as_ref() != Some(&settings) || self.announced_channels != players_channels {
            self.out = if players_channels == 0 { self.finish() } else { self.make_way() };
            self.announce(&settings);
            self.announced_channels = players_channels;
        }
        let plain: Vec<&Gesture> = played.gestures.iter().filter(|gesture| !gesture.cue.is_in_a_world).collect();
        let audible = || plain.iter().filter(|gesture| gesture.cue.amplitude > 0.0);
        while let Some(at) = self.sounding.iter().position(|note| !audible().any(|gesture| gesture.cue.id == note.id)) {
            let channel = self.end_note(at);
            if settings.mode == MidiMode::Mpe {
                self.free_channels.push_back(channel);
            }
        }
        let fixed_channel = |gesture: &Gesture| {
            let own = gesture.player.and_then(|at| mapping.owners().nth(at)?.channel);
            own.unwrap_or(settings.channel as u8 - 1)
        };
        self.send_routed(&plain, (settings.mode == MidiMode::Single).then_some(fixed_channel), mapping);
        for (rank, gesture) in audible().enumerate() {
            let channel = fixed_channel(gesture);
            let leads = audible().take(rank).all(|earlier| fixed_channel(earlier) != channel);
            self.play(gesture, &settings, channel, mapping.ladder.is_continuous(), leads);
        }
        std::mem::take(&mut self.out)
    }

    /// Sends the controllers of routes and players that have changed. In MPE, which has no `fixed_channel`, a value that
    /// all voices share goes to the master channel, and any other to the channel of its voice's note.
    fn send_routed(
        &mut self,
        gestures: &[&Gesture],
        fixed_channel: Option<impl Fn(&Gesture) -> u8>,
        mapping: &Mapping,
    ) {
        let values_of = |gesture: &Gesture| -> Vec<(u8, u8)> {
            let gain = Some(mapping.role(gesture.player, false).gain).filter(|&gain| gain != 1.0);
            let steering = &gesture.steering;
            let named = [(Control::Volume, gain), (Control::Vibrato, steering.vibrato), (Control::Room, steering.room)];
            let named = named.into_iter().filter(|(_, value)| value.is_some());
            named
                .filter_map(|(control, value)| controllers::of(control, value))
                .chain(steering.controllers.iter())
                .collect()
        };
        let all: Vec<Vec<(u8, u8)>> = gestures.iter().map(|gesture| values_of(gesture)).collect();
        let mut wanted = BTreeMap::new();
        for (gesture, values) in gestures.iter().zip(&all) {
            let own = self.sounding.iter().find(|note| note.id == gesture.cue.id).map(|note| note.channel);
            for value in values {
                let is_shared = all.iter().all(|others| others.contains(value));
                let channel = fixed_channel.as_ref().map(|of| of(gesture)).or(if is_shared { Some(0) } else { own });
                wanted.extend(channel.map(|channel| ((channel, value.0), value.1)));
            }
        }
        for ((channel, number), value) in wanted {
            if self.routed.insert((channel, number), value) != Some(value) {
                self.control(channel, number, value);
            }
        }
    }

    /// Ends every note.
    pub fn finish(&mut self) -> Vec<Message> {
        while !self.sounding.is_empty() {
            self.end_note(0);
        }
        self.routed.clear();
        if let Some(settings) = self.announced.take() {
            let single = self.announced_channels | 1 << (settings.channel - 1);
            for channel in (0..16).filter(|channel| settings.mode == MidiMode::Mpe || single >> channel & 1 == 1) {
                self.control(channel, ALL_NOTES_OFF, 0);
            }
        }
        std::mem::take(&mut self.out)
    }

    /// Ends every note, and leaves the channels as General MIDI expects them.
    fn make_way(&mut self) -> Vec<Message> {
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

    /// Outside MPE the note is on `fixed_channel`, whose pan and brightness follow the mover that `leads`.
    fn play(&mut self, gesture: &Gesture, settings: &Midi, fixed_channel: u8, glides: bool, leads: bool) {
        let Gesture { mover, cue, steering, .. } = gesture;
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
        let held = own
            .map(|at| &self.sounding[at])
            .filter(|note| goes_on(note) && !steering.strikes)
            .map(|note| (note.channel, note.key));
        let channel = match (held, own) {
            (Some((channel, _)), _) => channel,
            (None, Some(at)) => self.end_note(at),
            // A sixteenth mover has to wait for a channel.
            (None, None) if mpe => match self.free_channels.pop_front() {
                Some(channel) => channel,
                None => return,
            },
            (None, None) => fixed_channel,
        };
        let key = held.map_or(cue.note.round() as u8, |(_, key)| key);
        if mpe {
            self.out.push((
                channel,
                MidiMessage::PitchBend {
                    bend: PitchBend::from_int(((cue.note - f32::from(key)) / range * 8192.0).round() as i16),
                },
            ));
        }
        if mpe || leads {
            for (number, share) in [(BRIGHTNESS, mover.luma), (PAN, 0.5 + cue.place.azimuth_deg / 180.0)] {
                if steering.controllers.0[usize::from(number)].is_none() {
                    self.control(channel, number, seven_bits(share));
                }
            }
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
    use crate::base::mover::{Mover, Movers};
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
                mapper.map(&movers);
                messages.extend(encoder.frame(Played { gestures: mapper.gestures(), events: None }, &mapping));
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
