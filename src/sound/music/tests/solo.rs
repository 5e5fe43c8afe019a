//! `solo`, in which what is meant is what is heard.

use super::*;

/// Rungs of C major from middle C, with steps and leaps up to the whole range.
const TUNE: [u8; 10] = [0, 4, 5, 7, 2, 14, 0, 2, 9, 8];
const KEYS: [u8; 10] = [60, 67, 69, 72, 64, 84, 60, 64, 76, 74];

/// A hand that leaves for the tune's next note once in `every_s`, and takes `leap_s` to get there.
fn playing(every_s: f64, leap_s: f64) -> impl Fn(f64) -> [f64; 2] {
    move |time_s| {
        let leap = |at: usize| {
            (f64::from(TUNE[at]) - f64::from(TUNE[at - 1])) * least_jerk((time_s - at as f64 * every_s) / leap_s)
        };
        [0.5, 1.0 - (1..TUNE.len()).map(leap).sum::<f64>() / 14.0]
    }
}

#[test]
fn a_tune_with_leaps_is_played_note_for_note_and_on_time() {
    for (every_s, leap_s, jitter) in [(0.35, 0.15, 0.0), (0.5, 0.3, 0.004), (0.8, 0.5, 0.004), (1.2, 0.8, 0.002)] {
        let noise = |time_s: f64| jitter * (fastrand::Rng::with_seed((time_s * 30.0).round() as u64).f64() - 0.5);
        let path = |time_s| [0.5, playing(every_s, leap_s)(time_s)[1] + noise(time_s)];
        let notes = Take::of(&settings_of("solo", &["music.room=0"]), 10.5 * every_s, path).notes(0);
        assert_eq!(notes.iter().map(|note| note.key).collect::<Vec<_>>(), KEYS, "{leap_s}");
        for (at, note) in notes.iter().enumerate().skip(1) {
            let late_s = note.start_s - at as f64 * every_s - leap_s;
            assert!(late_s < 0.11, "{leap_s}: {note:?} is {late_s} late");
        }
    }
}

#[test]
fn a_slow_glide_plays_every_note_on_its_way() {
    let take = Take::of(&settings_of("solo", &[]), 5.0, |time_s| [0.5, 1.0 - 0.125 * time_s.min(4.0)]);
    assert_eq!(take.notes(0).iter().map(|note| note.key).collect::<Vec<_>>(), [60, 62, 64, 65, 67, 69, 71, 72]);
}

#[test]
fn an_open_hand_holds_its_note_a_fist_ends_it_and_opening_starts_another() {
    let frame = |time_s: f64| {
        let grip = if (12.0..13.0).contains(&time_s) { 0.9 } else { 0.1 };
        frame_of(time_s, &[part_on(Part::RightHand, &|_| [0.5, 0.5], time_s)], &[("right_grip", grip)])
    };
    let take = Take::of_frames(&settings_of("solo", &["music.room=0"]), 14.0, frame);
    let [first, second] = take.notes(0)[..] else { panic!("{:?}", take.notes(0)) };
    assert!(first.key == 72 && first.start_s < 0.1 && (first.end_s - 12.0).abs() < 0.05 && second.start_s < 13.05);
    let level = |from_s, to_s| take.sound[0].between(from_s, to_s).rms();
    assert!(db(level(10.0, 12.0) / level(1.0, 3.0)).abs() < 1.0 && db(level(12.2, 12.3) / level(10.0, 12.0)) < -35.0);
}

#[test]
fn with_no_fingers_a_note_fades_after_four_still_seconds_and_below_the_range_it_ends() {
    let take = Take::of(&settings_of("solo", &["music.room=0"]), 7.0, |_| [0.5, 0.5]);
    let [note] = take.notes(0)[..] else { panic!("{:?}", take.notes(0)) };
    assert!((4.0..5.0).contains(&note.end_s) && take.sound[0].between(5.2, 7.0).peak() < 1e-4);
    let dropping = |time_s: f64| [0.5, 0.3 + 0.5 * least_jerk((time_s - 1.0) / 0.4)];
    let notes = Take::of(&settings_of("solo", &["mapping.range=0,0,1,0.6"]), 3.0, dropping).notes(0);
    assert!(notes.len() == 1 && notes[0].end_s < 1.4, "{notes:?}");
}
