//! Fonts that are made here, whole and damaged.

use super::tables::{Preset, Sample, generator, timecents};
use super::*;
use crate::settings::Program;
use crate::testing::measure::{self, Signal, cents, hz_of};

const PIANO: Source = Source::Program(Program(0));
const FLUTE: Source = Source::Program(Program(73));

fn bytes_of(sources: &[Source]) -> Vec<u8> {
    let mut tables = Tables::default();
    for &source in sources {
        built_in::add(&mut tables, source);
    }
    writer::write(tables).unwrap()
}

fn load(bytes: &[u8], sources: &[Source]) -> Result<Font> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Font::load(Some(file.path()), sources)
}

fn note(font: &Font, source: Source, key: u8, rate_hz: u32) -> Signal {
    let mut sampler = Sampler::new(font, rate_hz).unwrap();
    sampler.strike(&Strike::new(source, key, 0.5, 1.0));
    let samples: Vec<f32> = (0..rate_hz as usize / BLOCK_FRAMES).flat_map(|_| sampler.render()).collect();
    measure::channels(&samples, 1, rate_hz).remove(0)
}

#[test]
fn a_note_is_in_tune_at_any_rate() {
    let font = Font::load(None, &[PIANO]).unwrap();
    for rate_hz in [8000, 22_050, 48_000, 384_000] {
        for key in [40, 69, 90] {
            let hz = hz_of(key.into());
            assert!(
                cents(note(&font, PIANO, key, rate_hz).strongest_hz(0.8 * hz, 1.2 * hz), hz).abs() < 1.0,
                "{rate_hz} {key}"
            );
        }
    }
}

#[test]
fn only_what_is_needed_is_read_and_what_is_lacking_is_made_up() {
    let bytes = bytes_of(&[FLUTE, PIANO]);
    let font = load(&bytes, &[PIANO]).unwrap();
    let own = Font::load(None, &[PIANO]).unwrap();
    assert_eq!(font.sound_font.get_wave_data(), own.sound_font.get_wave_data());
    assert_eq!(note(&font, PIANO, 60, 48_000).rms(), note(&own, PIANO, 60, 48_000).rms());

    let recorder = Source::Program(Program(74));
    let font = load(&bytes, &[recorder, Source::Kit]).unwrap();
    let held = note(&font, recorder, 60, 48_000);
    assert!(held.between(0.8, 1.0).rms() > 0.5 * held.rms(), "the flute does not stand in for it");
    assert!(note(&font, Source::Kit, 36, 48_000).peak() > 0.01);
}

#[test]
fn a_font_that_is_cut_or_changed_anywhere_plays_or_gets_an_error() {
    let whole = bytes_of(&[PIANO]);
    let tables_at = whole.windows(4).position(|name| name == b"pdta").unwrap();
    for length in (0..whole.len()).step_by(97) {
        let error = format!("{:#}", load(&whole[..length], &[PIANO]).err().unwrap());
        assert!(error.contains("cut short") || error.contains("not an SF2"), "{error}");
    }
    let mut random = fastrand::Rng::with_seed(5);
    let mut played = 0;
    for _ in 0..150 {
        let mut bytes = whole.clone();
        for _ in 0..4 {
            bytes[random.usize(tables_at..whole.len())] = random.u8(..);
        }
        if let Ok(font) = load(&bytes, &[PIANO]) {
            assert!(note(&font, PIANO, random.u8(..128), 32_000).peak().is_finite());
            played += 1;
        }
    }
    assert!((20..140).contains(&played), "{played}");
}

/// One instrument for `source`, whose zones each have these generators and the gain of a sample: a looped second of 440 Hz.
fn tone_font(source: Source, zones: &[(&[(u16, i16)], f32)], offset: f32) -> Vec<u8> {
    let mut tables = Tables::default();
    let mut instrument = Vec::new();
    for (number, &(generators, gain)) in (0..).zip(zones) {
        let frame =
            |at: u16| (offset + gain * 20_000.0 * (f32::from(at % 50) * std::f32::consts::PI / 25.0).sin()) as i16;
        let frames = (0..22_000).map(frame).collect();
        tables.samples.push(Sample { frames, loop_frames: [0, 22_000], rate_hz: 22_000, key: 69, correction_cents: 0 });
        instrument.push([&[(generator::LOOPS, 1)], generators, &[(generator::SAMPLE, number)]].concat());
    }
    tables.instruments.push(instrument);
    tables.presets.push(Preset { source, zones: vec![vec![(generator::INSTRUMENT, 0)]] });
    writer::write(tables).unwrap()
}

fn range(number: u16, low: u8, high: u8) -> (u16, i16) {
    (number, i16::from_le_bytes([low, high]))
}

