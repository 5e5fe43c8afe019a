//! The sound, measured from rendered samples.

use std::f64::consts::FRAC_PI_2;

use super::limiter::CEILING;
use super::*;
use crate::base::mover::{Mover, Movers};
use crate::settings::{Settings, Timbre};
use crate::sound::mapping::Mapper;
use crate::sound::mapping::Note;
use crate::testing::measure::{Signal, cents, db, hz_of, median};
use crate::testing::{ears, perform};

const TONE: &str = "voices.pluck=0";
const STRING: &str = "voices.additive=0";

/// A mover that stays as it is, once its ramps are over.
fn steady(preset: &str, assignments: &[&str], seconds: f64, mover: Mover) -> [Signal; 2] {
    perform(&Settings::of(preset, assignments), 0.2 + seconds, |_| vec![mover])
        .map(|ear| ear.between(0.2, 0.2 + seconds))
}

fn white_keys() -> impl Iterator<Item = (f32, f64)> {
    let notes = (36..=84).filter(|note| [0, 2, 4, 5, 7, 9, 11].contains(&(note % 12)));
    notes.enumerate().map(|(step, note)| (1.0 - step as f32 / 28.0, hz_of(note.into())))
}

#[test]
fn every_classic_note_is_in_tune_in_both_voices() {
    for (voice, limit_cents) in [(TONE, 1.0), (STRING, 2.0)] {
        for ((y, hz), luma) in white_keys().zip([0.0, 0.5, 1.0].into_iter().cycle()) {
            let [left, _] = steady("classic", &[voice], 1.0, Mover { luma, ..Mover::at(0.5, y) });
            let error = cents(left.strongest_hz(0.7 * hz, 1.4 * hz), hz);
            assert!(error.abs() < limit_cents, "{voice} at {hz} Hz is {error} cents out");
        }
    }
}

#[test]
fn a_string_that_rings_freely_is_in_tune_at_any_rate() {
    for rate in ["output.rate=16000", "output.rate=44100", "output.rate=192000"] {
        for (y, hz) in white_keys().step_by(4) {
            let one_pluck = [STRING, rate, "voices.pluck_slow_ms=2000", "voices.pluck_fast_ms=2000"];
            let [left, _] = perform(&Settings::of("classic", &one_pluck), 0.6, |_| vec![Mover::at(0.5, y)]);
            let error = cents(left.strongest_hz(0.7 * hz, 1.4 * hz), hz);
            assert!(error.abs() < 2.0, "{rate}: {hz} Hz is {error} cents out");
        }
    }
}

#[test]
fn classic_differences_of_time_and_level_follow_their_formulas() {
    // The notes are low enough for the delay to be less than half a cycle.
    for (x, y) in [(0.02, 0.5), (0.2, 0.9), (0.37, 0.4), (0.5, 0.5), (0.61, 0.35), (0.98, 0.6)] {
        let [left, right] = steady("classic", &[], 0.3, Mover { luma: 1.0, ..Mover::at(x, y) });
        let azimuth = f64::from((x - 0.5) * 180.0).to_radians();
        let pan = f64::from(x) * FRAC_PI_2;
        let lag_us = 1e6 * 0.10 * (azimuth + azimuth.sin()) / 345.0;
        assert!((left.lag_us(&right) - lag_us).abs() < 5.0, "x {x}: {} us for {lag_us}", left.lag_us(&right));
        assert!((db(right.rms() / left.rms()) - db(pan.tan())).abs() < 0.2, "x {x}");
    }
}

#[test]
fn only_classic_lets_one_ear_fall_silent() {
    let difference_db = |preset| {
        let [left, right] = steady(preset, &[], 0.3, Mover::at(1.0, 0.5));
        db(right.rms() / left.rms())
    };
    assert!(difference_db("classic") > 100.0);
    assert!((difference_db("default") - 20.0).abs() < 0.3);
}

#[test]
fn classic_harmonics_are_the_timbre_times_the_luminance() {
    for (name, row) in Timbre::NAMED {
        for luma in [0.0, 0.5, 1.0] {
            let [left, _] = steady(
                "classic",
                &[TONE, &format!("voices.timbre={name}")],
                0.3,
                Mover { luma, ..Mover::at(0.5, 0.5) },
            );
            let amplitude = |k: usize| left.component(k as f64 * hz_of(60.0)).norm();
            for k in 2..=12 {
                let expected = f64::from(row.get(k - 1).unwrap_or(&0.0) / row[0] * luma);
                assert!((amplitude(k) / amplitude(1) - expected).abs() < 0.002, "{name} at {luma}, harmonic {k}");
            }
        }
    }
}

