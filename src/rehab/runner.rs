//! A fit and an exercise, from their first frame to their last.

use anyhow::Result;

use super::activities::{Activity, Hand, Outcome, Stillness, Turn, activity_for};
use super::event::{Event, EventKind};
use super::exercise::{Exercise, Kind};
use super::fit::{FIT_S, Fit};
use super::goal::Goal;
use super::guidance::Guidance;
use super::hand::HandFinder;
use super::layout::Layout;
use super::score::Score;
use super::sounds;
use crate::base::mover::Movers;
use crate::settings::{Fitted, Follow, Tracking};
use crate::sound::mapping::{Cue, Mapping, Note};

/// From the last hit to the end, while the reward is heard.
const LAST_REWARD_S: f64 = 0.6;

/// What a fit or an exercise makes of one frame.
#[derive(Default)]
pub struct ExerciseOutput {
    pub events: Vec<Event>,
    /// The beacon's calls, a beat, and the reward.
    pub notes: Vec<Note>,
    pub guidance: Option<Guidance>,
    /// The outcome of a fit that has just ended.
    pub fitted: Option<Result<Fitted>>,
    /// The exercise that has just started, as it is done.
    pub started: Option<Exercise>,
    /// The score of an exercise that has just ended.
    pub score: Option<Score>,
}

/// An exercise that has been asked for.
struct Run {
    exercise: Exercise,
    activity: Box<dyn Activity>,
    score: Score,
    last_outcome: Option<Outcome>,
    goal: Option<Goal>,
    stillness: Stillness,
    countdown_s: f64,
    /// When the countdown ends, once it has begun.
    start_s: Option<f64>,
    /// The last number of the countdown that was sounded.
    counted: Option<u32>,
    has_started: bool,
}

/// Takes one person's hand through a fit, an exercise, or the one and then the other.
#[derive(Default)]
pub struct ExerciseRunner {
    fit: Option<Fit>,
    run: Option<Run>,
    hand: HandFinder,
    stopping: bool,
}

impl ExerciseRunner {
    pub fn start_fit(&mut self) {
        self.fit = Some(Fit::default());
    }

    /// It waits for a fit that is under way, and then for the countdown.
    pub fn start_exercise(&mut self, exercise: Exercise, countdown_s: f64, mapping: &Mapping) {
        let activity = activity_for(&exercise, mapping);
        let score = Score { title: exercise.title.clone(), total: activity.total(&exercise), ..Score::default() };
        self.run = Some(Run {
            goal: activity.goal(&exercise),
            stillness: Stillness::default(),
            exercise,
            activity,
            score,
            last_outcome: None,
            countdown_s,
            start_s: None,
            counted: None,
            has_started: false,
        });
    }

    /// Takes effect with the next frame, which has the exercise's last event.
    pub fn stop(&mut self) {
        self.stopping = true;
    }

    pub fn is_done(&self) -> bool {
        self.fit.is_none() && self.run.is_none()
    }

    /// A fit is being made, or the countdown is over.
    pub fn is_measuring(&self) -> bool {
        self.fit.is_some() || self.run.as_ref().is_some_and(|run| run.has_started)
    }

