//! The events of a Standard MIDI File, read as leniently as players read them.
//!
//! midly ends a track at the first rule that it breaks, without a word, and most files in circulation break one.

use anyhow::{Context, Result, ensure};

const MAX_TRACKS: usize = 10_000;
const HEADER: &[u8] = b"MThd";
const TRACK: &[u8] = b"MTrk";
/// Yamaha's XF format keeps the lyrics in a chunk that is laid out as a track.
const XF_LYRICS: &[u8] = b"XFKM";
const END_OF_TRACK: &[u8] = &[0xff, 0x2f, 0];
const SEQUENTIAL_FORMAT: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message<'a> {
    /// A channel message. A second data byte that it does not have is 0.
    Channel {
        status: u8,
        data: [u8; 2],
    },
    /// What follows `F0` and the length.
    SystemExclusive(&'a [u8]),
    Meta {
        kind: u8,
        data: &'a [u8],
    },
}

#[derive(Default)]
pub struct Track<'a> {
    /// Each with its tick, from the track's start.
    pub events: Vec<(u64, Message<'a>)>,
    pub end_tick: u64,
    /// Bytes that could not be read as events.
    lost_bytes: usize,
    /// Data bytes over 127 that were brought into range.
    clipped_bytes: usize,
    has_end_of_track: bool,
    read_bytes: usize,
}

pub struct Smf<'a> {
    /// The tracks follow one another (format 2), and do not play together.
    pub is_sequential: bool,
    /// The header's unit of time: ticks a beat, or an SMPTE rate and ticks a frame.
    pub division: [u8; 2],
    pub tracks: Vec<Track<'a>>,
    /// What was left out, for the user.
    pub omissions: Vec<String>,
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// Whether a file's header is among these bytes.
pub fn has_header(bytes: &[u8]) -> bool {
    find(bytes, b"MThd\0\0\0").is_some() || bytes.starts_with(HEADER)
}

impl<'a> Smf<'a> {
    /// Chunks are found by their tags, so wrappers, junk, wrong lengths and a wrong count of tracks do no harm.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let start = find(bytes, b"MThd\0\0\0").or_else(|| find(bytes, HEADER));
        let (header, mut rest) = start
            .and_then(|start| bytes[start..].split_first_chunk::<14>())
            .context("it is damaged, or is not a MIDI file")?;
        let [.., format, count_high, count_low, division_high, division_low] = *header;
        let stated_tracks = usize::from(u16::from_be_bytes([count_high, count_low]));
        let mut file = Self {
            is_sequential: format == SEQUENTIAL_FORMAT,
            division: [division_high, division_low],
            tracks: Vec::new(),
            omissions: Vec::new(),
        };
        let mut is_cut_short = false;
        while let Some((tag, after_tag)) = rest.split_first_chunk::<4>()
            && let Some((length, contents)) = after_tag.split_first_chunk()
        {
            let length = u32::from_be_bytes(*length) as usize;
            if tag == TRACK || tag == XF_LYRICS {
                ensure!(file.tracks.len() < MAX_TRACKS, "it has more than the limit of {MAX_TRACKS} tracks");
                let track = Track::parse(&contents[..true_length(contents, length)]);
                is_cut_short = length > contents.len() && !track.has_end_of_track;
                rest = &contents[track.read_bytes..];
                file.tracks.push(track);
            } else if tag == HEADER && !file.tracks.is_empty() {
                file.omissions.push("a second song that follows the first is left out".into());
                break;
            } else if tag.iter().all(u8::is_ascii_alphanumeric) && is_chunk_boundary(contents, length) {
                rest = &contents[length..];
            } else {
                rest = &rest[1..];
            }
        }
        let lost_bytes: usize = file.tracks.iter().map(|track| track.lost_bytes).sum();
        if is_cut_short {
            file.omissions.push("it is cut short, and plays as far as it goes".into());
        } else if lost_bytes > 0 {
            file.omissions.push(format!("{lost_bytes} damaged bytes are left out, with any notes in them"));
        }
        if file.tracks.len() < stated_tracks {
            file.omissions
                .push(format!("only {} of the {stated_tracks} tracks in its header are there", file.tracks.len()));
        }
        Ok(file)
    }
}

/// Whether the file ends, or a track begins, after `length` bytes.
fn is_chunk_boundary(contents: &[u8], length: usize) -> bool {
    contents.get(length..).is_some_and(|after| after.is_empty() || after.starts_with(TRACK))
}

/// A track's stated length is believed if the bytes around its end bear it out.
fn true_length(contents: &[u8], stated: usize) -> usize {
    if is_chunk_boundary(contents, stated) || contents.get(..stated).is_some_and(|own| own.ends_with(END_OF_TRACK)) {
        return stated;
    }
    let until_next = find(contents, TRACK).unwrap_or(contents.len());
    match find(&contents[..until_next], END_OF_TRACK) {
        Some(at) => at + END_OF_TRACK.len(),
        // A writer that never came back to the length has left it at 0.
        None if stated == 0 => until_next,
        None => stated.min(until_next),
    }
}

