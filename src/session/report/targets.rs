//! What a session's events say: how its targets went, and which times are not measured.

use std::ops::Range;

use serde::Serialize;

use crate::base::units::rounded;
use crate::rehab::{Attempt, Event, EventKind};

/// One target of an exercise, and what came of it.
#[derive(Serialize)]
pub struct Target {
    pub exercise: String,
    pub number: usize,
    /// When it appeared.
    pub shown: f64,
    pub hit: bool,
    /// From its appearing until the hold was complete.
    pub time_to_target: Option<f64>,
    #[serde(skip)]
    pub event: Event,
}

/// How a session's exercises went.
#[derive(Default, Serialize)]
pub struct Outcome {
    /// Their titles.
    pub exercises: Vec<String>,
    pub targets: Vec<Target>,
    pub targets_hit: usize,
    /// These two are `None` without an exercise, and where an older session does not tell.
    pub targets_planned: Option<usize>,
    pub stopped_early: Option<bool>,
    /// These are the last exercise's, if they are known.
    goal: Option<f64>,
    goal_unit: Option<&'static str>,
    goal_from: Option<&'static str>,
    hold_s: Option<f64>,
    #[serde(skip)]
    pub attempts: Vec<Attempt>,
    /// The mean over the targets that were hit.
    pub time_to_target: Option<f64>,
    /// Seconds spent off a traced line.
    pub time_astray: f64,
}

impl Outcome {
    pub fn of(events: Vec<(f64, Event)>) -> Self {
        let mut outcome = Self::default();
        let mut shown_s = 0.0;
        let mut strayed_s = None;
        for (time_s, event) in events {
            Attempt::add_to(&mut outcome.attempts, time_s, &event);
            match event.kind {
                EventKind::Start => outcome.exercises.push(event.exercise),
                EventKind::Fit | EventKind::Fitted => {}
                EventKind::Target => shown_s = time_s,
                EventKind::Hit | EventKind::Miss => {
                    let hit = event.kind == EventKind::Hit;
                    let time_to_target = hit.then(|| rounded(time_s - shown_s, 3));
                    outcome.targets.push(Target {
                        exercise: event.exercise.clone(),
                        number: event.target,
                        shown: shown_s,
                        hit,
                        time_to_target,
                        event,
                    });
                }
                EventKind::Stray => strayed_s = Some(time_s),
                EventKind::Return | EventKind::End => {
                    let since_s = strayed_s.take().unwrap_or(time_s);
                    outcome.time_astray = rounded(outcome.time_astray + time_s - since_s, 3);
                }
            }
        }
        outcome.targets_hit = outcome.targets.iter().filter(|target| target.hit).count();
        let total_s: f64 = outcome.targets.iter().filter_map(|target| target.time_to_target).sum();
        outcome.time_to_target = (outcome.targets_hit > 0).then(|| rounded(total_s / outcome.targets_hit as f64, 3));
        outcome.exercises.dedup();
        outcome.take_terms();
        outcome
    }

    fn take_terms(&mut self) {
        let Some(last) = self.attempts.last() else { return };
        self.targets_planned = self.attempts.iter().map(Attempt::planned).sum();
        let ends: Vec<Option<bool>> = self.attempts.iter().map(Attempt::stopped_early).collect();
        self.stopped_early = if ends.contains(&Some(true)) { Some(true) } else { ends.into_iter().min().flatten() };
        self.goal = last.terms.goal.map(|goal| rounded(goal.value.into(), 3));
        self.goal_unit = last.terms.goal.map(|goal| goal.unit.name());
        self.goal_from = last.terms.goal.map(|goal| goal.source.name());
        self.hold_s = last.terms.hold_s;
    }
}

pub fn exercise_ends(events: &[(f64, Event)]) -> Vec<f64> {
    events.iter().filter(|(_, event)| event.kind == EventKind::End).map(|&(time_s, _)| time_s).collect()
}

/// Each fit, and all that comes before the first exercise, in order of their starts.
pub fn unmeasured(events: &[(f64, Event)]) -> Vec<Range<f64>> {
    let mut spans = Vec::new();
    if let Some((start_s, _)) = events.iter().find(|(_, event)| event.kind == EventKind::Start) {
        spans.push(f64::NEG_INFINITY..*start_s);
    }
    let mut fitting_since_s = None;
    for (time_s, event) in events {
        match event.kind {
            EventKind::Fit => fitting_since_s = fitting_since_s.or(Some(*time_s)),
            EventKind::Fitted | EventKind::Start => {
                spans.extend(fitting_since_s.take().map(|since_s| since_s..*time_s));
            }
            _ => {}
        }
    }
    spans.extend(fitting_since_s.map(|since_s| since_s..f64::INFINITY));
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans
}
