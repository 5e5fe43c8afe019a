//! The notes of a standard MIDI file, in seconds.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

use super::SongNote;
use crate::settings::Program;
use crate::sound::music::event::Source;

const MAX_BYTES: u64 = 16 << 20;
const MAX_NOTES: usize = 200_000;
const MAX_PARTS: usize = 1000;
const DRUM_CHANNEL: usize = 9;
const VOLUME: u8 = 7;
const USUAL_VOLUME: f32 = 100.0;
const USUAL_BEAT_S: f64 = 0.5;
/// For a note that is never ended, and the least for any.
const OPEN_NOTE_S: f32 = 0.5;
const SHORTEST_NOTE_S: f32 = 0.05;

/// In order of time, with the name of each part's track.
pub fn read(path: &Path) -> Result<(Vec<SongNote>, Vec<String>)> {
    let about = std::fs::metadata(path)?;
    ensure!(about.is_file(), "it is not a file");
    ensure!(about.len() <= MAX_BYTES, "it is larger than the limit of {} MiB", MAX_BYTES >> 20);
    parse(&std::fs::read(path)?)
}

pub fn parse(bytes: &[u8]) -> Result<(Vec<SongNote>, Vec<String>)> {
    let file = Smf::parse(bytes).map_err(|_| anyhow!("it is damaged, or is not a MIDI file"))?;
    let mut events = Vec::new();
    let mut tick = 0u64;
    for (track, contents) in file.tracks.iter().enumerate() {
        if file.header.format != Format::Sequential {
            tick = 0;
        }
        for event in contents {
            tick += u64::from(event.delta.as_int());
            events.push((tick, track, event.kind));
        }
    }
    events.sort_by_key(|&(tick, ..)| tick);

    let (ticks, mut unit_s) = match file.header.timing {
        Timing::Metrical(ticks) => (f64::from(ticks.as_int()), USUAL_BEAT_S),
        Timing::Timecode(rate, ticks) => (f64::from(rate.as_f32()) * f64::from(ticks), 1.0),
    };
    ensure!(ticks > 0.0, "it is damaged: its header gives no unit of time");
    let mut song = Song::default();
    let mut track_names = vec![String::new(); file.tracks.len()];
    let mut time_s = 0.0;
    let mut last_tick = 0;
    for (tick, track, kind) in events {
        time_s += (tick - last_tick) as f64 * unit_s / ticks;
        last_tick = tick;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) if matches!(file.header.timing, Timing::Metrical(_)) => {
                unit_s = f64::from(beat_us.as_int().max(1000)) / 1e6;
            }
            // The only track of a file is named after the song.
            TrackEventKind::Meta(MetaMessage::TrackName(name)) if file.tracks.len() > 1 => {
                track_names[track] = String::from_utf8_lossy(&name[..name.len().min(200)]).into();
            }
            TrackEventKind::Midi { channel, message } => {
                song.take(time_s as f32, track, channel.as_int().into(), message)?;
            }
            _ => {}
        }
    }
    ensure!(!song.notes.is_empty(), "it has no notes, or is damaged");
    Ok((song.notes, song.parts.iter().map(|&(track, _)| track_names[track].clone()).collect()))
}

/// The notes so far, and the state of the channels.
#[derive(Default)]
struct Song {
    notes: Vec<SongNote>,
    /// Track and channel.
    parts: Vec<(usize, usize)>,
    programs: [u8; 16],
    volumes: [Option<u8>; 16],
    /// The notes that are down, by track, channel and key. The oldest comes first.
    down: BTreeMap<(usize, usize, u8), std::collections::VecDeque<usize>>,
}

impl Song {
    fn take(&mut self, time_s: f32, track: usize, channel: usize, message: MidiMessage) -> Result<()> {
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                ensure!(self.notes.len() < MAX_NOTES, "it has more than the limit of {MAX_NOTES} notes");
                let part = self.parts.iter().position(|&part| part == (track, channel)).unwrap_or(self.parts.len());
                if part == self.parts.len() {
                    ensure!(part < MAX_PARTS, "it has more than the limit of {MAX_PARTS} parts");
                    self.parts.push((track, channel));
                }
                let volume = self.volumes[channel].map_or(USUAL_VOLUME, |volume| volume.max(1).into());
                self.down.entry((track, channel, key.as_int())).or_default().push_back(self.notes.len());
                self.notes.push(SongNote {
                    start_s: time_s,
                    length_s: OPEN_NOTE_S,
                    source: if channel == DRUM_CHANNEL {
                        Source::Kit
                    } else {
                        Source::Program(Program(self.programs[channel]))
                    },
                    key: key.as_int(),
                    level: (f32::from(vel.as_int()) / 127.0 * volume / USUAL_VOLUME).powi(2),
                    part: part as u16,
                });
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                if let Some(at) = self.down.get_mut(&(track, channel, key.as_int())).and_then(|down| down.pop_front()) {
                    self.notes[at].length_s = (time_s - self.notes[at].start_s).max(SHORTEST_NOTE_S);
                }
            }
            MidiMessage::ProgramChange { program } => self.programs[channel] = program.as_int(),
            MidiMessage::Controller { controller, value } if controller == VOLUME => {
                self.volumes[channel] = Some(value.as_int());
            }
            _ => {}
        }
        Ok(())
    }
}
