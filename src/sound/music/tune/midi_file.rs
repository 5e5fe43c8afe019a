//! The notes and lyrics of a MIDI file, in seconds.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use anyhow::{Result, ensure};

use super::drum_channels::{Channel, DrumChannels};
use super::lyrics::Lyrics;
use super::smf::{Message, Smf, Track};
use super::{SongNote, TOGETHER_S};
use crate::settings::Program;
use crate::sound::music::event::Source;

const MAX_BYTES: u64 = 16 << 20;
const MAX_NOTES: usize = 200_000;
const MAX_PARTS: usize = 1000;
const MAX_NAME_BYTES: usize = 200;
const USUAL_VOLUME: u8 = 100;
const USUAL_BEAT_S: f64 = 0.5;
/// A longer wait between two events is shortened to this, so that one damaged delta time cannot swamp all later times.
const LONGEST_WAIT_S: f64 = 60.0;
/// A note that is never ended lasts until its part's next one, and at most this long.
const LONGEST_OPEN_NOTE_S: f32 = 2.0;
const SHORTEST_NOTE_S: f32 = 0.05;

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL_CHANGE: u8 = 0xb0;
const PROGRAM_CHANGE: u8 = 0xc0;

mod controller {
    pub const BANK: u8 = 0;
    pub const VOLUME: u8 = 7;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;
}

mod meta {
    pub const TEXT: u8 = 0x01;
    pub const TRACK_NAME: u8 = 0x03;
    pub const INSTRUMENT_NAME: u8 = 0x04;
    pub const LYRIC: u8 = 0x05;
    pub const DEVICE_NAME: u8 = 0x09;
    pub const PORT: u8 = 0x21;
    pub const TEMPO: u8 = 0x51;
}

/// What a file holds of a song.
#[derive(Default)]
pub struct Sequence {
    /// In order of time. A note's length is how long its key is down.
    pub notes: Vec<SongNote>,
    /// For each note, how long it sounds with the pedals.
    pub sounding_s: Vec<f32>,
    /// For each part, its track's name, in an unknown encoding.
    pub part_names: Vec<Vec<u8>>,
    pub lyrics: Lyrics,
    /// What was left out, for the user.
    pub omissions: Vec<String>,
}

pub fn read(path: &Path) -> Result<Sequence> {
    let about = std::fs::metadata(path)?;
    ensure!(about.is_file(), "it is not a file");
    ensure!(about.len() <= MAX_BYTES, "it is larger than the limit of {} MiB", MAX_BYTES >> 20);
    parse(&std::fs::read(path)?)
}

pub fn parse(bytes: &[u8]) -> Result<Sequence> {
    let file = Smf::parse(bytes)?;
    let is_timecode = file.division[0] >= 0x80;
    let (ticks, mut unit_s) = if is_timecode {
        let frames_a_second = match file.division[0].wrapping_neg() {
            29 => 30.0 / 1.001,
            rate => f64::from(rate),
        };
        (frames_a_second * f64::from(file.division[1]), 1.0)
    } else {
        (f64::from(u16::from_be_bytes(file.division)), USUAL_BEAT_S)
    };
    ensure!(ticks > 0.0, "it is damaged: its header gives no unit of time");

    let mut player = Player::new(&file);
    let mut time_s = 0.0;
    let mut last_tick = 0;
    for (tick, track, message) in merged_events(&file) {
        time_s += ((tick - last_tick) as f64 * unit_s / ticks).min(LONGEST_WAIT_S);
        last_tick = tick;
        player.time_s = time_s as f32;
        if let Message::Meta { kind: meta::TEMPO, data: &[high, middle, low, ..] } = *message {
            let beat_us = u32::from_be_bytes([0, high, middle, low]);
            if !is_timecode && beat_us > 0 {
                unit_s = f64::from(beat_us.max(1000)) / 1e6;
            }
        } else {
            player.take(track, *message)?;
        }
    }
    let sequence = player.finish(&file);
    ensure!(!sequence.notes.is_empty(), "it has no notes, or is damaged");
    Ok(Sequence { omissions: file.omissions, ..sequence })
}

/// Tick, track and message. At one tick, the set-up of every track comes before the notes of any.
fn merged_events<'a>(file: &'a Smf) -> Vec<(u64, usize, &'a Message<'a>)> {
    let mut events = Vec::new();
    let mut start_tick = 0;
    for (number, track) in file.tracks.iter().enumerate() {
        events.extend(track.events.iter().map(|(tick, message)| (start_tick + tick, number, message)));
        if file.is_sequential {
            start_tick += track.end_tick;
        }
    }
    let is_played = |message: &Message| match *message {
        Message::Channel { status, data } => status < 0xa0 || (status & 0xf0 == CONTROL_CHANGE && data[0] >= 64),
        _ => false,
    };
    events.sort_by_key(|&(tick, _, message)| (tick, is_played(message)));
    events
}

