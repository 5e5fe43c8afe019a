//! Exercises, done by scripted hands at 30 frames a second.

mod goals;

use std::f32::consts::TAU;

use super::*;
use crate::base::body::{BodyPart, Part, Posture};
use crate::base::mover::{Mover, Movers};
use crate::rehab::{EventKind, HandState};
use crate::settings::Settings;

fn exercise(toml: &str) -> Option<Exercise> {
    Some(Exercise::parse(toml).unwrap())
}

fn perform(
    exercise: Option<Exercise>,
    assignments: &[&str],
    seconds: u16,
    script: impl Fn(f32) -> Vec<Mover>,
) -> Vec<FrameOutput> {
    perform_with(exercise, &Settings::of("rehab", assignments), seconds, script)
}

fn perform_with(
    exercise: Option<Exercise>,
    settings: &Settings,
    seconds: u16,
    script: impl Fn(f32) -> Vec<Mover>,
) -> Vec<FrameOutput> {
    let mut pipeline = Pipeline::new(&Patch::new(settings).unwrap());
    if let Some(exercise) = exercise {
        pipeline.start_exercise(exercise, 0.0);
    }
    let times_s = (0..30 * seconds).map(|frame| f32::from(frame) / 30.0);
    times_s.map(|time_s| pipeline.step(Movers::of(time_s.into(), &script(time_s)), &mut []).unwrap()).collect()
}

fn times_of(frames: &[FrameOutput], kind: EventKind) -> Vec<f64> {
    let has_it = |frame: &&FrameOutput| frame.exercise.events.iter().any(|event| event.kind == kind);
    frames.iter().filter(has_it).map(|frame| frame.movers.time_s).collect()
}

/// Hits and misses.
fn score(frames: &[FrameOutput]) -> [usize; 2] {
    let score = frames.iter().find_map(|frame| frame.exercise.score.clone()).expect("the exercise ends");
    [score.hits, score.misses]
}

fn hand_state_at(frames: &[FrameOutput], time_s: usize) -> HandState {
    frames[30 * time_s].exercise.guidance.as_ref().unwrap().hand
}

/// From 0 to 1 and back, once in each period.
fn to_and_fro(time_s: f32, period_s: f32) -> f32 {
    0.5 - 0.5 * (TAU * time_s / period_s).cos()
}

fn right_hand(y: f32, posture: Posture) -> Mover {
    Mover { body: Some(BodyPart { part: Part::RightHand, person: 1, posture }), ..Mover::part(Part::RightHand, 0.3, y) }
}

#[test]
fn a_hand_that_is_lost_in_a_target_scores_nothing_and_one_that_rests_there_does() {
    let one_target = || exercise("targets = [[0.5, 0.5]]\nhold_s = 1.5\ntimeout_s = 3");
    let until_lost = |mover: Mover| move |time_s| if time_s < 0.5 { vec![mover] } else { vec![] };
    let thing = Mover::at(0.5, 0.5);
    let hand = Mover { motion: 0.0, ..Mover::part(Part::LeftHand, 0.5, 0.5) };
    for (mover, assignments) in [
        (hand, &[][..]),
        (Mover { motion: 0.1, ..thing }, &["tracking.colour=#ff0000"]),
        (Mover { motion: 0.0, ..thing }, &[]),
        (Mover { motion: 0.7, ..thing }, &[]),
    ] {
        let frames = perform(one_target(), assignments, 5, until_lost(mover));
        assert_eq!((score(&frames), hand_state_at(&frames, 1)), ([0, 1], HandState::Lost), "{mover:?}");
        assert!(frames[30].movers.list.is_empty());
    }
    // The follower of motion lets go of a thing that has slowed down and stopped.
    let stopped = perform(one_target(), &[], 5, until_lost(Mover { motion: 0.1, ..thing }));
    let arriving = |time_s: f32| vec![if time_s < 0.2 { Mover { y: 0.8, motion: 0.5, ..hand } } else { hand }];
    for frames in [stopped, perform(one_target(), &[], 5, arriving)] {
        assert_eq!((score(&frames), hand_state_at(&frames, 1)), ([1, 0], HandState::Resting));
    }
}

