//! Learning by doing: which signal somebody means by a movement, and the range that it covers.

use super::{Measure, Readings, Signal};
use crate::base::units::{quantile, rounded};

/// A signal has moved when its range is this many times its noise. Noise alone covers about three.
const LEAST_SCORE: f32 = 5.0;
/// A signal that is only guessed counts for this share of one that is known.
const GUESS_WEIGHT: f32 = 0.4;
/// A cause takes the place of its side effect if it has this share of the effect's score,
const CAUSE_SHARE: f32 = 0.35;
/// and the two are correlated by this much.
const CAUSE_CORRELATION: f32 = 0.7;
/// A running median of this length removes the tracker's slips.
const SLIP_S: f64 = 0.2;
/// This one removes blinks that are not held.
const REFLEX_BLINK_S: f64 = 0.5;
/// From the median distance to the running median, to the size of the jitter.
const JITTER_PER_MEDIAN: f32 = 3.0;
/// This share is left off each end of the range, so that both ends can be reached again with ease.
const END_MARGIN: f32 = 0.05;

/// What a movement has shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Learnt {
    pub signal: Signal,
    /// Its value at rest, and at the far end of the movement.
    pub between: [f32; 2],
    /// Its range over its noise, less for one that is guessed.
    pub score: f32,
}

/// One person's signals during a movement of a few seconds.
#[derive(Default)]
pub struct Learning {
    frames: Vec<(f64, Readings)>,
}

/// One signal's course during the movement.
struct Course {
    learnt: Learnt,
    /// For each frame, without slips.
    values: Vec<Option<f32>>,
}

impl Learning {
    pub fn add(&mut self, time_s: f64, readings: &Readings) {
        self.frames.push((time_s, readings.clone()));
    }

    /// Of the signals that are `allowed`, the one that changed most for its noise, or the plain cause of that.
    pub fn best(&self, allowed: impl Fn(Signal) -> bool) -> Option<Learnt> {
        let moved: Vec<Course> =
            Signal::all().filter(|&signal| allowed(signal)).filter_map(|signal| self.course_of(signal)).collect();
        // Any movement shows in the measures of speed, and a switch is never pressed by the way.
        let rank = |course: &Course| match course.learnt.signal.measure {
            Measure::HandMotion | Measure::Activity => 0,
            measure => 1 + u8::from(measure.is_a_switch()),
        };
        let better = |a: &&Course, b: &&Course| rank(a).cmp(&rank(b)).then(a.learnt.score.total_cmp(&b.learnt.score));
        let mut best = moved.iter().max_by(better)?;
        while let Some(cause) = moved.iter().filter(|cause| cause.explains(best, &moved)).max_by(better) {
            best = cause;
        }
        Some(best.learnt)
    }

    /// `None` unless it has moved.
    fn course_of(&self, signal: Signal) -> Option<Course> {
        let measure = signal.measure;
        let raw = || self.frames.iter().map(|(_, readings)| readings[signal]);
        let values = match measure {
            Measure::Blink => self.running_median(signal, REFLEX_BLINK_S),
            _ if measure.is_a_switch() => raw().map(|reading| reading.best_guess()).collect(),
            _ => self.running_median(signal, SLIP_S),
        };
        let seen = || values.iter().flatten().copied();
        let [low, high] = [seen().reduce(f32::min)?, seen().reduce(f32::max)?];
        let distances = raw().zip(&values).filter_map(|(raw, smooth)| Some((raw.best_guess()? - (*smooth)?).abs()));
        let jitter = JITTER_PER_MEDIAN * quantile(distances.map(f64::from), 0.5)? as f32;
        let known_share = raw().filter(|reading| reading.known().is_some()).count() as f32
            / raw().filter(|reading| reading.best_guess().is_some()).count() as f32;
        let score = (high - low) / measure.noise().max(jitter) * (GUESS_WEIGHT + (1.0 - GUESS_WEIGHT) * known_share);
        let margin = if measure.is_a_switch() { 0.0 } else { END_MARGIN * (high - low) };
        let mut between = [low + margin, high - margin].map(|end| rounded(end.into(), 3) as f32);
        if falls_from_rest(measure, (seen().next()? - low) / (high - low)) {
            between.reverse();
        }
        (score >= LEAST_SCORE).then_some(Course { learnt: Learnt { signal, between, score }, values })
    }

