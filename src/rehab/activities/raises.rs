//! Raise the arm to a goal, and lower it, so many times.

use std::collections::BTreeMap;

use super::lift::{Lift, Scale, Verdict};
use super::turn::{Activity, Hand, Turn};
use crate::base::body::Part;
use crate::base::signal::{Hindrance, Measure};
use crate::rehab::event::EventKind;
use crate::rehab::exercise::{Exercise, Kind, Spot};
use crate::rehab::goal::{Goal, GoalSource, GoalUnit};
use crate::rehab::guidance::HandState;
use crate::rehab::sounds;
use crate::rehab::swing::UNSEEN_S;
use crate::settings::Area;

/// Advice on how to sit stays for this long after the angle is back, so that it can be read between two raises.
const ADVICE_S: f64 = 4.0;
const FIRST_REPETITION: &str = "Go up as far as is comfortable, and down again. That sets the goal.";

/// Counts raises. One that turns back short of the goal is a miss. While the arm cannot be measured, it waits.
#[derive(Default)]
pub struct Raises {
    /// Each arm has its own goal. A thing that is no part of a body has the key `None`.
    lifts: BTreeMap<Option<Part>, Lift>,
    /// The key of the one that was last the exercise's hand.
    current: Option<Part>,
    /// When the last raise ended, the exercise started, or it last waited.
    since_s: Option<f64>,
    unseen_since_s: Option<f64>,
    /// With the time at which it was last needed.
    advice: Option<(&'static str, f64)>,
}

impl Activity for Raises {
    fn total(&self, exercise: &Exercise) -> usize {
        exercise.repeats as usize
    }

    fn spot(&self, _: usize, exercise: &Exercise) -> Spot {
        [0.5, 1.0 - exercise.height]
    }

    fn goal(&self, exercise: &Exercise) -> Option<Goal> {
        exercise.elevation_deg.map(|degrees| Goal::set(degrees, GoalUnit::Degrees))
    }

    fn advance(&mut self, turn: &mut Turn) {
        let now_s = turn.now_s();
        let value = turn.hand.and_then(|hand| self.measure(&hand, turn));
        let mut spot = self.spot(0, turn.exercise);
        let goal = self.lifts.get(&self.current).map_or(*turn.goal, |lift| lift.goal);
        if std::mem::replace(turn.goal, goal) != goal || self.since_s.is_none() {
            turn.tell(EventKind::Target, spot);
        }
        let mut since_s = self.since_s.unwrap_or(now_s);
        if let Some(hand) = turn.hand {
            spot = turn.layout.mapping.settings.mapping.range.shares(hand.place);
        }
        let is_unseen = value.is_none() && (turn.hand.is_some() || turn.guidance.hand == HandState::Lost);
        self.unseen_since_s = if is_unseen { self.unseen_since_s.or(Some(now_s)) } else { None };
        if self.unseen_since_s.is_some_and(|unseen_s| now_s - unseen_s >= UNSEEN_S) {
            since_s = now_s;
            self.advice = Some((self.how_to_be_seen(turn), now_s));
        }
        self.show(value, turn);

        let mut verdict = None;
        for (part, lift) in &mut self.lifts {
            let own = value.filter(|_| *part == self.current);
            verdict = verdict.or(lift.advance(now_s, own, turn.exercise.hold_s));
        }
        let lift = self.lifts.get_mut(&self.current);
        if verdict == Some(Verdict::Hit) || lift.as_ref().is_some_and(|lift| lift.is_at_the_top()) {
            turn.sounds.push(sounds::hold(spot, turn.layout.mapping));
            // An arm that holds is not cut short.
            since_s = since_s.max(now_s - turn.exercise.timeout_s / 2.0);
        }
        if verdict.is_none() && !is_unseen && now_s - since_s >= turn.exercise.timeout_s {
            verdict = Some(lift.map_or(Verdict::Short, Lift::time_out));
        }
        self.since_s = verdict.is_none().then_some(since_s);
        match verdict {
            Some(Verdict::Hit) => {
                *turn.goal = self.lifts.get(&self.current).and_then(|lift| lift.goal);
                turn.hit(spot);
                turn.reward(spot);
            }
            Some(Verdict::Short) => turn.miss(spot),
            None => {}
        }
    }
}

impl Raises {
    /// The arm's angle if there is an arm in the picture and the exercise can go by it, or else the hand's height.
    fn measure(&mut self, hand: &Hand, turn: &Turn) -> Option<f32> {
        let body = hand.mover.body;
        let goes_by_angle = |lift: &Lift| lift.scale.unit == GoalUnit::Degrees;
        // While a body is lost, anything that moves is followed. That does not stand in for an arm.
        if body.is_none() && self.lifts.values().any(goes_by_angle) {
            return None;
        }
        self.current = body.map(|body| body.part);
        let posture = body.map(|body| body.posture).unwrap_or_default();
        let has_an_arm = self.current.and_then(Part::hand_side).is_some()
            && (posture.arm_elevation_deg.is_some() || (posture.is_in_space && posture.body_size.is_some()));
        let known = self.lifts.get(&self.current).map(goes_by_angle);
        let wants_angle = turn.exercise.elevation_deg.or(turn.exercise.goal_share).is_some();
        let by_angle = known == Some(true) || (has_an_arm && wants_angle);
        if known != Some(by_angle) {
            let lift = if by_angle { lift_by_angle(self.current, turn) } else { lift_by_height(turn) };
            self.lifts.insert(self.current, lift);
        }
        let [_, y] = turn.layout.mapping.settings.mapping.range.shares(hand.place);
        if by_angle { posture.arm_elevation_deg } else { Some(1.0 - y) }
    }