#[test]
fn raises_count_by_the_arms_angle_or_else_by_the_hands_height_and_a_short_one_is_a_miss() {
    let raise = || Some(Exercise::load("raise").unwrap());
    let arm = |time_s: f32| {
        let top_deg = [90.0, 62.0, 90.0, 90.0][(time_s / 4.0) as usize];
        let arm_elevation_deg = Some(20.0 + (top_deg - 20.0) * to_and_fro(time_s, 4.0));
        vec![right_hand(0.5, Posture { arm_elevation_deg, ..Posture::default() })]
    };
    assert_eq!(score(&perform(raise(), &["exercise.repeats=4"], 16, arm)), [3, 1]);
    assert_eq!(score(&perform(raise(), &["exercise.repeats=4", "exercise.elevation=55"], 16, arm)), [4, 0]);
    let ball = |time_s| vec![Mover::at(0.5, 0.9 - 0.8 * to_and_fro(time_s, 4.0))];
    assert_eq!(score(&perform(raise(), &[], 20, ball)), [5, 0]);
    // An arm that stays up has been raised once at most.
    assert_eq!(score(&perform(raise(), &["exercise.repeats=2"], 45, |time_s| ball(time_s.min(2.0)))), [1, 1]);
}

#[test]
fn a_dip_that_no_arm_can_make_scores_nothing_and_a_raise_with_a_hidden_top_is_no_miss() {
    let outcomes = |elevation_deg: &dyn Fn(f32) -> Option<f32>| {
        let arm = |time_s| {
            let hand = |deg| right_hand(0.5, Posture { arm_elevation_deg: Some(deg), ..Posture::default() });
            elevation_deg(time_s).map(hand).into_iter().collect()
        };
        let frames = perform(Some(Exercise::load("raise").unwrap()), &[], 12, arm);
        [EventKind::Hit, EventKind::Miss].map(|kind| times_of(&frames, kind).len())
    };
    let two_raises = |time_s| 15.0 + 73.0 * to_and_fro(time_s, 6.0);
    for dip_s in (0..50u8).map(|step| 0.5 + 0.1 * f32::from(step)) {
        for slip_deg in [-48.0, 48.0] {
            let slip = |time_s: f32| slip_deg * to_and_fro((time_s - dip_s).clamp(0.0, 0.25), 0.25);
            assert_eq!(outcomes(&|time_s| Some(two_raises(time_s) + slip(time_s))), [2, 0], "{slip_deg} at {dip_s} s");
        }
    }
    assert_eq!(outcomes(&|time_s| Some(two_raises(time_s)).filter(|&deg| time_s > 6.0 || deg < 65.0)), [1, 0]);
}

#[test]
fn a_slip_of_both_hands_does_not_end_their_raise() {
    let script = |time_s: f32| {
        let way = if (1.4..1.55).contains(&(time_s % 3.0)) { 0.0 } else { 0.3 * to_and_fro(time_s, 3.0) };
        vec![Mover::part(Part::LeftHand, 0.6, 0.8 - way), Mover::part(Part::RightHand, 0.4, 0.8 - way)]
    };
    let frames = perform(Some(Exercise::load("both").unwrap()), &[], 9, script);
    assert_eq!(times_of(&frames, EventKind::Hit).len(), 3);
}

#[test]
fn both_hands_sound_sweet_and_score_only_while_they_mirror_each_other() {
    let with_weak_side = |share: f32| {
        let script = move |time_s| {
            let way = 0.3 * to_and_fro(time_s, 3.0);
            let left = Mover::part(Part::LeftHand, 0.6 + 0.3 * way, 0.8 - way);
            vec![left, Mover::part(Part::RightHand, 0.4 - 0.3 * share * way, 0.8 - share * way)]
        };
        perform(Some(Exercise::load("both").unwrap()), &["tracking.parts=left_hand"], 16, script)
    };
    let sweet_and_rough = |frames: &[FrameOutput]| {
        let frame = &frames[112];
        [7.0, 1.0]
            .map(|above| frame.sounds[2..].iter().find(|cue| cue.note == frame.cues[0].note + above).unwrap().amplitude)
    };
    let [alike, unlike] = [1.0, 0.2].map(with_weak_side);
    assert_eq!([score(&alike), score(&unlike)], [[5, 0], [0, 5]]);
    let [[sweet, smooth], [faint, rough]] = [&alike, &unlike].map(|frames| sweet_and_rough(frames));
    assert!(sweet > 0.4 && smooth < 0.01 && rough > 2.0 * faint, "{sweet} {smooth} {faint} {rough}");
}

