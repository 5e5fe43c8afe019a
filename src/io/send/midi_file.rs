//! A performance as a standard MIDI file: one track for the plain voices, or one for each player and accompanying part.

use std::io::{self, Write};

use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEvent, TrackEventKind};

use super::general_midi::{GeneralMidi, Item};
use super::midi::{Message, MidiEncoder};
use super::{MoverSink, Played, plain_gestures};
use crate::base::mover::Movers;
use crate::settings::{Program, World};
use crate::sound::mapping::{Cue, DRUM_CHANNEL, Mapping, Owner};

const TICKS_A_BEAT: u16 = 500;
/// With no band there is no beat. At 120 beats a minute, a tick is a millisecond.
const USUAL_BEAT_US: u32 = 500_000;
/// The longest wait that one event can hold.
const LONGEST_DELTA: u64 = (1 << 28) - 1;

/// A tempo, and the tick and the time from which it holds.
#[derive(Clone, Copy)]
struct Tempo {
    tick: u64,
    time_s: f64,
    beat_us: u32,
}

impl Tempo {
    fn ticks_per_s(self) -> f64 {
        f64::from(TICKS_A_BEAT) * 1e6 / f64::from(self.beat_us)
    }

    fn tick_at(self, time_s: f64) -> u64 {
        self.tick + ((time_s - self.time_s) * self.ticks_per_s()).round() as u64
    }
}

/// The messages of one player, or of one channel that is nobody's own.
struct Track {
    channel: u8,
    owner: Option<Owner>,
    messages: Vec<(u64, MidiMessage)>,
}

impl Track {
    /// Such as "Left hand: acoustic bass", "Accompaniment: finger bass" or "Drums".
    fn name(&self) -> String {
        let program = self.messages.iter().find_map(|(_, message)| match message {
            MidiMessage::ProgramChange { program } => Some(Program(program.as_int()).name()),
            _ => None,
        });
        let instrument = if self.channel == DRUM_CHANNEL { "drums" } else { program.unwrap_or("voice") };
        match self.owner.map(|owner| owner.title()).filter(|title| !title.is_empty()) {
            Some(title) => format!("{title}: {instrument}"),
            None if self.owner.is_none() && self.channel != DRUM_CHANNEL => format!("Accompaniment: {instrument}"),
            None => instrument[..1].to_uppercase() + &instrument[1..],
        }
    }
}

/// Collects a session's MIDI messages, to be written at its end. The first track has the tempo, and the chords as markers.
#[derive(Default)]
pub struct MidiFile {
    encoder: MidiEncoder,
    world: GeneralMidi,
    tempos: Vec<Tempo>,
    chords: Vec<(u64, String)>,
    /// Those of the plain voices while there are no players. They go in the first track.
    plain: Vec<(u64, Message)>,
    /// The players of the last frame.
    owners: Vec<Owner>,
    tracks: Vec<Track>,
    tick: u64,
}

impl MidiFile {
    fn move_to(&mut self, time_s: f64) -> u64 {
        let tempo = self.tempos.last().copied().unwrap_or(Tempo { tick: 0, time_s: 0.0, beat_us: USUAL_BEAT_US });
        self.tick = self.tick.max(tempo.tick_at(time_s));
        self.tick
    }

    /// The first tempo holds from the start of the file.
    fn set_tempo(&mut self, time_s: f64, beat_us: u32) {
        match self.tempos.last().copied() {
            None => self.tempos.push(Tempo { tick: 0, time_s: 0.0, beat_us }),
            Some(last) if last.beat_us != beat_us => {
                let tick = self.move_to(time_s);
                self.tempos.push(Tempo {
                    tick,
                    time_s: last.time_s + (tick - last.tick) as f64 / last.ticks_per_s(),
                    beat_us,
                });
            }
            Some(_) => {}
        }
    }

    fn add(&mut self, items: impl IntoIterator<Item = (f64, Item)>) {
        for (time_s, item) in items {
            let tick = self.move_to(time_s);
            match item {
                Item::Chord(chord) => self.chords.push((tick, chord.to_string())),
                Item::Message((channel, message), owner) => self.add_message(channel, owner, message),
            }
        }
    }

