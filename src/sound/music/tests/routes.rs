//! Each target of a route, in the plain voices and in every world.

use super::*;
use crate::base::signal::Measure;
use crate::settings::{Route, Target};

fn routed(world: &str, routes: &str) -> Settings {
    settings_of(world, &["music.room=0", &format!("mapping.routes=[{routes}]")])
}

/// A hand that plays in any world, with the mouth like this.
fn with_mouth(world: &str, target: &str, mouth: impl Fn(f64) -> f64) -> Take {
    let path = |time_s: f64| [0.5, 0.5 + 0.2 * (TAU * time_s).sin()];
    let frame = |time_s| frame_of(time_s, &[part_on(Part::RightHand, &path, time_s)], &[("mouth", mouth(time_s))]);
    Take::of_frames(&routed(world, &format!("{{from='mouth',to='{target}'}}")), 3.0, frame)
}

/// On for 0.3 s in each second from the first.
fn pulses(time_s: f64) -> f64 {
    f64::from(time_s >= 1.0 && time_s.fract() < 0.3)
}

#[test]
fn every_target_is_heard_in_every_sound() {
    let treble = |take: &Take| {
        let samples = &take.sound[0].samples;
        let steps: f64 = samples.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)).sum();
        steps / take.sound[0].rms().powi(2)
    };
    for world in SOUNDS {
        let pair = |target, values: [f64; 2]| values.map(|value| with_mouth(world, target, |_| value));
        let [soft, loud] = pair("volume", [0.25, 0.9]);
        assert!(db(loud.sound[0].rms() / soft.sound[0].rms()) > 5.0, "{world}");
        assert_eq!(with_mouth(world, "volume", |_| 0.02).sound[0].peak(), 0.0, "{world}");
        let [dark, bright] = pair("brightness", [0.0, 1.0]);
        assert!(treble(&bright) > 1.3 * treble(&dark), "{world}");
        for target in ["vibrato", "room", "pitch"] {
            let [least, most] = pair(target, [0.0, 1.0]);
            assert!(
                most.sound[0].peak() > 0.01 && least.sound[0].samples != most.sound[0].samples,
                "{world}: {target}"
            );
        }
        let muted = with_mouth(world, "mute", |time_s| f64::from(time_s > 1.5));
        let level = |from_s, to_s| muted.sound[0].between(from_s, to_s).rms();
        assert!(level(2.4, 3.0) < 0.01 * level(0.0, 1.5), "{world}");
    }
}

#[test]
fn vibrato_swings_half_a_semitone_each_way() {
    let frame = |time_s| frame_of(time_s, &[], &[("mouth", 1.0)]);
    let mut settings = routed("default", "{from='mouth',to='volume'},{from='mouth',to='vibrato'}");
    settings.assign("voices.pluck=0").unwrap();
    settings.assign("voices.timbre=1").unwrap();
    let take = Take::of_frames(&settings, 1.0, frame);
    let rises: Vec<usize> = (12_000..47_000)
        .filter(|&at| take.sound[0].samples[at - 1] < 0.0 && take.sound[0].samples[at] >= 0.0)
        .collect();
    let periods = || rises.windows(5).map(|rises| (rises[4] - rises[0]) as f64);
    let cents = 1200.0 * (periods().fold(0.0, f64::max) / periods().fold(f64::MAX, f64::min)).log2();
    assert!((85.0..115.0).contains(&cents), "{cents}");
}

#[test]
fn a_mouth_alone_plays_a_tune_and_reversed_ends_turn_it_over() {
    let frame = |time_s: f64| frame_of(time_s, &[], &[("mouth", 0.1 + 0.8 * least_jerk((time_s - 1.0) / 3.0))]);
    for world in ["solo", "piano", "strings", "band"] {
        for (between, direction) in [("[0,1]", 1), ("[1,0]", -1)] {
            let take =
                Take::of_frames(&routed(world, &format!("{{from='mouth',to='pitch',between={between}}}")), 5.0, frame);
            let keys: Vec<i32> = take.strikes(Some(0)).iter().map(|(_, strike)| strike.key.into()).collect();
            assert!(take.sound[0].between(0.0, 1.0).peak() == 0.0, "{world}");
            assert!(direction * (keys[keys.len() - 1] - keys[0]) >= 7, "{world}: {keys:?}");
        }
    }
}