    /// A frame has a value where the frames around it have at least three.
    fn running_median(&self, signal: Signal, length_s: f64) -> Vec<Option<f32>> {
        let frames = &self.frames;
        let median_at = |at: usize| {
            // At either end the span keeps its length.
            let time_s =
                frames[at].0.min(frames[frames.len() - 1].0 - 0.5 * length_s).max(frames[0].0 + 0.5 * length_s);
            let from = frames.partition_point(|frame| frame.0 < time_s - 0.5 * length_s).min(at.saturating_sub(1));
            let to = frames.partition_point(|frame| frame.0 <= time_s + 0.5 * length_s).max(at + 2).min(frames.len());
            let mut around: Vec<f32> =
                frames[from..to].iter().filter_map(|frame| frame.1[signal].best_guess()).collect();
            around.sort_by(f32::total_cmp);
            (around.len() >= 3).then(|| around[around.len() / 2])
        };
        (0..frames.len()).map(median_at).collect()
    }
}

/// `start` is where in its range the signal began, from 0 to 1.
fn falls_from_rest(measure: Measure, start: f32) -> bool {
    use Measure::*;
    match measure {
        // These count from the top, or towards closing.
        HandY | Pinch | HandToMouth => true,
        HandX | ForearmTurn | LeanSide | LeanForward | HeadTurn | HeadNod | HipsSide => start > 2.0 / 3.0,
        _ => false,
    }
}

/// Whether a change of `cause` drags `effect` along. No chain of these leads back to its start.
fn drags(cause: Signal, effect: Signal) -> bool {
    use Measure::*;
    let is_carried = matches!(effect.measure, HandX | HandY | HeadTurn | HeadNod | ShoulderLift | ArmElevation);
    let is_same_side = cause.side() == effect.side();
    match cause.measure {
        HipsHeight => is_carried || matches!(effect.measure, KneeBend | ElbowBend | LeanForward),
        HipsSide => is_carried || effect.measure == LeanSide,
        LeanSide | LeanForward => is_carried,
        HeadTurn | HeadNod => matches!(effect.measure, Blink | Brows | Mouth),
        KneeLift => is_same_side && effect.measure == KneeBend,
        Grip => is_same_side && effect.measure == Pinch,
        HandsApart => effect.measure == HandX,
        _ => false,
    }
}

impl Course {
    /// `moved` are all the signals that have.
    fn explains(&self, effect: &Self, moved: &[Self]) -> bool {
        let keeps_up = |course: &Self| course.learnt.score >= CAUSE_SHARE * effect.learnt.score;
        let hands = moved.iter().filter(|course| course.learnt.signal.measure == Measure::HandX && keeps_up(course));
        // One hand alone changes the distance between the two as well.
        let is_one_hand = self.learnt.signal.measure == Measure::HandsApart && hands.count() < 2;
        drags(self.learnt.signal, effect.learnt.signal)
            && keeps_up(self)
            && !is_one_hand
            && self.correlation(effect).abs() >= CAUSE_CORRELATION
    }