    pub fn wants_both_hands(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.exercise.kind == Kind::Both)
    }

    /// The title of the exercise that starts with a frame at this time, if one does.
    pub fn starting(&self, now_s: f64) -> Option<&str> {
        let run = self.run.as_ref().filter(|run| !run.has_started && self.fit.is_none() && !self.stopping)?;
        (now_s >= run.start_s.unwrap_or(now_s + run.countdown_s)).then_some(&run.exercise.title)
    }

    /// Where the hand is among the movers, to which one that has only stopped is added.
    pub fn find_hand(&mut self, movers: &mut Movers, mapping: &Mapping) -> Option<usize> {
        self.hand.find(movers, mapping.settings.tracking.colour.is_some())
    }

    /// `sounds` come as one cue for each mover, of which `hand_at` is the hand's, and leave as all that is to be held.
    pub fn advance(
        &mut self,
        movers: &Movers,
        hand_at: Option<usize>,
        mapping: &Mapping,
        sounds: &mut Vec<Cue>,
    ) -> ExerciseOutput {
        let hand = hand_at.map(|at| Hand { mover: movers.list[at], place: sounds[at].steadied });
        let tracking = &mapping.settings.tracking;
        let follows_motion = tracking.colour.is_none() && tracking.follow != Follow::Body && movers.poses.is_empty();
        let hand_state = self.hand.state(hand.as_ref().map(|hand| &hand.mover), follows_motion);
        let mut guidance = Guidance { hand: hand_state, ..Guidance::default() };
        let mut output = ExerciseOutput::default();
        if self.fit.is_some() {
            self.advance_fit(movers, hand, tracking, &mut guidance, &mut output);
        } else if let Some(run) = &mut self.run {
            let mut turn = Turn {
                exercise: &run.exercise,
                movers,
                hand,
                layout: Layout { mapping, aspect: movers.aspect },
                score: &mut run.score,
                last_outcome: &mut run.last_outcome,
                goal: &mut run.goal,
                stillness: &mut run.stillness,
                sounds,
                notes: &mut output.notes,
                events: &mut output.events,
                guidance: &mut guidance,
            };
            let left_s = *run.start_s.get_or_insert(movers.time_s + run.countdown_s) - movers.time_s;
            let mut is_over = self.stopping;
            if left_s > 0.0 {
                count_down(left_s.ceil() as u32, &mut run.counted, &mut turn);
            } else if !self.stopping {
                if !run.has_started {
                    run.has_started = true;
                    output.started = Some(run.exercise.clone());
                    turn.tell(EventKind::Start, run.activity.spot(0, &run.exercise));
                }
                is_over = advance_activity(run.activity.as_mut(), &mut turn);
            }
            if is_over && run.has_started {
                let last = turn.score.done().min(turn.score.total - 1);
                turn.tell(EventKind::End, run.activity.spot(last, &run.exercise));
                output.score = Some(turn.score.clone());
            }
            describe(&mut turn);
            if is_over {
                self.run = None;
            }
        }
        output.guidance = Some(guidance).filter(|_| !self.is_done());
        output
    }

    fn advance_fit(
        &mut self,
        movers: &Movers,
        hand: Option<Hand>,
        tracking: &Tracking,
        guidance: &mut Guidance,
        output: &mut ExerciseOutput,
    ) {
        let Some(fit) = &mut self.fit else { return };
        let is_first = fit.is_empty();
        let one_part = tracking.one_part || tracking.only_part().is_some();
        let left_s = FIT_S - fit.add(movers, hand.as_ref().map(|hand| &hand.mover), one_part);
        if is_first {
            output.events.push(Event::of_fit(EventKind::Fit));
        }
        guidance.caption = format!("Move as far as is comfortable: up, down, left and right. {}", left_s.ceil());
        guidance.covered = fit.area();
        if self.stopping {
            self.run = None;
        } else if left_s <= 0.0 {
            output.fitted = Some(fit.outcome(&tracking.subject()));
        } else {
            return;
        }
        output.events.push(Event::of_fit(EventKind::Fitted));
        self.fit = None;
    }
}

/// Each second is heard, for somebody whose eyes are closed.
fn count_down(left_s: u32, counted: &mut Option<u32>, turn: &mut Turn) {
    turn.guidance.countdown = Some(left_s);
    if *counted != Some(left_s) {
        *counted = Some(left_s);
        turn.notes.push(sounds::call([0.5, 1.0], 0.0, turn.layout.mapping));
    }
}

/// Returns whether the exercise is over.
fn advance_activity(activity: &mut dyn Activity, turn: &mut Turn) -> bool {
    if turn.score.is_complete() {
        return turn.last_outcome.is_none_or(|last| !last.is_hit || turn.now_s() - last.time_s >= LAST_REWARD_S);
    }
    if let Some(hand) = turn.hand {
        let radius = turn.radius();
        turn.stillness.watch(hand.mover, hand.place, radius, turn.layout);
    }
    activity.advance(turn);
    false
}

/// What every kind of exercise shows.
fn describe(turn: &mut Turn) {
    turn.guidance.caption = turn.score.to_string();
    turn.guidance.instruction = turn.exercise.instruction(turn.layout.mapping.settings.tracking.only_part());
    turn.guidance.radius = turn.radius();
    if let Some(last) = *turn.last_outcome {
        let shown = Some((turn.layout.in_picture(last.spot), (turn.now_s() - last.time_s) as f32));
        if !last.is_hit {
            turn.guidance.miss = shown;
        } else if turn.exercise.kind != Kind::Trace {
            turn.guidance.hit = shown;
        }
    }
}