impl<'a> Track<'a> {
    /// A byte from `F8` up inside a message is a value that is too large, or a real-time message that was captured from
    /// the wire. The reading that leaves less damage is taken.
    fn parse(bytes: &'a [u8]) -> Self {
        let plain = TrackReader::read(bytes, false);
        if plain.clipped_bytes == 0 {
            return plain;
        }
        let from_the_wire = TrackReader::read(bytes, true);
        let damage = |track: &Self| (!track.has_end_of_track, track.lost_bytes, track.clipped_bytes);
        if damage(&from_the_wire) < damage(&plain) { from_the_wire } else { plain }
    }
}

struct TrackReader<'a> {
    rest: &'a [u8],
    /// It outlives meta and system events, against the standard, since many writers rely on that.
    running_status: Option<u8>,
    skips_real_time: bool,
    track: Track<'a>,
}

impl<'a> TrackReader<'a> {
    fn read(bytes: &'a [u8], skips_real_time: bool) -> Track<'a> {
        let mut reader = Self { rest: bytes, running_status: None, skips_real_time, track: Track::default() };
        while !reader.rest.is_empty() && !reader.rest.starts_with(TRACK) && !reader.track.has_end_of_track {
            let before = reader.rest;
            if reader.event().is_none() {
                reader.resynchronise(before);
            }
        }
        Track { read_bytes: bytes.len() - reader.rest.len(), ..reader.track }
    }

    /// Goes on at the next thing that looks like a note-on, after the event at `damaged` could not be read.
    fn resynchronise(&mut self, damaged: &'a [u8]) {
        let is_note_on = |bytes: &[u8]| matches!(bytes, [..0x80, 0x90..0xa0, ..0x80, ..0x80]);
        let next = damaged.windows(4).skip(1).position(|bytes| is_note_on(bytes) || bytes == TRACK);
        let (lost, rest) = damaged.split_at(next.map_or(damaged.len(), |at| at + 1));
        let is_padding = lost.iter().all(|&byte| byte == lost[0]);
        if !is_padding {
            self.track.lost_bytes += lost.len();
        }
        self.rest = rest;
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// A variable-length quantity. The standard allows four bytes, and some writers pad to five.
    fn quantity(&mut self) -> Option<u64> {
        let mut value = 0;
        for _ in 0..5 {
            let byte = self.byte()?;
            value = value << 7 | u64::from(byte & 0x7f);
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let length = usize::try_from(self.quantity()?).ok()?;
        self.rest.split_off(..length)
    }

    fn data_byte(&mut self) -> Option<u8> {
        let mut byte = self.byte()?;
        while self.skips_real_time && (0xf8..0xff).contains(&byte) {
            byte = self.byte()?;
        }
        self.track.clipped_bytes += usize::from(byte > 127);
        Some(byte)
    }

    /// `None` if what comes next is no event.
    fn event(&mut self) -> Option<()> {
        let tick = self.track.end_tick + self.quantity()?;
        let status = if *self.rest.first()? < 0x80 { self.running_status? } else { self.byte()? };
        let message = match status {
            ..0xf0 => {
                self.running_status = Some(status);
                // A key or a program wraps round, as its seven bits would on the wire. A value is at its most.
                let first = self.data_byte()? & 0x7f;
                let second = if (0xc0..0xe0).contains(&status) { 0 } else { self.data_byte()?.min(127) };
                Some(Message::Channel { status, data: [first, second] })
            }
            0xf0 => Some(Message::SystemExclusive(self.counted_bytes()?)),
            0xf7 => self.counted_bytes()?.strip_prefix(&[0xf0]).map(Message::SystemExclusive),
            0xff => self.meta_event()?,
            // System common and real-time messages have no place in a file, and are stepped over.
            0xf1 | 0xf3 => self.rest.split_off(..1).map(|_| None)?,
            0xf2 => self.rest.split_off(..2).map(|_| None)?,
            _ => None,
        };
        self.track.end_tick = tick;
        self.track.events.extend(message.map(|message| (tick, message)));
        Some(())
    }

    /// The end of a track gives no message. One that comes too soon, with events and another end after it, is ignored.
    fn meta_event(&mut self) -> Option<Option<Message<'a>>> {
        let kind = self.byte()?;
        if kind != END_OF_TRACK[1] {
            return Some(Some(Message::Meta { kind, data: self.counted_bytes()? }));
        }
        self.rest = self.rest.strip_prefix(&[0]).unwrap_or(self.rest);
        self.track.has_end_of_track = !self.rest.ends_with(END_OF_TRACK) || self.rest.starts_with(TRACK);
        Some(None)
    }
}
