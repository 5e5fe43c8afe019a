//! Goals that come from the person, for each side, and what must not score.

use super::*;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::rehab::{GoalSource, GoalUnit};
use crate::settings::Fitted;

fn raise() -> Option<Exercise> {
    Some(Exercise::load("raise").unwrap())
}

/// Its hand is 0.3 of the picture from a shoulder that is 0.1 from the middle. `is_known` is for the angle.
fn arm(side: Side, degrees: f32, is_known: bool) -> Mover {
    let part = Part::HANDS[side as usize];
    let (sin, cos) = degrees.to_radians().sin_cos();
    let arm_elevation_deg = is_known.then_some(degrees);
    let posture = Posture { body_size: Some(0.2), arm_elevation_deg, is_in_space: true, ..Posture::default() };
    let x = 0.5 + [1.0, -1.0][side as usize] * (0.1 + 0.3 * sin);
    Mover { body: Some(BodyPart { part, person: 1, posture }), ..Mover::part(part, x, 0.5 + 0.3 * cos) }
}

/// A raise every four seconds.
fn raising(side: Side, rest_deg: f32, top_deg: f32) -> impl Fn(f32) -> Vec<Mover> {
    move |time_s| vec![arm(side, rest_deg + (top_deg - rest_deg) * to_and_fro(time_s, 4.0), true)]
}

fn fit(assignments: &[&str], script: impl Fn(f32) -> Vec<Mover>) -> Result<Fitted> {
    let mut pipeline = Pipeline::new(&Patch::new(&Settings::of("rehab", assignments)).unwrap());
    pipeline.start_fit();
    let mut times_s = (0..300u16).map(|frame| f32::from(frame) / 30.0);
    times_s
        .find_map(|time_s| pipeline.step(Movers::of(time_s.into(), &script(time_s)), &mut []).unwrap().exercise.fitted)
        .unwrap()
}

fn last_goal(frames: &[FrameOutput]) -> (f32, GoalSource) {
    let goal = frames.iter().flat_map(|frame| &frame.exercise.events).next_back().unwrap().terms.goal.unwrap();
    assert_eq!(goal.unit, GoalUnit::Degrees);
    (goal.value, goal.source)
}

#[test]
fn with_no_fit_the_first_repetition_gives_the_goal_and_counts() {
    for (rest_deg, top_deg, goal_deg) in [(10.0, 60.0, 50.0), (24.0, 44.0, 40.0), (45.0, 150.0, 128.0)] {
        let frames = perform(raise(), &[], 21, raising(Side::Right, rest_deg, top_deg));
        let (goal, source) = last_goal(&frames);
        assert_eq!((score(&frames), source), ([5, 0], GoalSource::FirstRepetition), "to {top_deg}");
        assert!((goal - goal_deg).abs() <= 1.0, "{goal} for {goal_deg}");
    }
    let fidgeting = perform(raise(), &[], 19, raising(Side::Right, 20.0, 28.0));
    assert!(times_of(&fidgeting, EventKind::Hit).is_empty());
}

#[test]
fn degrees_that_are_given_stay_and_count_from_the_arms_own_rest() {
    let frames = perform(raise(), &["exercise.elevation=30"], 21, raising(Side::Right, 24.0, 40.0));
    assert_eq!((score(&frames), last_goal(&frames)), ([5, 0], (30.0, GoalSource::Set)));
    // The built-in Raise of the first releases, which their recordings hold.
    let stored = exercise("kind = 'raise'\nrepeats = 5\nelevation = 70\nhold_s = 0.25");
    let fits = "exercise.fits=[{exercise='raise',signal='right_arm_elevation',rest=10,best=60}]";
    let frames = perform(stored, &[fits], 21, raising(Side::Right, 10.0, 60.0));
    assert_eq!((score(&frames), last_goal(&frames)), ([0, 5], (70.0, GoalSource::Set)));
}