/// The track's last name, or else its instrument's.
fn name_of(track: &Track) -> Vec<u8> {
    let last_text = |wanted: u8| {
        track.events.iter().rev().find_map(|&(_, message)| match message {
            Message::Meta { kind, data } if kind == wanted && !data.is_empty() => Some(data),
            _ => None,
        })
    };
    let name = last_text(meta::TRACK_NAME).or_else(|| last_text(meta::INSTRUMENT_NAME)).unwrap_or_default();
    name[..name.len().min(MAX_NAME_BYTES)].into()
}

#[derive(Default)]
struct ChannelState {
    program: u8,
    volume: Option<u8>,
    is_sustained: bool,
    /// While the sostenuto pedal is down, how many notes the song had when it went down, and when that was.
    sostenuto: Option<(usize, f32)>,
    /// The notes whose keys are down, by track and key, the oldest first.
    down: BTreeMap<(usize, u8), VecDeque<usize>>,
    /// The note of each key that only a pedal holds.
    pedalled: BTreeMap<u8, usize>,
}

impl ChannelState {
    /// Ends the notes that no pedal holds any longer.
    fn damp(&mut self, time_s: f32, sequence: &mut Sequence) {
        if self.is_sustained {
            return;
        }
        self.pedalled.retain(|_, &mut at| {
            let note = &sequence.notes[at];
            sequence.sounding_s[at] = time_s - note.start_s;
            self.sostenuto.is_some_and(|(count, pressed_s)| at < count && note.start_s + note.length_s >= pressed_s)
        });
    }

    fn release(&mut self, at: usize, time_s: f32, sequence: &mut Sequence) {
        let note = &mut sequence.notes[at];
        note.length_s = (time_s - note.start_s).max(SHORTEST_NOTE_S);
        if note.source != Source::Kit {
            self.pedalled.insert(note.key, at);
            self.damp(time_s, sequence);
        }
    }
}

/// Goes through the events as a synthesiser would, and writes down the notes.
#[derive(Default)]
struct Player<'a> {
    time_s: f32,
    /// A note that has not ended has a length of 0.
    sequence: Sequence,
    /// The number of each part, by its track and channel. Tracks that follow one another share their parts.
    parts: BTreeMap<(usize, Channel), u16>,
    is_sequential: bool,
    /// Each track's port, and the names by which ports are known.
    ports: Vec<u8>,
    device_names: Vec<&'a [u8]>,
    channels: BTreeMap<Channel, ChannelState>,
    drums: DrumChannels,
    /// How many more note-ons than note-offs the file has, by track, channel number and key.
    unended: BTreeMap<(usize, u8, u8), i32>,
}

impl<'a> Player<'a> {
    fn new(file: &Smf) -> Self {
        let mut unended = BTreeMap::new();
        for (number, track) in file.tracks.iter().enumerate() {
            for &(_, message) in &track.events {
                if let Message::Channel { status: status @ ..0xa0, data: [key, velocity] } = message {
                    let is_on = status >= NOTE_ON && velocity > 0;
                    *unended.entry((number, status & 15, key)).or_default() += if is_on { 1 } else { -1 };
                }
            }
        }
        Self { is_sequential: file.is_sequential, ports: vec![0; file.tracks.len()], unended, ..Self::default() }
    }

    fn take(&mut self, track: usize, message: Message<'a>) -> Result<()> {
        let port = self.ports[track];
        match message {
            Message::Channel { status, data: [first, second] } => {
                let channel = (port, status & 15);
                match status & 0xf0 {
                    NOTE_ON if second > 0 => self.note_on(track, channel, first, second)?,
                    NOTE_ON | NOTE_OFF => self.note_off(track, channel, first),
                    CONTROL_CHANGE => self.control(channel, first, second),
                    PROGRAM_CHANGE => self.channels.entry(channel).or_default().program = first,
                    _ => {}
                }
            }
            Message::SystemExclusive(data) => self.drums.system_exclusive(port, data, !self.sequence.notes.is_empty()),
            Message::Meta { kind: meta::PORT, data: &[port, ..] } => self.ports[track] = port,
            Message::Meta { kind: meta::DEVICE_NAME, data } => {
                if !self.device_names.contains(&data) && self.device_names.len() <= usize::from(u8::MAX) {
                    self.device_names.push(data);
                }
                self.ports[track] = self.device_names.iter().position(|&name| name == data).unwrap_or(0) as u8;
            }
            Message::Meta { kind: meta::LYRIC, data } => self.sequence.lyrics.add_lyric(self.time_s, data),
            Message::Meta { kind: meta::TEXT, data } => self.sequence.lyrics.add_text(self.time_s, data),
            Message::Meta { .. } => {}
        }
        Ok(())
    }