#[test]
fn the_classic_string_is_plucked_as_motion_says() {
    for motion in [0.1, 0.5, 0.9] {
        let [left, _] = steady("classic", &[STRING], 2.0, Mover { motion, luma: 1.0, ..Mover::at(0.5, 0.0) });
        // The burst is far richer in highs than the ringing that follows it.
        let highs = (0..4).fold(left.samples, |samples, _| samples.array_windows().map(|[a, b]| b - a).collect());
        let envelope = Signal { samples: highs, rate_hz: left.rate_hz }.envelope(0.001);
        let threshold = 0.15 * envelope.iter().copied().fold(0.0, f64::max);
        let onsets: Vec<usize> = (8..envelope.len())
            .filter(|&ms| envelope[ms] > threshold && envelope[ms - 8..ms].iter().all(|&level| level <= threshold))
            .collect();
        let period_ms = median(onsets.array_windows().map(|[a, b]| (b - a) as f64).collect());
        assert!((period_ms - f64::from(220.0 - 200.0 * motion)).abs() <= 1.0, "motion {motion}: {period_ms} ms");
    }
}

#[test]
fn a_dark_string_is_its_fundamental() {
    let overtones_db =
        |luma| steady("classic", &[STRING], 1.0, Mover { luma, ..Mover::at(0.5, 0.5) })[0].db_above(1.6 * hz_of(60.0));
    assert!(overtones_db(0.0) < -22.0 && overtones_db(1.0) > -6.0, "{} {}", overtones_db(0.0), overtones_db(1.0));
}

#[test]
fn amplitude_is_proportional_to_motion_and_none_is_silence() {
    let rms = |motion| steady("classic", &[TONE], 0.3, Mover { motion, ..Mover::at(0.5, 0.5) })[0].rms();
    assert!((rms(0.8) / rms(0.2) - 4.0).abs() < 0.01);
    assert_eq!(rms(0.0), 0.0);
    for preset in ["classic", "default"] {
        let level_db = db(steady(preset, &[], 1.0, Mover::at(0.5, 0.5))[0].rms());
        assert!((level_db + 24.0).abs() < 1.5, "{preset}: {level_db} dBFS");
    }
}

#[test]
fn a_voice_ends_in_true_silence_with_no_denormals_on_the_way() {
    for preset in ["classic", "default", "theremin"] {
        let [left, _] =
            perform(
                &Settings::of(preset, &[]),
                3.0,
                |time_s| if time_s < 0.1 { vec![Mover::at(0.3, 0.5)] } else { vec![] },
            );
        assert!(left.peak() > 0.01 && left.between(0.6, 3.0).peak() == 0.0);
        assert!(!left.samples.iter().any(|sample| sample.is_subnormal()));
    }
}

#[test]
fn a_leap_of_two_octaves_a_start_and_an_end_do_not_click() {
    for preset in ["classic", "default", "theremin"] {
        for (from, to) in [(1.0, 0.5), (0.5, 0.0), (0.0, 0.5), (0.75, 0.25)] {
            let dark = |x, y| vec![Mover { luma: 0.0, ..Mover::at(x, y) }];
            let script = |time_s| match time_s {
                0.1..0.4 => dark(0.3, from),
                0.4..0.7 => dark(0.8, to),
                _ => vec![],
            };
            let click_db = perform(&Settings::of(preset, &[]), 1.3, script)[0].worst_click_db();
            assert!(click_db < -50.0, "{preset}, {from} to {to}: {click_db} dB");
        }
    }
}

#[test]
fn classic_ramps_take_100_ms_and_the_default_answers_within_15() {
    let script = |time_s| vec![Mover::at(0.5, if time_s < 0.3 { 0.25 } else { 0.0 })];
    let [classic, _] = perform(&Settings::of("classic", &[TONE]), 0.3, script);
    let share = classic.between(0.04, 0.0628).rms() / classic.between(0.2, 0.3).rms();
    assert!((share - 0.5).abs() < 0.03, "{share}");

    let [quick, _] = perform(&Settings::of("default", &[TONE]), 0.5, script);
    assert!(quick.between(0.011, 0.015).rms() > 0.85 * quick.between(0.2, 0.3).rms());
    let level = |from_s: f64| quick.between(from_s, from_s + 0.006).component(hz_of(84.0)).norm();
    assert!((level(0.309) / level(0.4) - 1.0).abs() < 0.2);
}