/// Against the level that every instrument is brought to.
fn level_db(font: &Font, source: Source, key: u8) -> f64 {
    measure::db(note(font, source, key, 32_000).rms() * f64::from(font.trim(source) / (0.5 * FULL_RMS)))
}

fn said_of(font: &Font, source: Source, key: u8) -> String {
    font.shortfall.describe(&[(source, key)].into()).unwrap_or_default()
}

#[test]
fn an_odd_instrument_is_heard_in_tune_at_the_usual_level_with_no_offset() {
    let keys = |low, high| range(generator::KEY_RANGE, low, high);
    for (zones, offset) in [
        (&[(&[][..], 1.0)][..], 10_000.0),
        (&[(&[], 0.005)], 0.0),
        (&[(&[(generator::RESONANCE, 960)], 1.0)], 0.0),
        (&[(&[(generator::ATTENUATION, 1440)], 1.0)], 0.0),
        (&[(&[keys(60, 62)], 1.0)], 0.0),
        (&[(&[keys(0, 50)], 1.0), (&[keys(100, 127)], 1.0)], 0.0),
        (&[(&[range(generator::VELOCITY_RANGE, 120, 127)], 1.0)], 0.0),
        (&[(&[keys(0, 79)], 0.05), (&[keys(80, 127)], 1.0)], 0.0),
        (&[(&[(generator::ADDRESS_OFFSETS[3][1], 9)], 1.0)], 0.0),
    ] {
        let font = load(&tone_font(PIANO, zones, offset), &[PIANO]).unwrap();
        assert!(font.shortfall.stand_ins.is_empty(), "{zones:?}");
        for key in [45, 69, 81] {
            let heard = note(&font, PIANO, key, 32_000);
            let hz = hz_of(key.into());
            let mean = f64::from(heard.samples.iter().sum::<f32>()) / heard.samples.len() as f64;
            assert!(cents(heard.strongest_hz(50.0, 2000.0), hz).abs() < 2.0, "{zones:?} {key}");
            assert!(level_db(&font, PIANO, key).abs() < 3.5, "{zones:?} {key}: {}", level_db(&font, PIANO, key));
            assert!(mean.abs() < 0.01 * heard.rms(), "{zones:?} {key}");
        }
    }
}

#[test]
fn a_release_of_any_length_is_over_in_a_few_seconds() {
    for release_s in [10.0, 30.0, 100.0] {
        let font =
            load(&tone_font(PIANO, &[(&[(generator::RELEASE, timecents(release_s))], 1.0)], 0.0), &[PIANO]).unwrap();
        let mut sampler = Sampler::new(&font, 32_000).unwrap();
        sampler.strike(&Strike::new(PIANO, 60, 0.5, 1.0));
        let mut sounding = || (0..250).filter(|_| sampler.render() != [0.0; BLOCK_FRAMES]).count();
        assert!(sounding() > 240);
        sampler.release(60);
        let blocks = (0..5000).take_while(|_| sampler.render() != [0.0; BLOCK_FRAMES]).count();
        assert!((500..1500).contains(&blocks), "{release_s}: {blocks}");
    }
}

#[test]
fn what_a_font_lacks_is_said_and_still_sounds() {
    let unpitched = [range(generator::KEY_RANGE, 36, 40), (generator::SCALE_TUNING, 0)];
    let is_the_tone =
        |font: &Font, source, key| (note(font, source, key, 32_000).strongest_hz(30.0, 2000.0) - 440.0).abs() < 1.0;
    let font = load(&tone_font(PIANO, &[(&unpitched, 1.0)], 0.0), &[PIANO, Source::Kit]).unwrap();
    assert!(is_the_tone(&font, Source::Kit, 38) && said_of(&font, Source::Kit, 38).contains("from bank 0"));
    assert!(level_db(&font, Source::Kit, 43) > -20.0 && said_of(&font, Source::Kit, 43).contains("no drum on key 43"));
    assert!(!is_the_tone(&font, PIANO, 38) && said_of(&font, PIANO, 38).contains("the built-in one plays"));

    let font = load(&tone_font(PIANO, &[(&unpitched[..1], 1.0)], 0.0), &[PIANO, FLUTE, Source::Kit]).unwrap();
    assert_eq!(said_of(&font, PIANO, 38), "");
    assert!(is_the_tone(&font, PIANO, 69) && said_of(&font, PIANO, 69).contains("piano on A4"));
    assert!(is_the_tone(&font, FLUTE, 69) && said_of(&font, FLUTE, 69).contains("has no flute"));
    assert!(said_of(&font, Source::Kit, 38).contains("has no drum kit"));

    let font = load(&tone_font(PIANO, &[(&[], 0.0)], 0.0), &[PIANO]).unwrap();
    assert!(level_db(&font, PIANO, 60).abs() < 6.0 && said_of(&font, PIANO, 60).contains("the built-in one plays"));
}