    /// Pearson's, over the frames in which both have a value.
    fn correlation(&self, other: &Self) -> f32 {
        let pairs: Vec<[f32; 2]> =
            self.values.iter().zip(&other.values).filter_map(|(a, b)| Some([(*a)?, (*b)?])).collect();
        let means = [0, 1].map(|at| pairs.iter().map(|pair| pair[at]).sum::<f32>() / pairs.len() as f32);
        let product =
            |a: usize, b: usize| pairs.iter().map(|pair| (pair[a] - means[a]) * (pair[b] - means[b])).sum::<f32>();
        product(0, 1) / (product(0, 0) * product(1, 1)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::signal::{Hindrance, Reading};

    /// Five seconds in which each named signal goes twice from its first value to its second and back, and all wander.
    fn movement(
        frames_per_s: u32,
        changes: &[(&str, f32, f32)],
        mut alter: impl FnMut(f64, &mut Readings),
    ) -> Learning {
        let mut random = fastrand::Rng::with_seed(changes.len() as u64);
        let mut learning = Learning::default();
        for time_s in (0..5 * frames_per_s).map(|frame| f64::from(frame) / f64::from(frames_per_s)) {
            let out = 0.5 - 0.5 * (std::f32::consts::TAU * 0.4 * time_s as f32).cos();
            let mut readings = Readings::unknown(Some(1));
            for signal in Signal::all() {
                let change = changes.iter().find(|(name, ..)| *name == signal.to_string());
                let wander = if signal.measure.is_a_switch() { 0.0 } else { signal.measure.noise() };
                let value = change.map_or(0.0, |(_, rest, far)| rest + out * (far - rest));
                readings.set(signal, Reading::Known(value + wander * (2.0 * random.f32() - 1.0)));
            }
            alter(time_s, &mut readings);
            learning.add(time_s, &readings);
        }
        learning
    }

    fn name_learnt(changes: &[(&str, f32, f32)], alter: impl FnMut(f64, &mut Readings)) -> Option<String> {
        movement(30, changes, alter).best(|_| true).map(|learnt| learnt.signal.to_string())
    }

    #[test]
    fn any_signal_that_moves_alone_is_learnt_with_its_range_even_from_a_slow_camera() {
        for signal in Signal::all().filter(|signal| !signal.measure.is_a_switch()) {
            let [low, high] = signal.measure.usual_range();
            for frames_per_s in [8, 30] {
                let learning = movement(frames_per_s, &[(&signal.to_string(), low, high)], |_, _| {});
                let Learnt { signal: learnt, between: [a, b], .. } = learning.best(|_| true).unwrap();
                let error = (a.min(b) - low).abs().max((a.max(b) - high).abs()) / (high - low);
                assert!(learnt == signal && error < 0.2, "{signal} gave {learnt} from {a} to {b}");
            }
        }
    }

    #[test]
    fn the_range_begins_at_rest_and_a_raised_hand_is_more() {
        let rises =
            |change| movement(30, &[change], |_, _| {}).best(|_| true).map(|Learnt { between: [a, b], .. }| a < b);
        let changes =
            [("head_turn", 0.0, 30.0), ("head_turn", 0.0, -30.0), ("left_hand_y", 0.2, 0.7), ("mouth", 0.9, 0.0)];
        assert_eq!(changes.map(rises), [true, false, false, true].map(Some));
    }

    #[test]
    fn the_plain_cause_is_taken_and_not_its_side_effects() {
        let [left, right] = [("left_hand_x", 0.4, 0.1), ("right_hand_x", 0.6, 0.9)];
        for (changes, cause) in [
            (&[("lean_side", 0.0, 20.0), ("left_hand_x", 0.4, 0.7), right][..], "lean_side"),
            (&[("hips_height", 0.0, 0.7), ("left_hand_y", 0.8, 0.4), ("left_knee_bend", 90.0, 0.0)], "hips_height"),
            (&[left, right, ("hands_apart", 1.0, 3.5)], "hands_apart"),
            (&[right, ("hands_apart", 1.0, 3.0)], "right_hand_x"),
            (&[("left_grip", 0.1, 0.7), ("left_pinch", 1.3, 0.2)], "left_grip"),
            (&[("left_grip", 0.1, 0.3), ("left_pinch", 1.3, 0.2)], "left_pinch"),
            (&[("left_hand_y", 0.8, 0.2), ("lean_side", 0.0, 7.0), ("left_shoulder_lift", 0.0, 14.0)], "left_hand_y"),
            (&[("brows", 0.0, 0.6), ("activity", 0.0, 1.0)], "brows"),
        ] {
            assert_eq!(name_learnt(changes, |_, _| {}).unwrap(), cause);
        }
    }

    #[test]
    fn stillness_a_slip_a_reflex_blink_and_jitter_teach_nothing() {
        let mut random = fastrand::Rng::with_seed(1);
        let disturbed = |time_s: f64, readings: &mut Readings| {
            readings.set(Measure::HeadNod, Reading::Known(30.0 * random.f32()));
            if (2.0..2.05).contains(&time_s) {
                readings.set(Measure::HandX, Reading::Known(0.9));
            }
            if (0.7..0.87).contains(&(time_s % 2.0)) {
                readings.set(Measure::Blink, Reading::Known(1.0));
            }
        };
        assert_eq!(name_learnt(&[], disturbed), None);
        assert_eq!(Learning::default().best(|_| true), None);
    }

    #[test]
    fn a_known_signal_beats_a_guess_and_a_switch_of_one_frame_beats_all() {
        let changes = [("lean_forward", 0.0, 60.0), ("mouth", 0.0, 0.5)];
        let guessed = |_, readings: &mut Readings| {
            let lean = readings[Measure::LeanForward].known().unwrap();
            readings.set(Measure::LeanForward, Reading::Guessed(lean, Hindrance::NeedsSideView));
        };
        assert_eq!(name_learnt(&changes, guessed).unwrap(), "mouth");
        assert_eq!(name_learnt(&changes[..1], guessed).unwrap(), "lean_forward");
        let pressed = movement(30, &[("left_hand_y", 1.0, 0.0)], |time_s, readings| {
            readings.set(Measure::Switch2, Reading::Known(f32::from(time_s == 1.0)));
        });
        let learnt = pressed.best(|_| true).unwrap();
        assert_eq!((learnt.signal, learnt.between), (Measure::Switch2.into(), [0.0, 1.0]));
        assert_eq!(pressed.best(|signal| !signal.measure.is_a_switch()).unwrap().signal.measure, Measure::HandY);
    }
}