#[test]
fn each_mover_has_its_own_voice_and_side() {
    let [left, right] = perform(&Settings::of("default", &[]), 0.6, |_| {
        vec![Mover::at(0.1, 0.5), Mover { id: 2, ..Mover::at(0.9, 1.0 - 18.0 / 28.0) }]
    });
    let side_db = |note| db(right.component(hz_of(note)).norm() / left.component(hz_of(note)).norm());
    assert!(side_db(60.0) < -14.0 && side_db(67.0) > 14.0);
}

#[test]
fn the_limiter_holds_its_ceiling_and_keeps_the_level_difference() {
    let crowd =
        |_| (0..16).map(|id| Mover { id, motion: 1.0, luma: 1.0, ..Mover::at(0.75, id as f32 / 16.0) }).collect();
    let [left, right] = perform(&Settings::of("classic", &["output.volume_db=18"]), 1.0, crowd);
    assert!(right.peak() > 0.85 && right.peak() <= 10f64.powf(-1.0 / 20.0));
    assert!((db(right.rms() / left.rms()) - db((0.75 * FRAC_PI_2).tan())).abs() < 0.2);
}

/// Movers that come, go and leap at random, with a change of preset now and then.
fn riot(seed: u64, rate_hz: u32, callback_frames: usize) -> Vec<SoundFrame> {
    let presets = crate::settings::presets::BUILT_IN.iter().map(|(name, _)| {
        Settings::of(
            name,
            &[
                if *name == "navigation" { "pitch.low=65" } else { "pitch.low=21" },
                if *name == "navigation" { "pitch.high=72" } else { "pitch.high=108" },
            ],
        )
    });
    let everything =
        ["space.level=head-shadow", "space.elevation=pinna", "space.distance=near-field", "space.floor_echo=5"];
    let presets = presets.chain([Settings::of("default", &everything)]);
    let patches: Vec<_> = presets
        .map(|settings| {
            Patch::new(&Settings {
                output: crate::settings::Output { rate: rate_hz, ..settings.output.clone() },
                ..settings
            })
            .unwrap()
        })
        .collect();
    let mut random = fastrand::Rng::with_seed(seed);
    let mut engine = Engine::new(rate_hz);
    let mut sound = vec![[0.0; 2]; 30_000];
    for (frame, out) in sound.chunks_mut(750).enumerate() {
        let patch = &patches[frame / 5 % patches.len()];
        let mover = |id| Mover {
            id: id + 16 * random.u32(..4),
            motion: random.f32(),
            luma: random.f32(),
            ..Mover::at(random.f32(), random.f32())
        };
        let movers = Movers::of(0.0, &(0..16).map(mover).collect::<Vec<_>>());
        let cues = Mapper::new(patch.mapping.clone()).map(&movers).to_vec();
        assert_no_alloc::assert_no_alloc(|| {
            engine.cue(patch, &cues);
            for out in out.chunks_mut(callback_frames) {
                engine.render(patch, out);
            }
        });
    }
    sound
}

#[test]
fn the_samples_are_the_same_on_every_run_and_for_any_callback_size() {
    let reference = riot(1, 48_000, 64);
    for callback_frames in [1, 63, 64, 441, 4096] {
        assert!(riot(1, 48_000, callback_frames) == reference, "{callback_frames}");
    }
}