    fn note_on(&mut self, track: usize, channel: Channel, key: u8, velocity: u8) -> Result<()> {
        let Sequence { notes, sounding_s, .. } = &mut self.sequence;
        ensure!(notes.len() < MAX_NOTES, "it has more than the limit of {MAX_NOTES} notes");
        let next_part = self.parts.len() as u16;
        let part = *self.parts.entry((if self.is_sequential { 0 } else { track }, channel)).or_insert(next_part);
        ensure!(self.parts.len() <= MAX_PARTS, "it has more than the limit of {MAX_PARTS} parts");
        let state = self.channels.entry(channel).or_default();
        if let Some(at) = state.pedalled.remove(&key) {
            sounding_s[at] = self.time_s - notes[at].start_s;
        }
        let down = state.down.entry((track, key)).or_default();
        // A note that has no note-off must not take the next one's.
        if let Some(unended) = self.unended.get_mut(&(track, channel.1, key)).filter(|unended| **unended > 0)
            && down.pop_front().is_some()
        {
            *unended -= 1;
        }
        down.push_back(notes.len());
        let volume = f32::from(state.volume.unwrap_or(USUAL_VOLUME).max(1));
        notes.push(SongNote {
            start_s: self.time_s,
            length_s: 0.0,
            source: if self.drums.has_drums(channel) { Source::Kit } else { Source::Program(Program(state.program)) },
            key,
            level: (f32::from(velocity) / 127.0 * volume / f32::from(USUAL_VOLUME)).powi(2),
            part,
        });
        sounding_s.push(0.0);
        Ok(())
    }

    fn note_off(&mut self, track: usize, channel: Channel, key: u8) {
        let state = self.channels.entry(channel).or_default();
        if let Some(at) = state.down.get_mut(&(track, key)).and_then(VecDeque::pop_front) {
            state.release(at, self.time_s, &mut self.sequence);
        }
    }

    fn control(&mut self, channel: Channel, number: u8, value: u8) {
        let state = self.channels.entry(channel).or_default();
        let is_down = value >= 64;
        match number {
            controller::BANK => self.drums.select_bank(channel, value),
            controller::VOLUME => state.volume = Some(value),
            controller::SUSTAIN => state.is_sustained = is_down,
            controller::SOSTENUTO => {
                state.sostenuto =
                    state.sostenuto.or(Some((self.sequence.notes.len(), self.time_s))).filter(|_| is_down);
            }
            controller::RESET => (state.is_sustained, state.sostenuto) = (false, None),
            controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF => {
                for at in std::mem::take(&mut state.down).into_values().flatten() {
                    state.release(at, self.time_s, &mut self.sequence);
                }
            }
            _ => {}
        }
        state.damp(self.time_s, &mut self.sequence);
    }

    /// Lifts the pedals, ends the notes that are still down, and names the parts.
    fn finish(mut self, file: &Smf) -> Sequence {
        let Sequence { notes, sounding_s, part_names, .. } = &mut self.sequence;
        for &at in self.channels.values().flat_map(|state| state.pedalled.values()) {
            sounding_s[at] = self.time_s + LONGEST_OPEN_NOTE_S - notes[at].start_s;
        }
        // For each part, going backwards: the start of the chord at hand, and that of the one after it.
        let mut onsets_s = vec![[f32::INFINITY; 2]; self.parts.len()];
        for (note, sounding_s) in notes.iter_mut().zip(sounding_s).rev() {
            let onsets_s = &mut onsets_s[usize::from(note.part)];
            if onsets_s[0] - note.start_s >= TOGETHER_S {
                *onsets_s = [note.start_s, onsets_s[0]];
            }
            if note.length_s == 0.0 {
                note.length_s = (onsets_s[1] - note.start_s).clamp(SHORTEST_NOTE_S, LONGEST_OPEN_NOTE_S);
            }
            *sounding_s = sounding_s.max(note.length_s);
        }
        part_names.resize(self.parts.len(), Vec::new());
        // A track that holds the whole song is named after the song.
        if file.tracks.len() > 1 && !file.is_sequential {
            let track_names: Vec<Vec<u8>> = file.tracks.iter().map(name_of).collect();
            for (&(track, _), &part) in &self.parts {
                part_names[usize::from(part)].clone_from(&track_names[track]);
            }
        }
        self.sequence
    }
}