#[test]
fn a_switch_plays_every_sound_with_nobody_in_the_picture_and_once_with_both_hands() {
    for (world, has_hands) in SOUNDS.into_iter().flat_map(|world| [(world, false), (world, true)]) {
        let frame = |time_s: f64| {
            let hands = Part::HANDS.map(|hand| part_on(hand, &|_| [0.5, 0.6], time_s));
            let mut frame = frame_of(time_s, if has_hands { &hands } else { &[] }, &[("switch_1", pulses(time_s))]);
            frame.signals[0].person = has_hands.then_some(1);
            frame
        };
        let take = Take::of_frames(&routed(world, "{from='switch_1',to='play'}"), 4.0, frame);
        assert!(
            take.sound[0].between(0.0, 0.99).peak() == 0.0 && take.sound[0].between(1.0, 1.05).peak() > 0.003,
            "{world}"
        );
        let own = if world == "drums" { None } else { Some(0) };
        assert!(
            ["default", "water"].contains(&world) || take.strikes(own).len() == 3,
            "{world}: {:?}",
            take.strikes(own)
        );
        assert!(["drums", "song"].contains(&world) || take.strikes(Some(1)).is_empty(), "{world}");
    }
}

#[test]
fn several_switches_have_a_note_or_a_pad_each() {
    let frame = |time_s: f64| {
        let on = |second: f64| f64::from((second..second + 0.1).contains(&time_s));
        frame_of(time_s, &[], &[("switch_1", on(1.0)), ("switch_2", on(2.0)), ("switch_3", on(3.0))])
    };
    let routes = "{from='switch_1',to='play'},{from='switch_2',to='play'},{from='switch_3',to='play'}";
    for (world, keys) in [("solo", [72, 76, 79]), ("drums", [42, 50, 49])] {
        let strikes = Take::of_frames(&routed(world, routes), 4.0, frame).strikes(None);
        assert_eq!(strikes.iter().map(|(_, strike)| strike.key).collect::<Vec<_>>(), keys);
    }
}

#[test]
fn a_held_blink_plays_the_songs_next_note_and_a_natural_one_does_not() {
    for (shutting_s, keys) in [(0.15, &[][..]), (0.6, &[76, 76, 77])] {
        let frame = |time_s: f64| {
            let shut = |time_s: f64| least_jerk(time_s / shutting_s) - least_jerk((time_s - 0.1) / shutting_s - 1.0);
            frame_of(time_s, &[], &[("left_blink", shut(time_s % 2.0)), ("right_blink", shut(time_s % 2.0 - 0.05))])
        };
        let settings = routed("song", "{from='left_blink',to='play'},{from='right_blink',to='play'}");
        let strikes = Take::of_frames(&settings, 6.0, frame).strikes(Some(0));
        assert_eq!(strikes.iter().map(|(_, strike)| strike.key).collect::<Vec<_>>(), keys);
    }
}

#[test]
fn hold_keeps_a_note_wherever_the_hand_goes_and_lets_go_when_its_signal_is_lost() {
    let path = |time_s: f64| [0.5, 0.8 - 0.3 * least_jerk(time_s / 0.6) - 0.3 * least_jerk(time_s - 1.5)];
    let frame = |time_s: f64| {
        let mouth = if time_s < 7.0 { &[("mouth", f64::from(time_s > 0.5))][..] } else { &[] };
        let hand = [part_on(Part::RightHand, &path, time_s)];
        frame_of(time_s, if (4.0..6.5).contains(&time_s) { &[] } else { &hand }, mouth)
    };
    for world in ["default", "solo", "strings", "piano"] {
        let mut settings = routed(world, "{from='mouth',to='hold'}");
        settings.assign("music.instrument=flute").unwrap();
        let take = Take::of_frames(&settings, 14.0, frame);
        let level = |from_s, to_s| take.sound[0].between(from_s, to_s).rms();
        assert!(level(6.0, 7.0) > 0.5 * level(1.0, 2.0) && level(13.0, 14.0) < 1e-4, "{world}");
        assert!(take.strikes(Some(0)).iter().all(|(time_s, _)| !(1.0..7.0).contains(time_s)), "{world}");
        assert!(world == "solo" || level(8.8, 9.0) < 0.05 * level(6.0, 7.0), "{world}");
    }
}

#[test]
fn the_pipeline_follows_its_own_routes_beside_the_settings_and_names_their_signals() {
    let mut pipeline = Pipeline::new(&Patch::new(&routed("solo", "{from='mouth',to='cc 1'}")).unwrap());
    pipeline.added_routes.push(Route::new(Measure::Brows, Target::Pitch));
    let names: Vec<String> = pipeline.followed_signals().iter().map(ToString::to_string).collect();
    assert_eq!(names, ["left_grip", "right_grip", "mouth", "brows"]);
    let frame = frame_of(0.0, &[Mover::part(Part::RightHand, 0.5, 0.9)], &[("brows", 1.0)]);
    assert_eq!(pipeline.step(frame, &mut []).unwrap().cues[0].note, 84.0);
}