#[test]
fn the_beat_starts_at_the_persons_own_tempo_and_ends_a_tenth_faster() {
    for own_s in [0.9, 2.0] {
        let steady = |time_s| vec![Mover::at(0.5, 0.8 - 0.6 * to_and_fro(time_s, 2.0 * own_s))];
        let frames = perform(Some(Exercise::load("paced").unwrap()), &[], 45, steady);
        let notes = frames.iter().flat_map(|frame| frame.exercise.notes.iter().map(|note| (frame.movers.time_s, note)));
        let beats_s: Vec<f64> = notes
            .filter(|(_, note)| note.delay_s > 0.3)
            .map(|(time_s, note)| time_s + f64::from(note.delay_s))
            .collect();
        let shares: Vec<f64> = beats_s.array_windows().map(|[a, b]| (b - a) / f64::from(own_s)).collect();
        assert!(beats_s.len() == 16 && shares.is_sorted_by(|a, b| a > b), "{shares:?}");
        assert!((shares[0] - 1.0).abs() < 0.04 && (shares[14] - 1.0 / 1.1).abs() < 0.04, "{shares:?}");
        // Somebody who keeps their own tempo is on the first beats, and behind the last.
        let [hits, misses] = score(&frames);
        assert!(hits >= 10 && misses >= 3, "{hits} and {misses}");
    }
}

#[test]
fn the_warning_sounds_while_the_posture_is_beyond_its_limit_and_not_for_a_jump() {
    let leaning = |time_s: f32| {
        let angle = Some(if (time_s - 5.0).abs() < 0.05 { 30.0 } else { 12.0 * to_and_fro(time_s.min(4.0), 4.0) });
        vec![right_hand(0.5, Posture { trunk_lean_deg: angle, shoulder_lift_deg: angle, ..Posture::default() })]
    };
    assert!(perform(None, &[], 6, leaning).iter().all(|frame| frame.sounds.len() == 1));
    for (limit, cause) in
        [("posture.max_lean=6", Compensation::Lean), ("posture.max_shoulder_lift=6", Compensation::ShoulderLift)]
    {
        let frames = perform(None, &[limit], 6, leaning);
        let warned: Vec<&FrameOutput> = frames.iter().filter(|frame| frame.compensation == Some(cause)).collect();
        assert!(
            warned.iter().all(|frame| frame.sounds.len() == 3 && frame.sounds[0].amplitude < frame.cues[0].amplitude)
        );
        let [first_s, last_s] = [warned[0], warned[warned.len() - 1]].map(|frame| frame.movers.time_s);
        assert!((1.1..1.3).contains(&first_s) && (3.1..3.4).contains(&last_s), "{first_s} to {last_s}");
    }
}

#[test]
fn a_countdown_comes_first_and_stopping_in_it_leaves_no_event() {
    for stops in [false, true] {
        let mut pipeline = Pipeline::new(&Patch::new(&Settings::default()).unwrap());
        pipeline.start_exercise(Exercise::load("reach").unwrap(), 3.0);
        let mut frames = Vec::new();
        for time_s in 0..5 {
            if stops && time_s == 2 {
                pipeline.stop_exercise();
            }
            frames.push(pipeline.step(Movers::none(time_s.into()), &mut []).unwrap());
        }
        let counted: Vec<u32> = frames.iter().filter_map(|frame| frame.exercise.guidance.as_ref()?.countdown).collect();
        let expected = if stops { (vec![3, 2], vec![]) } else { (vec![3, 2, 1], vec![3.0]) };
        assert_eq!((counted, times_of(&frames, EventKind::Start)), expected);
        assert!(times_of(&frames, EventKind::End).is_empty());
    }
}

#[test]
fn a_fit_is_of_the_hand_that_is_chosen_in_it_and_not_of_the_other_that_stirred_first() {
    let mut pipeline = Pipeline::new(&Patch::new(&Settings::of("rehab", &[])).unwrap());
    pipeline.start_fit();
    let fitted = (0..300u16).find_map(|frame| {
        let time_s = f32::from(frame) / 30.0;
        let stirring = Mover { motion: 0.1, ..Mover::part(Part::RightHand, 0.2, 0.8) };
        let way = to_and_fro((time_s - 1.0).max(0.0), 3.0);
        let moving = Mover { motion: way.ceil(), ..Mover::part(Part::LeftHand, 0.6 + 0.2 * way, 0.8 - 0.4 * way) };
        pipeline.step(Movers::of(time_s.into(), &[stirring, moving]), &mut []).unwrap().exercise.fitted
    });
    let range = fitted.unwrap().unwrap().range;
    assert!((range.left - 0.6).abs() < 0.01 && (range.top - 0.4).abs() < 0.01, "{range:?}");
}
