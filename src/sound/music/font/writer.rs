//! Tables as the bytes of an SF2 file.

use anyhow::{Context, Result};

use super::tables::{Sample, Tables, Zone, bank_and_program};

const NAME: [u8; 20] = [0; 20];
const MONO: u16 = 1;

/// The zones of all presets, or of all instruments.
#[derive(Default)]
struct ZoneTables {
    bags: Vec<u8>,
    generators: Vec<u8>,
}

impl ZoneTables {
    /// Gives the index of the first zone that it adds.
    fn add(&mut self, zones: &[Zone]) -> Result<[u8; 2]> {
        let index = |bytes: &Vec<u8>| u16::try_from(bytes.len() / 4).context("it is damaged: its zones overlap");
        let first = index(&self.bags)?;
        for zone in zones {
            self.bags.extend(u32::from(index(&self.generators)?).to_le_bytes());
            for (number, amount) in zone {
                self.generators.extend([number.to_le_bytes(), amount.to_le_bytes()].as_flattened());
            }
        }
        Ok(first.to_le_bytes())
    }

    /// Adds the terminal record that ends each table.
    fn end(&mut self) -> Result<[u8; 2]> {
        self.add(&[vec![(0, 0)]])
    }
}

/// Leaves room for the length, which [`close`] fills in.
fn open(out: &mut Vec<u8>, name: &[u8; 4], start: &[u8]) -> usize {
    out.extend([name, &[0; 4], start].concat());
    out.len() - start.len()
}

fn close(out: &mut [u8], contents_at: usize) {
    let length = (out.len() - contents_at) as u32;
    out[contents_at - 4..contents_at].copy_from_slice(&length.to_le_bytes());
}

fn chunk(out: &mut Vec<u8>, name: &[u8; 4], contents: &[u8]) {
    let at = open(out, name, contents);
    close(out, at);
}

pub fn write(tables: Tables) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let riff = open(&mut out, b"RIFF", b"sfbk");
    chunk(&mut out, b"LIST", b"INFOifil\x04\0\0\0\x02\0\x04\0");

    let list = open(&mut out, b"LIST", b"sdta");
    let data = open(&mut out, b"smpl", &[]);
    // The synthesiser would take a font that happens to begin with "OggS" for a compressed one.
    out.extend([0; 4]);
    let mut sample_headers = Vec::new();
    for sample in tables.samples {
        let start = ((out.len() - data) / 2) as u32;
        let [loop_start, loop_end] = sample.loop_frames;
        let longs = [start, start + sample.frames.len() as u32, start + loop_start, start + loop_end, sample.rate_hz];
        sample_headers.extend(NAME);
        sample_headers.extend(longs.map(u32::to_le_bytes).as_flattened());
        sample_headers.extend([[sample.key, sample.correction_cents], [0; 2], MONO.to_le_bytes()].as_flattened());
        out.extend(sample.frames.iter().chain(&[0; Sample::GUARD_FRAMES]).flat_map(|frame| frame.to_le_bytes()));
    }
    sample_headers.extend([0; 46]);
    close(&mut out, data);
    close(&mut out, list);

    let mut preset_zones = ZoneTables::default();
    let mut presets = Vec::new();
    for preset in &tables.presets {
        let (bank, program) = bank_and_program(preset.source);
        let first = preset_zones.add(&preset.zones)?;
        presets.extend([&NAME[..], &program.to_le_bytes(), &bank.to_le_bytes(), &first, &[0; 12]].concat());
    }
    presets.extend([&NAME[..], &[0; 4], &preset_zones.end()?, &[0; 12]].concat());
    let mut instrument_zones = ZoneTables::default();
    let mut instruments = Vec::new();
    for zones in &tables.instruments {
        instruments.extend([&NAME[..], &instrument_zones.add(zones)?].concat());
    }
    instruments.extend([&NAME[..], &instrument_zones.end()?].concat());

    let list = open(&mut out, b"LIST", b"pdta");
    let no_modulators = vec![0; 10];
    for (name, contents) in [
        (b"phdr", &presets),
        (b"pbag", &preset_zones.bags),
        (b"pmod", &no_modulators),
        (b"pgen", &preset_zones.generators),
        (b"inst", &instruments),
        (b"ibag", &instrument_zones.bags),
        (b"imod", &no_modulators),
        (b"igen", &instrument_zones.generators),
        (b"shdr", &sample_headers),
    ] {
        chunk(&mut out, name, contents);
    }
    close(&mut out, list);
    close(&mut out, riff);
    Ok(out)
}
