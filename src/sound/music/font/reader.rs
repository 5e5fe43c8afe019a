//! Reads some instruments of an SF2 or SF3 file, and nothing else of it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::choice::{self, PresetHeader};
use super::shortfall::{Shortfall, StandIn};
use super::tables::{DRUM_BANK, Preset, Sample, Tables, Zone, bank_and_program, generator};
use super::vorbis;
use crate::settings::Program;
use crate::sound::music::event::Source;

const MAX_FILE_BYTES: u64 = 2 << 30;
/// The limit on the samples that one world needs, once they are decoded.
const MAX_SAMPLE_BYTES: usize = 1 << 30;
/// The format's own indices of 16 bits allow no table near this.
const MAX_TABLE_BYTES: u64 = 16 << 20;
/// Each note searches all the zones of its preset, on the audio thread.
const MAX_ZONES_A_PRESET: usize = 100_000;
const MAX_CHUNKS: usize = 1000;
/// Bits of a sample's type. A sample in ROM lay in the sound card for which the font was made, and is not in the file.
const COMPRESSED: u16 = 0x10;
const IN_ROM: u16 = 0x8000;
const CUT_SHORT: &str = "it is damaged or cut short";

/// Unlike a damaged sample, this ends the reading.
#[derive(Debug)]
struct TooLarge;

impl std::fmt::Display for TooLarge {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "its instruments are larger than the limit of {} GiB", MAX_SAMPLE_BYTES >> 30)
    }
}

impl std::error::Error for TooLarge {}

/// Where each chunk's contents lie in the file.
type Chunks = BTreeMap<[u8; 4], Range<u64>>;

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

fn long(bytes: &[u8], at: usize) -> u32 {
    u32::from(word(bytes, at)) | u32::from(word(bytes, at + 2)) << 16
}

/// One of the file's lists of records.
struct Table {
    bytes: Vec<u8>,
    record_bytes: usize,
}

impl Table {
    fn record(&self, index: usize) -> Result<&[u8]> {
        self.bytes.chunks_exact(self.record_bytes).nth(index).context("it is damaged: a table names what is not there")
    }

    /// The indices in another table that belong to a record: from its own `field` up to the next record's.
    fn span(&self, index: usize, field: usize) -> Result<Range<usize>> {
        Ok(word(self.record(index)?, field).into()..word(self.record(index + 1)?, field).into())
    }
}

/// The presets or the instruments, with their zones.
struct Level {
    headers: Table,
    zone_field: usize,
    bags: Table,
    generators: Table,
}

impl Level {
    /// A zone ends with the generator `link`, which names its instrument or sample. Only the first, global zone has none.
    fn zones(&self, index: usize, link: u16) -> Result<Vec<Zone>> {
        let mut zones = Vec::new();
        let mut count = 0;
        for (place, bag) in self.headers.span(index, self.zone_field)?.enumerate() {
            let mut zone = Zone::new();
            for at in self.bags.span(bag, 0)? {
                let record = self.generators.record(at)?;
                count += 1;
                ensure!(count <= usize::from(u16::MAX), "it is damaged: its zones overlap");
                zone.push(clamped(word(record, 0), word(record, 2) as i16));
                if word(record, 0) == link {
                    break;
                }
            }
            if place == 0 || zone.last().is_some_and(|last| last.0 == link) {
                zones.push(zone);
            }
        }
        Ok(zones)
    }
}

/// Clamps a generator to the specification's limits on pitch, beyond which a sample would be read at any speed at all.
fn clamped(number: u16, amount: i16) -> (u16, i16) {
    let limit = match number {
        generator::COARSE_TUNE => 120,
        generator::SCALE_TUNING => 1200,
        _ if generator::TO_PITCH.contains(&number) => 12_000,
        _ => i16::MAX,
    };
    (number, amount.clamp(-limit, limit))
}

/// An open font, and what has been taken from it so far.
struct Reader {
    file: File,
    sample_data: Range<u64>,
    presets: Level,
    instruments: Level,
    samples: Table,
    taken: Tables,
    /// From the file's numbers to those of `taken`. An instrument that has no sound has none.
    instrument_numbers: BTreeMap<u16, Option<i16>>,
    sample_numbers: BTreeMap<u16, Option<i16>>,
    frames_left: usize,
    /// Why samples have been left out.
    damage: Vec<anyhow::Error>,
}

