//! Tests that the cues stay apart: loudness tells motion alone, and sharpness tells luminance in equal steps.

use crate::base::mover::Mover;
use crate::hearing::acoustics::{Bands, Loudness, Periodogram, SoundField, intensity_of};
use crate::settings::Settings;
use crate::testing::perform;

const LUMAS: [f32; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// How one tone is heard.
#[derive(Debug)]
struct Heard {
    sone: f64,
    sharpness: f64,
}

/// For each height, the loudness and sharpness at each luminance, when the middle of the picture is at 65 dB SPL.
fn survey(preset: &str, assignments: &[&str], heights: &[f32]) -> Vec<[Heard; 5]> {
    let settings = Settings::of(preset, assignments);
    let mut meter = Periodogram::new(48_000);
    let seconds = if settings.voices.additive > 0.0 { 0.5 } else { 3.0 };
    let mut bands = |height: f32, luma: f32| -> Bands {
        let [left, _] = perform(&settings, 0.2 + seconds, |_| vec![Mover { luma, ..Mover::at(0.5, 1.0 - height) }]);
        meter.bands(&left.between(0.2, 0.2 + seconds).samples)
    };
    let scale = intensity_of(65.0) / bands(0.5, 0.5).total();
    let heard = |bands: Bands| Loudness::of(&(bands * scale), SoundField::Free);
    heights
        .iter()
        .map(|&height| {
            LUMAS
                .map(|luma| heard(bands(height, luma)))
                .map(|heard| Heard { sone: heard.sone, sharpness: heard.sharpness() })
        })
        .collect()
}

fn loudest_over_softest(survey: &[[Heard; 5]]) -> f64 {
    let sones = || survey.as_flattened().iter().map(|heard| heard.sone);
    sones().fold(0.0, f64::max) / sones().fold(f64::MAX, f64::min)
}

fn least_step(survey: &[[Heard; 5]]) -> f64 {
    survey
        .iter()
        .flat_map(|row| row.array_windows().map(|[darker, paler]| paler.sharpness / darker.sharpness))
        .fold(f64::MAX, f64::min)
}

#[test]
fn the_default_tone_is_even_where_the_classic_one_is_not() {
    let heights: Vec<f32> = (0..=28u8).map(|rung| f32::from(rung) / 28.0).collect();
    let even = survey("default", &["voices.pluck=0"], &heights);
    let ratio = loudest_over_softest(&even);
    let step = least_step(&even[7..=21]);
    println!("loudest over softest {ratio:.3}; least step of sharpness from MIDI 48 to 72 {step:.3}");
    assert!(ratio < 1.1 && step > 1.18);
    let classic = survey("classic", &["voices.pluck=0"], &[0.0, 0.5, 1.0]);
    assert!(loudest_over_softest(&classic) > 8.0 && least_step(&classic) < 1.06);
}

#[test]
fn so_are_the_string_and_other_timbres_and_scales() {
    let heights = [0.0, 0.13, 0.3, 0.5, 0.71, 0.9, 1.0];
    for (preset, assignments, most_ratio, step) in [
        ("default", &["voices.additive=0"][..], 1.35, 1.1),
        ("default", &[], 1.3, 1.12),
        ("default", &["voices.pluck=0", "voices.timbre=trumpet", "pitch.scale=just-major"], 1.15, 1.1),
        ("default", &["voices.pluck=0", "voices.timbre=1,0.1,0,0.3"], 1.2, 1.05),
        ("theremin", &[], 1.15, 1.1),
        ("rehab", &[], 1.25, 1.15),
        ("installation", &[], 1.3, 1.12),
    ] {
        let even = survey(preset, assignments, &heights);
        let ratio = loudest_over_softest(&even);
        let found_step = least_step(&even[2..=4]);
        println!("{preset} {assignments:?}: ({ratio:.3}, {found_step:.3})");
        assert!(ratio < most_ratio && found_step > step, "{preset} {assignments:?}: {even:.2?}");
    }
    assert!(loudest_over_softest(&survey("navigation", &[], &[0.0, 0.5, 1.0])) < 1.25);
}