    fn add_message(&mut self, channel: u8, owner: Option<Owner>, message: MidiMessage) {
        let player = |owner: Option<Owner>| owner.filter(|owner| owner.channel.is_some());
        let is_it = |track: &Track| track.channel == channel && player(track.owner) == player(owner);
        let at = self.tracks.iter().position(is_it).unwrap_or_else(|| {
            self.tracks.push(Track { channel, owner, messages: Vec::new() });
            self.tracks.len() - 1
        });
        // Two drummers share a channel. Within one tick, a reader would take their tracks in its own order.
        let is_in_this_tick = |track: &Track| track.messages.last().is_some_and(|&(tick, _)| tick == self.tick);
        if self
            .tracks
            .iter()
            .enumerate()
            .any(|(other, track)| other != at && track.channel == channel && is_in_this_tick(track))
        {
            self.tick += 1;
        }
        self.tracks[at].messages.push((self.tick, message));
    }

    fn add_plain(&mut self, time_s: f64, messages: Vec<Message>) {
        let tick = self.move_to(time_s);
        for (channel, message) in messages {
            match self.owners.iter().find(|owner| owner.channel == Some(channel)) {
                Some(&owner) => self.add_message(channel, Some(owner), message),
                None => self.plain.push((tick, (channel, message))),
            }
        }
    }

    /// Whether a world's note is still down, or still to come.
    pub fn is_sounding(&self) -> bool {
        self.world.next_s().is_some()
    }

    pub fn write(mut self, end_s: f64, out: impl Write) -> io::Result<()> {
        self.set_tempo(0.0, self.tempos.last().map_or(USUAL_BEAT_US, |tempo| tempo.beat_us));
        let last = self.world.finish(end_s);
        self.add(last);
        let last = self.encoder.finish();
        self.add_plain(end_s, last);
        self.tracks.sort_by_key(|track| (track.owner.is_none(), track.channel));
        let names: Vec<String> = self.tracks.iter().map(Track::name).collect();
        let midi = |channel: u8, message| TrackEventKind::Midi { channel: channel.into(), message };
        let tempos = self.tempos.iter().map(|tempo| (tempo.tick, MetaMessage::Tempo(tempo.beat_us.into())));
        let chords = self.chords.iter().map(|(tick, name)| (*tick, MetaMessage::Marker(name.as_bytes())));
        let marks = tempos.chain(chords).map(|(tick, message)| (tick, TrackEventKind::Meta(message)));
        let plain = self.plain.iter().map(|&(tick, (channel, message))| (tick, midi(channel, message)));
        let mut tracks = vec![events_of("Kinetone", marks.chain(plain).collect())];
        for (track, name) in self.tracks.iter().zip(&names) {
            let timed = track.messages.iter().map(|&(tick, message)| (tick, midi(track.channel, message)));
            tracks.push(events_of(name, timed.collect()));
        }
        let format = if tracks.len() == 1 { Format::SingleTrack } else { Format::Parallel };
        midly::write_std(&Header::new(format, Timing::Metrical(TICKS_A_BEAT.into())), &tracks, out)
    }
}

/// A whole track, from what happens in it at which tick.
fn events_of<'a>(name: &'a str, mut timed: Vec<(u64, TrackEventKind<'a>)>) -> Vec<TrackEvent<'a>> {
    timed.sort_by_key(|&(tick, _)| tick);
    let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
    let mut events = vec![meta(MetaMessage::TrackName(name.as_bytes()))];
    let mut last = 0;
    for (tick, kind) in timed {
        let delta = (tick - last).min(LONGEST_DELTA);
        events.push(TrackEvent { delta: (delta as u32).into(), kind });
        last += delta;
    }
    events.push(meta(MetaMessage::EndOfTrack));
    events
}

impl MoverSink for MidiFile {
    fn frame(&mut self, movers: &Movers, cues: &[Cue], mapping: &Mapping) {
        self.played_frame(movers, cues, mapping, Played { gestures: &plain_gestures(movers, cues), events: None });
    }

    fn played_frame(&mut self, movers: &Movers, _: &[Cue], mapping: &Mapping, played: Played) {
        let time_s = movers.time_s;
        let due = if played.events.is_some() { self.world.take_until(time_s) } else { self.world.finish(time_s) };
        self.add(due);
        let music = &mapping.settings.music;
        let has_a_band = played.events.is_some() && music.worlds().contains(&World::Band);
        self.set_tempo(time_s, if has_a_band { (60e6 / f64::from(music.tempo)).round() as u32 } else { USUAL_BEAT_US });
        self.owners = mapping.owners().collect();
        let messages = self.encoder.frame(played, mapping);
        self.add_plain(time_s, messages);
        self.world.reserved_channels = mapping.reserved_channels();
        for &event in played.events.unwrap_or_default() {
            self.world.add(time_s + f64::from(event.delay_s), event);
        }
        let due = self.world.take_until(time_s);
        self.add(due);
    }
}