/// Each source gets its own preset, or else the nearest. It gets none if the font has nothing of its kind that sounds.
pub fn read(path: &Path, sources: &[Source]) -> Result<(Tables, Shortfall)> {
    let mut reader = Reader::open(path)?;
    let headers = reader.preset_headers();
    let mut shortfall = Shortfall::default();
    let kit = if sources.contains(&Source::Kit) { reader.find_kit(&headers)? } else { None };
    let is_pitched =
        |header: &&PresetHeader| header.bank != DRUM_BANK && kit.is_none_or(|kit| kit.index != header.index);
    for &source in sources {
        let header = match source {
            Source::Program(program) => choice::nearest(headers.iter().filter(is_pitched), program),
            _ => kit,
        };
        let Some(header) = header else { continue };
        let is_usual = (header.bank, header.program) == bank_and_program(source) || header.bank == DRUM_BANK;
        if reader.take_preset(header.index, source)? && !is_usual {
            shortfall.stand_ins.insert(source, StandIn::Preset(header.name.clone(), header.bank));
        }
    }
    shortfall.damaged_samples = reader.damage.len();
    match reader.damage.pop() {
        Some(error) if reader.taken.presets.is_empty() => Err(error),
        _ => Ok((reader.taken, shortfall)),
    }
}

fn read_span(file: &mut File, span: Range<u64>) -> Result<Vec<u8>> {
    let mut bytes = vec![0; (span.end - span.start) as usize];
    file.seek(SeekFrom::Start(span.start))?;
    file.read_exact(&mut bytes).context(CUT_SHORT)?;
    Ok(bytes)
}

/// The chunks of the lists of samples and of tables.
fn chunks_of(file: &mut File, length: u64) -> Result<Chunks> {
    let mut chunks = Chunks::new();
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        if at + 12 > length {
            break;
        }
        let mut head = read_span(file, at..at + 12)?;
        // Some writers pad a chunk of odd length with a zero, and some do not.
        if head[0] == 0 && at + 13 <= length {
            at += 1;
            head = read_span(file, at..at + 12)?;
        }
        let end = at + 8 + u64::from(long(&head, 4));
        if head.starts_with(b"LIST") && matches!(&head[8..], b"sdta" | b"pdta") {
            at += 12;
        } else {
            chunks.entry([head[0], head[1], head[2], head[3]]).or_insert(at + 8..end);
            at = end;
        }
    }
    Ok(chunks)
}