#[test]
fn whatever_the_movers_do_nothing_is_allocated_and_the_sound_stays_in_bounds() {
    for (seed, rate_hz) in (0..).zip([8000, 16_000, 44_100, 48_000, 96_000, 192_000]) {
        let sound = riot(seed, rate_hz, 441);
        assert!(sound.as_flattened().iter().all(|sample| sample.abs() <= CEILING + 1e-6));
        assert!(
            ears(&sound, rate_hz)[0].envelope(0.02)[1..].iter().all(|&level| level > 1e-4),
            "a block was lost at {rate_hz} Hz"
        );
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
    assert_no_alloc::assert_no_alloc(|| drop(std::hint::black_box(vec![1])));
    assert!(assert_no_alloc::violation_count() > 0, "the trap is not set");
}

#[test]
fn a_note_sounds_from_its_time_for_its_length_whatever_is_cued() {
    let patch = Patch::new(&Settings::of("default", &[TONE, "smoothing.release_ms=5"])).unwrap();
    let mut engine = Engine::new(48_000);
    let cue = patch.mapping.signal(7, [0.5, 0.5], Some(69.0), 0.5, 0.5);
    let notes = [Note { delay_s: 0.1, length_s: 0.3, cue }];
    for event in EventMaker::default().events_of(&patch, FrameSound { notes: &notes, ..FrameSound::default() }, 4800) {
        engine.accept(&patch, event);
    }
    let mut sound = vec![[0.0; 2]; 48_000];
    for out in sound.chunks_mut(1600) {
        engine.cue(&patch, &[]);
        engine.render(&patch, out);
    }
    let [left, _] = ears(&sound, 48_000);
    let sounding: Vec<usize> = (0..48_000).filter(|&at| left.samples[at] != 0.0).collect();
    let [start_ms, end_ms] = [sounding[0], sounding[sounding.len() - 1]].map(|at| at as f64 / 48.0);
    assert!((200.0..204.0).contains(&start_ms) && (503.0..512.0).contains(&end_ms), "{start_ms} to {end_ms}");
    assert!(cents(left.strongest_hz(300.0, 600.0), 440.0).abs() < 2.0);
}

#[test]
fn an_instrument_that_is_replaced_fades_without_a_click_while_the_new_one_plays() {
    let patch = Patch::new(&Settings::of("default", &[TONE])).unwrap();
    let cue_of = |note| [patch.mapping.signal(1, [0.5, 0.5], Some(note), 0.0, 0.5)];
    let mut engine = Engine::new(48_000);
    let mut sound = vec![[0.0; 2]; 48_000];
    engine.cue(&patch, &cue_of(60.0));
    engine.render(&patch, &mut sound[..14_400]);
    engine.accept(&patch, EngineEvent::Instrument(Box::new(Voices::new(48_000))));
    engine.cue(&patch, &cue_of(67.0));
    assert!(engine.take_silent_instrument().is_none());
    engine.render(&patch, &mut sound[14_400..]);
    assert!(engine.take_silent_instrument().is_some());

    let [left, _] = ears(&sound, 48_000);
    let level = |note, from_s| left.between(from_s, from_s + 0.1).component(hz_of(note)).norm();
    assert!(level(60.0, 0.31) > 0.5 * level(60.0, 0.1) && level(60.0, 0.7) < 0.02 * level(67.0, 0.7));
    assert!(left.worst_click_db() < -50.0);
}

#[test]
fn a_block_that_is_not_a_number_is_muted_before_the_room_and_the_voices_play_on() {
    let patch = Patch::new(&Settings::of("default", &["music.room=0.5"])).unwrap();
    let cue = patch.mapping.signal(1, [0.5, 0.5], Some(60.0), 0.5, 0.5);
    for poison in [f32::NAN, f32::INFINITY, 1e30] {
        let mut poisoned = cue;
        poisoned.spectrum.harmonics[0] = poison;
        poisoned.spectrum.string_fundamental = poison;
        let mut engine = Engine::new(48_000);
        let mut sound = vec![[0.0; 2]; 48_000];
        for (frame, out) in sound.chunks_mut(960).enumerate() {
            engine.cue(&patch, &[if frame == 20 { poisoned } else { cue }]);
            engine.render(&patch, out);
        }
        assert_eq!(std::mem::take(&mut engine.muted_blocks), 1, "{poison}");
        let [left, _] = ears(&sound, 48_000);
        assert!(left.between(0.405, 0.42).rms() > 1e-4, "the room has stopped ringing");
        assert!(db(left.between(0.8, 1.0).rms() / left.between(0.2, 0.4).rms()).abs() < 6.0, "{poison}");
    }
}

#[test]
#[should_panic(expected = "not numbers")]
fn a_muted_block_fails_the_test_that_made_it() {
    let patch = Patch::new(&Settings::default()).unwrap();
    let mut engine = Engine::new(48_000);
    let clip = ClipPlayer::new(std::sync::Arc::new(vec![[f32::NAN; 2]; 64]), 48_000);
    engine.accept(&patch, EngineEvent::Instrument(Box::new(clip)));
    engine.render(&patch, &mut [[0.0; 2]; 128]);
}
