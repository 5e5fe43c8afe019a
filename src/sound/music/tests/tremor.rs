//! For those who move too much, or very slowly.

use super::*;

/// A tremor of ±1.5 % of the picture, with a reach downwards from 5 s to 5.4 s.
fn trembling(hz: f64, phase: f64) -> impl Fn(f64) -> [f64; 2] {
    move |time_s| {
        let tremor = 0.015 * (TAU * hz * time_s + phase).sin();
        [0.5 + tremor, 0.3 + tremor + 0.4 * least_jerk((time_s - 5.0) / 0.4)]
    }
}

#[test]
fn with_a_least_movement_tremor_is_silent_everywhere_and_a_reach_is_heard_at_once() {
    for (world, phase) in SOUNDS.into_iter().flat_map(|world| [(world, 0.3), (world, 1.6)]) {
        let take = Take::of(&settings_of(world, &["mapping.least_movement=0.05"]), 9.0, trembling(5.0, phase));
        assert!(take.sound[0].between(0.0, 5.0).peak() == 0.0, "{world}");
        // A drum and a solo note come when the hand arrives.
        let heard_s = if ["drums", "solo"].contains(&world) { 5.5 } else { 5.2 };
        assert!(take.sound[0].between(5.0, heard_s).peak() > 0.003, "{world}");
        assert!(world == "band" || take.strikes(None).iter().all(|(time_s, _)| *time_s < 6.0), "{world}");
    }
}

#[test]
fn steadying_reaches_drums_band_and_water() {
    for world in ["drums", "band", "water"] {
        let path = |time_s: f64| [0.5, 0.5 + 0.02 * (TAU * 4.7 * time_s).sin()];
        let [off, on] =
            ["mapping.steady_hz=0", "mapping.steady_hz=0.8"].map(|hz| Take::of(&settings_of(world, &[hz]), 4.0, path));
        assert!(off.strikes(None).len() > 10 && on.sound[0].peak() == 0.0, "{world}");
        let strokes = strokes(1);
        let path = |time_s| [0.5, 0.45 + depth_at(&strokes, time_s, least_jerk)];
        let struck = Take::of(&settings_of(world, &["mapping.steady_hz=0.8"]), strokes[4].0, path).strikes(None);
        assert!(if world == "drums" { struck.len() == 4 } else { struck.len() > 4 }, "{world}");
    }
}

#[test]
fn a_slow_reach_goes_on_through_a_song_and_a_short_movement_plays_one_note() {
    for least in ["mapping.least_movement=0", "mapping.least_movement=0.05"] {
        let notes = |seconds: f64| {
            let path = |time_s: f64| [0.5, 0.8 - 0.6 * ((time_s - 0.5) / seconds).clamp(0.0, 1.0)];
            Take::of(&settings_of("song", &[least, "music.room=0"]), seconds + 2.0, path).strikes(Some(0)).len()
        };
        assert!(notes(0.95) == 1 && (25..40).contains(&notes(20.0)), "{least}: {}", notes(20.0));
    }
}