impl Reader {
    fn open(path: &Path) -> Result<Self> {
        ensure!(std::fs::metadata(path)?.is_file(), "it is not a file");
        let mut file = File::open(path)?;
        let length = file.metadata()?.len();
        ensure!(length <= MAX_FILE_BYTES, "it is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30);
        let head = read_span(&mut file, 0..12).unwrap_or_default();
        ensure!(head.starts_with(b"RIFF") && head.ends_with(b"sfbk"), "it is not an SF2 or SF3 file");
        let chunks = chunks_of(&mut file, length)?;
        let span_of = |name: &[u8; 4]| chunks.get(name).filter(|span| span.end <= length).cloned().context(CUT_SHORT);
        let mut table = |name, record_bytes| -> Result<Table> {
            let span = span_of(name)?;
            ensure!(
                span.end - span.start <= MAX_TABLE_BYTES,
                "a table is over the limit of {} MiB",
                MAX_TABLE_BYTES >> 20
            );
            Ok(Table { bytes: read_span(&mut file, span)?, record_bytes })
        };
        Ok(Self {
            presets: Level {
                headers: table(b"phdr", 38)?,
                zone_field: 24,
                bags: table(b"pbag", 4)?,
                generators: table(b"pgen", 4)?,
            },
            instruments: Level {
                headers: table(b"inst", 22)?,
                zone_field: 20,
                bags: table(b"ibag", 4)?,
                generators: table(b"igen", 4)?,
            },
            samples: table(b"shdr", 46)?,
            sample_data: span_of(b"smpl")?,
            file,
            taken: Tables::default(),
            instrument_numbers: BTreeMap::new(),
            sample_numbers: BTreeMap::new(),
            frames_left: MAX_SAMPLE_BYTES / 2,
            damage: Vec::new(),
        })
    }

    fn preset_headers(&self) -> Vec<PresetHeader> {
        let mut records = self.presets.headers.bytes.chunks_exact(38);
        // The last record only ends the list.
        records.next_back();
        let header = |(index, record): (usize, &[u8])| {
            let name = record[..20].iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect();
            PresetHeader { index, name, program: word(record, 20), bank: word(record, 22) }
        };
        records.enumerate().map(header).collect()
    }

    /// The first kit of the drum bank, or else a preset elsewhere that is a kit by its name or its layout.
    fn find_kit<'a>(&self, headers: &'a [PresetHeader]) -> Result<Option<&'a PresetHeader>> {
        if let Some(kit) = choice::nearest(headers.iter().filter(|header| header.bank == DRUM_BANK), Program(0)) {
            return Ok(Some(kit));
        }
        for header in choice::kit_candidates(headers) {
            if header.says_kit() || choice::is_laid_out_as_kit(&self.layout_of(header.index)?, 0) {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }

    /// One preset with its instruments, and without their samples.
    fn layout_of(&self, index: usize) -> Result<Tables> {
        let mut zones = self.presets.zones(index, generator::INSTRUMENT)?;
        let mut layout = Tables::default();
        let mut count = 0;
        for (_, link) in zones.iter_mut().flatten().filter(|(number, _)| *number == generator::INSTRUMENT) {
            let instrument = self.instruments.zones(usize::from(*link as u16), generator::SAMPLE)?;
            count += instrument.iter().map(Vec::len).sum::<usize>();
            if count > MAX_ZONES_A_PRESET {
                return Ok(Tables { presets: vec![Preset { source: Source::Kit, zones: Vec::new() }], ..layout });
            }
            *link = layout.instruments.len() as i16;
            layout.instruments.push(instrument);
        }
        layout.presets.push(Preset { source: Source::Kit, zones });
        Ok(layout)
    }

    /// Returns whether it has any sample.
    fn take_preset(&mut self, index: usize, source: Source) -> Result<bool> {
        let zones = self.presets.zones(index, generator::INSTRUMENT)?;
        let Some(zones) = self.relinked(zones, generator::INSTRUMENT, Self::take_instrument)? else { return Ok(false) };
        let links = zones.iter().flatten().filter(|(number, _)| *number == generator::INSTRUMENT);
        let count: usize =
            links.map(|&(_, instrument)| self.taken.instruments[usize::from(instrument as u16)].len()).sum();
        ensure!(count <= MAX_ZONES_A_PRESET, "a preset has more than the limit of {MAX_ZONES_A_PRESET} zones");
        self.taken.presets.push(Preset { source, zones });
        Ok(true)
    }

    /// Takes what the zones link to, and leaves out those that have no sound. `None` if none has any.
    fn relinked(
        &mut self,
        zones: Vec<Zone>,
        link: u16,
        take: fn(&mut Self, u16) -> Result<Option<i16>>,
    ) -> Result<Option<Vec<Zone>>> {
        let mut kept = Vec::new();
        let mut has_sound = false;
        for mut zone in zones {
            if let Some((_, target)) = zone.last_mut().filter(|last| last.0 == link) {
                let Some(number) = take(self, *target as u16)? else { continue };
                *target = number;
                has_sound = true;
            }
            kept.push(zone);
        }
        Ok(has_sound.then_some(kept))
    }

    fn take_instrument(&mut self, index: u16) -> Result<Option<i16>> {
        if let Some(&number) = self.instrument_numbers.get(&index) {
            return Ok(number);
        }
        let zones = self.instruments.zones(index.into(), generator::SAMPLE)?;
        let zones = self.relinked(zones, generator::SAMPLE, Self::take_sample)?;
        let number = zones.is_some().then_some(self.taken.instruments.len() as i16);
        self.taken.instruments.extend(zones);
        self.instrument_numbers.insert(index, number);
        Ok(number)
    }

    fn take_sample(&mut self, index: u16) -> Result<Option<i16>> {
        if let Some(&number) = self.sample_numbers.get(&index) {
            return Ok(number);
        }
        let sample = match self.read_sample(index) {
            Err(error) if !error.is::<TooLarge>() => {
                self.damage.push(error);
                Sample::default()
            }
            sample => sample?,
        };
        let number = (!sample.frames.is_empty()).then_some(self.taken.samples.len() as i16);
        if number.is_some() {
            self.taken.samples.push(sample);
        }
        self.sample_numbers.insert(index, number);
        Ok(number)
    }

    /// A compressed sample's place is counted in bytes, and its loop from its own start.
    fn read_sample(&mut self, index: u16) -> Result<Sample> {
        let header = self.samples.record(index.into())?.to_vec();
        let [start, end, loop_start, loop_end, rate_hz] = [20, 24, 28, 32, 36].map(|at| long(&header, at));
        ensure!(
            word(&header, 44) & IN_ROM == 0,
            "its samples are in the memory of an old sound card, and not in the file"
        );
        let is_compressed = word(&header, 44) & COMPRESSED != 0;
        let [from, to] =
            [start, end].map(|at| self.sample_data.start + u64::from(at) * if is_compressed { 1 } else { 2 });
        ensure!(from <= to && to <= self.sample_data.end, "it is damaged: a sample lies outside the file");
        ensure!(from == to || (100..=768_000).contains(&rate_hz), "it is damaged: a sample has a rate of {rate_hz} Hz");
        ensure!((to - from) / 2 <= self.frames_left as u64, TooLarge);
        let bytes = read_span(&mut self.file, from..to)?;
        let frames = if is_compressed && from < to {
            vorbis::decode(bytes, self.frames_left).context("it is damaged: a sample cannot be decoded")?
        } else {
            bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect()
        };
        self.frames_left = self.frames_left.checked_sub(frames.len()).ok_or(TooLarge)?;
        let origin = if is_compressed { 0 } else { start };
        let loop_frames = [loop_start, loop_end].map(|at| at.saturating_sub(origin).min(frames.len() as u32));
        let key = if header[40] < 128 { header[40] } else { 60 };
        Ok(Sample { frames, loop_frames, rate_hz, key, correction_cents: header[41] })
    }
}
