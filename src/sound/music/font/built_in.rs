//! Instruments that need no file: looped waves under an envelope, and drums of sines and noise.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use super::tables::{Preset, Sample, Tables, Zone, generator, timecents};
use crate::base::units::{hz_to_midi, midi_to_hz};
use crate::sound::music::event::Source;

const CYCLE_FRAMES: usize = 256;
const CYCLES: usize = 4;
/// A3, so that the rate is a whole number.
const CYCLE_KEY: u8 = 57;
/// Each range of keys, with the most harmonics that it can have without aliasing.
const REGISTERS: [(u8, u8, u8); 3] = [(0, 66, 20), (67, 84, 9), (85, 127, 3)];
const PEAK: f32 = 12_000.0;
const DRUM_RATE_HZ: u32 = 44_100;
/// General MIDI's drums, with those that GS adds at each end.
pub const DRUM_KEYS: RangeInclusive<u8> = 27..=87;

pub fn add(tables: &mut Tables, source: Source) {
    let zones = match source {
        Source::Program(program) => pitched(tables, is_sustained(program.0)),
        _ => DRUM_KEYS.map(|key| drum(tables, key, 1.0)).collect(),
    };
    tables.presets.push(Preset { source, zones: vec![vec![(generator::INSTRUMENT, tables.instruments.len() as i16)]] });
    tables.instruments.push(zones);
}

/// The zones of some drums, for another kit whose loudest drum has this level.
pub fn drums(tables: &mut Tables, keys: &[u8], kit_level: f32) -> Vec<Zone> {
    keys.iter().map(|&key| drum(tables, key, (kit_level / PEAK).min(1.0))).collect()
}

/// Organs, bowed strings, voices, winds, leads and pads.
fn is_sustained(program: u8) -> bool {
    matches!(program, 16..=23 | 40..=44 | 48..=54 | 56..=95 | 109..=111)
}

fn key_range(low: u8, high: u8) -> (u16, i16) {
    (generator::KEY_RANGE, i16::from_le_bytes([low, high]))
}

/// A struck note dies away and darkens as it does. A sustained one has two fainter, detuned copies, as a chorus.
fn pitched(tables: &mut Tables, is_sustained: bool) -> Vec<Zone> {
    let cents = |hz: f32| (100.0 * hz_to_midi(hz)) as i16;
    let envelope: Zone = if is_sustained {
        vec![
            (generator::FILTER_CENTS, cents(3200.0)),
            (generator::ATTACK, timecents(0.05)),
            (generator::RELEASE, timecents(0.7)),
        ]
    } else {
        vec![
            (generator::FILTER_CENTS, cents(900.0)),
            (generator::ENVELOPE_TO_FILTER, 3000),
            (generator::FILTER_DECAY, timecents(0.8)),
            (generator::FILTER_SUSTAIN, 1000),
            (generator::FILTER_RELEASE, timecents(0.8)),
            (generator::ATTACK, timecents(0.004)),
            (generator::DECAY, timecents(6.0)),
            (generator::SUSTAIN, 1000),
            (generator::RELEASE, timecents(0.4)),
        ]
    };
    let copies: &[(i16, f32)] = if is_sustained { &[(0, 1.0), (-7, 0.3), (5, 0.3)] } else { &[(0, 1.0)] };
    let mut zones = Vec::new();
    for (low, high, harmonics) in REGISTERS {
        for &(detune_cents, gain) in copies {
            let wave = |at: usize| -> f32 {
                let phase = TAU * at as f32 / CYCLE_FRAMES as f32;
                (1..=harmonics).map(f32::from).map(|k| (k * phase).sin() / k.powf(1.4)).sum()
            };
            let links = [
                (generator::FINE_TUNE, detune_cents),
                (generator::LOOPS, 1),
                (generator::SAMPLE, tables.samples.len() as i16),
            ];
            zones.push([&[key_range(low, high)], &envelope[..], &links].concat());
            tables.samples.push(Sample {
                frames: (0..CYCLES * CYCLE_FRAMES).map(|at| (PEAK * gain * wave(at)) as i16).collect(),
                loop_frames: [CYCLE_FRAMES as u32, ((CYCLES - 1) * CYCLE_FRAMES) as u32],
                rate_hz: midi_to_hz(CYCLE_KEY.into()).round() as u32 * CYCLE_FRAMES as u32,
                key: CYCLE_KEY,
                correction_cents: 0,
            });
        }
    }
    zones
}

/// A sine that falls to its pitch, and noise, both dying away.
fn drum(tables: &mut Tables, key: u8, gain: f32) -> Zone {
    // The sine's hertz and gain, the noise's gain, whether that is only a hiss, and the seconds to fall by 8.7 dB.
    let (hz, tone, noise, is_hiss, decay_s) = match key {
        35 | 36 => (55.0, 2.0, 0.05, false, 0.09),
        38 | 40 => (190.0, 1.0, 1.2, false, 0.06),
        37 | 39 => (400.0, 0.2, 1.5, false, 0.03),
        42 | 44 | 54 | 69 | 70 => (0.0, 0.0, 1.8, true, 0.025),
        46 => (0.0, 0.0, 1.4, true, 0.12),
        49 | 51..=53 | 55 | 57 | 59 => (0.0, 0.0, 1.6, true, 0.3),
        41..=50 => (midi_to_hz(f32::from(key) * 1.6 - 27.0), 1.6, 0.1, false, 0.12),
        _ => (midi_to_hz(f32::from(key) * 1.5 - 30.0), 1.4, 0.1, false, 0.05),
    };
    let mut random = fastrand::Rng::with_seed(key.into());
    let mut phase = 0.0f32;
    let mut last_white = 0.0;
    let frame = |at: usize| {
        let time_s = at as f32 / DRUM_RATE_HZ as f32;
        phase += TAU * hz * (1.0 + (-time_s / 0.015).exp()) / DRUM_RATE_HZ as f32;
        let white = random.f32() - 0.5;
        let before = std::mem::replace(&mut last_white, white);
        let coloured = if is_hiss { white - before } else { white + before };
        (gain * PEAK * (-time_s / decay_s).exp() * (tone * phase.sin() + noise * coloured)) as i16
    };
    let frames = (0..(7.0 * decay_s * DRUM_RATE_HZ as f32) as usize).map(frame).collect();
    tables.samples.push(Sample { frames, rate_hz: DRUM_RATE_HZ, key, ..Sample::default() });
    vec![
        key_range(key, key),
        (generator::RELEASE, timecents(1.5)),
        (generator::SAMPLE, tables.samples.len() as i16 - 1),
    ]
}
