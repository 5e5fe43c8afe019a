//! The anchors of each measure, from synthesised signals.

use std::f64::consts::TAU;

use super::*;

const FULL_SCALE_DB: f64 = 94.0;

/// Two seconds of `wave`, brought to this level.
fn measures_at(rate_hz: u32, level_db: f64, wave: impl FnMut(f64) -> f64) -> Measures {
    let wave: Vec<f64> = (0..2 * rate_hz).map(|at| f64::from(at) / f64::from(rate_hz)).map(wave).collect();
    let power = wave.iter().map(|sample| sample * sample).sum::<f64>() / wave.len() as f64;
    let gain = (0.5 * intensity_of(level_db - FULL_SCALE_DB) / power.max(1e-30)).sqrt();
    let samples: Vec<f32> = wave.iter().map(|sample| (gain * sample) as f32).collect();
    let second = rate_hz as usize;
    Meter::new(rate_hz, FULL_SCALE_DB, samples.len())
        .measure(&samples, second / 2..second * 3 / 2)
        .measures(SoundField::Free)
}

fn tone(hz: f64, level_db: f64, modulation_hz: f64) -> Measures {
    measures_at(48_000, level_db, |time_s| (1.0 + (TAU * modulation_hz * time_s).sin()) * (TAU * hz * time_s).sin())
}

fn near(found: f64, expected: f64, share: f64) -> bool {
    (found / expected - 1.0).abs() <= share
}

#[test]
fn tones_have_the_standards_loudness_and_sharpness() {
    for (hz, level_db, sone) in [(1000.0, 40.0, 1.0), (1000.0, 60.0, 4.1), (1000.0, 80.0, 17.1), (100.0, 80.0, 9.9)] {
        let measures = tone(hz, level_db, 0.0);
        assert!(near(measures.loudness, sone, 0.05) && (measures.spl - level_db).abs() < 0.02, "{measures:?}");
        assert!((measures.spl_a - level_db - if hz == 100.0 { -19.1 } else { 0.0 }).abs() < 0.1, "{measures:?}");
    }
    assert!(near(tone(1000.0, 60.0, 0.0).sharpness, 1.0, 0.05) && near(tone(100.0, 80.0, 0.0).sharpness, 0.28, 0.1));
}

#[test]
fn the_unit_tones_give_one_asper_and_one_vacil_and_a_steady_tone_none() {
    let [steady, slow, low, unit, high] = [0.0, 4.0, 40.0, 70.0, 100.0].map(|rate_hz| tone(1000.0, 60.0, rate_hz));
    assert!(near(unit.roughness, 1.0, 0.03) && near(slow.fluctuation, 1.0, 0.03), "{unit:?} {slow:?}");
    assert!(low.roughness.max(high.roughness) < 0.95 && slow.roughness < 0.1 && unit.fluctuation < 0.05);
    assert!(steady.roughness < 0.01 && steady.fluctuation < 0.02 && steady.tonality == 1.0, "{steady:?}");
}

#[test]
fn white_noise_is_neither_tonal_nor_very_rough() {
    let mut random = fastrand::Rng::with_seed(1);
    let measures = measures_at(48_000, 60.0, |_| random.f64() - 0.5);
    assert!(
        measures.tonality < 0.02 && measures.roughness < 0.2 && measures.fluctuation < 0.15 && measures.sharpness > 2.0,
        "{measures:?}"
    );
}

#[test]
fn the_sample_rate_changes_nothing() {
    let at =
        |rate_hz| measures_at(rate_hz, 60.0, |time_s| (1.0 + (TAU * 70.0 * time_s).sin()) * (TAU * 1e3 * time_s).sin());
    for measures in [8000, 11_025, 44_100, 192_000].map(at) {
        assert!(
            near(measures.loudness, at(48_000).loudness, 0.01) && near(measures.roughness, 1.0, 0.04),
            "{measures:?}"
        );
    }
}

#[test]
fn any_sound_gives_numbers() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..30 {
        let rate_hz = random.u32(1000..9000);
        let level_db = 400.0 * random.f64() - 200.0;
        let density = random.f64().powi(8);
        let offset = f64::from(random.u8(0..2));
        let measures =
            measures_at(rate_hz, level_db, |_| offset + if random.f64() < density { random.f64() } else { 0.0 });
        let json = serde_json::to_value(measures).unwrap();
        assert!(json.as_object().unwrap().values().all(serde_json::Value::is_f64), "{measures:?}");
    }
    let silence = measures_at(8000, 0.0, |_| 0.0);
    assert_eq!((silence.spl, silence.loudness, silence.sharpness, silence.tonality), (SILENCE_DB, 0.0, 0.0, 0.0));
}

#[test]
fn loudness_is_the_area_of_its_pattern_and_can_be_matched() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let bands = Bands(std::array::from_fn(|_| intensity_of(100.0 * random.f64().powi(2))));
        let loudness = Loudness::of(&bands, SoundField::Free);
        assert!(near(0.1 * loudness.specific.iter().sum::<f64>(), loudness.sone, 0.03));
        assert!(near(Loudness::of(&(bands * Loudness::matched(&bands, 8.0).0), SoundField::Free).sone, 8.0, 0.03));
    }
}

#[test]
fn pleasantness_has_beneks_worked_value() {
    assert!((Measures::combining(3.95, 1.03, 0.0, 0.0, 1.0).pleasantness - 0.79).abs() < 0.005);
}
