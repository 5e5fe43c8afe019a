//! Fonts that are made here, whole and damaged.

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