#[test]
fn each_arm_has_the_goal_and_the_range_of_its_own_fit() {
    let arms = [(Side::Left, 60.0, 50.0), (Side::Right, 140.0, 114.0)];
    let mut settings = Settings::of("rehab", &[]);
    let mut ranges = Vec::new();
    for (side, top_deg, _) in arms {
        let fitted = fit(&[], raising(side, 10.0, top_deg)).unwrap();
        settings.take_fit(&fitted);
        ranges.push(fitted.range);
    }
    for ((side, top_deg, goal_deg), range) in arms.into_iter().zip(ranges) {
        // Whether the hand is named, or is the first to move.
        for parts in [vec![Part::HANDS[side as usize]], Part::HANDS.into()] {
            settings.tracking.parts = parts;
            let frames = perform_with(raise(), &settings, 21, raising(side, 10.0, top_deg));
            let (goal, source) = last_goal(&frames);
            assert_eq!((score(&frames), source), ([5, 0], GoalSource::Fit));
            assert!((goal - goal_deg).abs() <= 2.0, "{goal} for {goal_deg}");
            let frames = perform_with(exercise("targets = [[0.5, 0.5]]"), &settings, 1, raising(side, 10.0, top_deg));
            assert_eq!(frames[20].exercise.guidance.as_ref().unwrap().target.unwrap().0, range.place([0.5, 0.5]));
        }
    }
}

#[test]
fn while_the_angle_is_withheld_a_raise_waits_and_says_how_to_sit() {
    // For a minute the arm points at the camera: all the time, or only when it is up. Then the person turns.
    for (known_below_deg, assignments) in [(0.0, &[][..]), (35.0, &[]), (35.0, &["exercise.elevation=70"])] {
        let mut pipeline = Pipeline::new(&Patch::new(&Settings::of("rehab", assignments)).unwrap());
        pipeline.start_exercise(raise().unwrap(), 0.0);
        let mut frames = Vec::new();
        for time_s in (0..30 * 82u16).map(|frame| f32::from(frame) / 30.0) {
            let degrees = 10.0 + 80.0 * to_and_fro(time_s, 4.0);
            let is_known = time_s >= 60.0 || degrees < known_below_deg;
            let mut movers = Movers::of(time_s.into(), &[arm(Side::Right, degrees, is_known)]);
            let mut readings = Readings::unknown(Some(1));
            readings.set(Measure::ArmElevation, Reading::Guessed(degrees, Hindrance::NeedsSideView));
            movers.signals.push(readings);
            frames.push(pipeline.step(movers, &mut []).unwrap());
        }
        assert!(score(&frames) == [5, 0] && times_of(&frames, EventKind::Hit)[0] > 60.0);
        let advice = |time_s: usize| frames[30 * time_s].exercise.guidance.as_ref().unwrap().advice;
        assert!(advice(30).contains("Sit side-on") && advice(70).is_empty(), "{}", advice(30));
    }
    let hidden_above_the_goal = |time_s| {
        let degrees = 10.0 + 130.0 * to_and_fro(time_s, 4.0);
        vec![arm(Side::Right, degrees, degrees < 80.0)]
    };
    assert_eq!(score(&perform(raise(), &["exercise.elevation=70"], 21, hidden_above_the_goal)), [5, 0]);
    let half_seen = |time_s| {
        let degrees = 10.0 + 80.0 * to_and_fro(time_s, 4.0);
        vec![arm(Side::Right, degrees, degrees < 35.0)]
    };
    assert_eq!(fit(&[], half_seen).unwrap().signals[0].2, None, "a hidden top is no best");
}

#[test]
fn a_head_that_keeps_still_is_named_when_its_fit_fails_and_scores_nothing() {
    let swaying =
        |time_s: f32| vec![Mover { motion: 0.05, ..Mover::part(Part::Head, 0.5 + 0.002 * time_s.sin(), 0.5) }];
    let head = ["tracking.parts=head"];
    let error = fit(&head, swaying).unwrap_err().to_string();
    assert!(error.contains("the head") && !error.contains("hand"), "{error}");
    for kind in ["reach", "trace", "paced"] {
        let toml = format!("kind = '{kind}'\ntargets = [[0.5, 0.5], [0.65, 0.5], [0.5, 0.5]]\ntimeout_s = 2");
        assert_eq!(score(&perform(exercise(&toml), &head, 10, swaying))[0], 0, "{kind}");
    }
    let out_and_back = |time_s: f32| vec![Mover::part(Part::Head, 0.5 + 0.15 * to_and_fro(time_s.min(1.0), 1.0), 0.5)];
    assert_eq!(score(&perform(exercise("targets = [[0.5, 0.5]]"), &head, 4, out_and_back)), [1, 0]);
}