    fn show(&self, value: Option<f32>, turn: &mut Turn) {
        let lift = self.lifts.get(&self.current);
        let word = if lift.is_some_and(Lift::is_lowering) { "Down" } else { "Up" };
        let progress = lift.zip(value).map_or(0.0, |(lift, value)| lift.progress(value));
        turn.guidance.gauge = Some((word, progress.clamp(0.0, 1.0)));
        match *turn.goal {
            Some(Goal { value, unit: GoalUnit::Height, .. }) => {
                turn.guidance.line = [0.0, 1.0].map(|x| turn.layout.in_picture([x, 1.0 - value])).into();
            }
            Some(goal) => turn.guidance.gauge_top = goal.to_string(),
            None => turn.guidance.advice = FIRST_REPETITION,
        }
        if let Some((advice, _)) = self.advice.filter(|(_, needed_s)| turn.now_s() - needed_s < ADVICE_S) {
            turn.guidance.advice = advice;
        }
    }

    fn how_to_be_seen(&self, turn: &Turn) -> &'static str {
        let Some(body) = turn.hand.and_then(|hand| hand.mover.body) else {
            return "Waiting: what is followed is out of sight. Come back into the picture.";
        };
        let readings = turn.movers.signals_of(Some(body.person));
        let signal = self.current.and_then(Part::hand_side).map(|side| Measure::ArmElevation.on(side));
        match readings.zip(signal).and_then(|(readings, signal)| readings[signal].hindrance()) {
            Some(Hindrance::NeedsSideView) => {
                "Waiting: the arm's angle cannot be measured from the front. Sit side-on, or raise it out to the side."
            }
            Some(Hindrance::NeedsFrontView) => {
                "Waiting: the arm's angle cannot be measured from this side. Face the camera, and raise it out to the side."
            }
            _ => "Waiting: the arm cannot be seen well enough. Sit with the shoulders, elbow and hips in the picture.",
        }
    }
}

/// Degrees that have been given stay as they are. Otherwise the goal comes from this arm's fit, if it has one.
fn lift_by_angle(part: Option<Part>, turn: &Turn) -> Lift {
    let Exercise { elevation_deg, goal_share, .. } = *turn.exercise;
    let mut lift = Lift::new(Scale::ANGLE, None, goal_share.unwrap_or(1.0));
    let signal = part.and_then(Part::hand_side).map(|side| Measure::ArmElevation.on(side));
    let fit = signal.and_then(|signal| turn.layout.mapping.settings.fit_of(Kind::Raise.name(), signal));
    if let Some(fit) = fit.filter(|fit| fit.best > fit.rest) {
        lift.take_range([fit.rest, fit.best], GoalSource::Fit);
    }
    if let Some(degrees) = elevation_deg {
        lift.goal = Some(Goal::set(degrees, GoalUnit::Degrees));
    }
    lift
}

fn lift_by_height(turn: &Turn) -> Lift {
    let Exercise { elevation_deg, goal_share, height, .. } = *turn.exercise;
    let is_fitted = turn.layout.mapping.settings.mapping.range != Area::WHOLE;
    match goal_share.filter(|_| elevation_deg.is_none() && !is_fitted) {
        Some(share) => Lift::new(Scale::HEIGHT, None, share),
        None => Lift::new(Scale::HEIGHT, Some(Goal::set(height, GoalUnit::Height)), 1.0),
    }
}
