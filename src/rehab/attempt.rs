//! One go at an exercise, as its events tell of it afterwards. The report and the history both go by this.

use super::event::{Event, EventKind};
use super::goal::{GoalSource, GoalUnit, Terms};

/// An exercise that was stopped sooner than this, with nothing reached, was started by mistake.
#[cfg(any(test, feature = "window"))]
const FALSE_START_S: f64 = 5.0;
/// A new fit never gives quite the same range. Up to this ratio of their sizes, two count as the same.
const SAME_RANGE_RATIO: f32 = 1.15;

#[derive(Clone, Debug, Default)]
pub struct Attempt {
    pub title: String,
    /// The last that were told.
    pub terms: Terms,
    pub hits: usize,
    /// The number of the last target that was hit or missed.
    pub done: usize,
    /// The number of the target that was due when it ended, or of the last. `None` if its events just stop.
    ended_at: Option<usize>,
    /// A target's, in picture heights. It grows with the range.
    radius: f32,
    /// The times of its first and its last event.
    span_s: [f64; 2],
}

impl Attempt {
    /// Takes a session's next event.
    pub fn add_to(attempts: &mut Vec<Self>, time_s: f64, event: &Event) {
        if [EventKind::Fit, EventKind::Fitted].contains(&event.kind) {
            return;
        }
        // A recording may begin in the middle of an exercise.
        if event.kind == EventKind::Start || attempts.is_empty() {
            attempts.push(Self { title: event.exercise.clone(), span_s: [time_s; 2], ..Self::default() });
        }
        let Some(attempt) = attempts.last_mut() else { return };
        attempt.span_s[1] = time_s;
        attempt.radius = event.radius;
        if event.terms.planned.is_some() {
            attempt.terms = Terms { part: event.terms.part.or(attempt.terms.part), ..event.terms };
        }
        match event.kind {
            EventKind::Hit | EventKind::Miss => {
                attempt.hits += usize::from(event.kind == EventKind::Hit);
                attempt.done = event.target;
            }
            EventKind::End => attempt.ended_at = Some(event.target),
            _ => {}
        }
    }

    /// An older session tells this only if it went on to its last target.
    pub fn planned(&self) -> Option<usize> {
        self.terms.planned.or(self.ended_at.filter(|&last| last == self.done))
    }

    /// `None` if an older session does not tell.
    pub fn stopped_early(&self) -> Option<bool> {
        self.terms.planned.or(self.ended_at).map(|due| self.done < due)
    }

    #[cfg(any(test, feature = "window"))]
    pub fn is_a_false_start(&self) -> bool {
        let is_brief = self.ended_at.is_some() && self.span_s[1] - self.span_s[0] < FALSE_START_S;
        is_brief && self.hits == 0 && self.stopped_early() == Some(true)
    }

    /// Whether a hit is known to have been as hard in the one as in the other.
    pub fn has_the_goal_of(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (self.terms.goal, other.terms.goal) else { return false };
        let goes_by_range = [GoalUnit::Height, GoalUnit::Radius].contains(&own.unit);
        let is_same_range = self.radius.max(other.radius) <= SAME_RANGE_RATIO * self.radius.min(other.radius);
        own.value == others.value
            && own.unit == others.unit
            && self.terms.hold_s == other.terms.hold_s
            && (is_same_range || !goes_by_range)
    }

    /// Whether no goal is known to have been given beforehand.
    pub fn is_open_ended(&self) -> bool {
        self.terms.goal.is_none_or(|goal| goal.source == GoalSource::FirstRepetition)
    }

    /// Such as "Raise, left hand: 1 of 10, stopped early".
    pub fn summary(&self) -> String {
        let side = match (self.terms.part, self.terms.goal) {
            (Some(part), _) => format!(", {}", part.name().replace('_', " ")),
            (None, Some(goal)) if goal.unit == GoalUnit::Likeness => ", left and right".into(),
            _ => String::new(),
        };
        let of = self.planned().map_or(format!("{} tried", self.done), |planned| planned.to_string());
        let ending = if self.stopped_early() == Some(true) { ", stopped early" } else { "" };
        format!("{}{side}: {} of {of}{ending}", self.title, self.hits)
    }

    /// Such as "52°", or why there is none.
    pub fn goal_text(&self) -> String {
        match self.terms.goal {
            Some(goal) => goal.to_string(),
            None if self.terms.planned.is_some() => "none".into(),
            None => "not known".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use EventKind::{End, Hit, Miss, Start};

    fn attempt(planned: Option<usize>, events: &[(f64, EventKind, usize)]) -> Attempt {
        let mut attempts = Vec::new();
        for &(time_s, kind, target) in events {
            let terms = Terms { planned, ..Terms::default() };
            Attempt::add_to(&mut attempts, time_s, &Event { target, terms, ..Event::of_fit(kind) });
        }
        attempts.remove(0)
    }

    #[test]
    fn what_was_planned_is_given_only_where_it_is_certain() {
        let told = |planned, events: &[(f64, EventKind, usize)]| {
            let attempt = attempt(planned, events);
            (attempt.planned(), attempt.stopped_early())
        };
        let cut_off = [(0.0, Start, 1), (2.0, Hit, 1)];
        let stopped = [(0.0, Start, 1), (2.0, Hit, 1), (3.0, End, 2)];
        let whole = [(0.0, Start, 1), (2.0, Hit, 1), (3.0, Miss, 2), (3.0, End, 2)];
        assert_eq!([told(Some(10), &cut_off), told(Some(10), &stopped)], [(Some(10), Some(true)); 2]);
        assert_eq!([told(Some(2), &whole), told(None, &whole)], [(Some(2), Some(false)); 2]);
        assert_eq!([told(None, &cut_off), told(None, &stopped)], [(None, None), (None, Some(true))]);
    }

    #[test]
    fn a_false_start_is_brief_and_has_reached_nothing() {
        for planned in [None, Some(10)] {
            assert!(attempt(planned, &[(0.0, Start, 1), (1.0, End, 1)]).is_a_false_start());
            assert!(!attempt(planned, &[(0.0, Start, 1), (15.0, End, 1)]).is_a_false_start());
            assert!(!attempt(planned, &[(0.0, Start, 1), (1.0, Hit, 1), (2.0, End, 2)]).is_a_false_start());
            assert!(!attempt(planned, &[(0.0, Start, 1)]).is_a_false_start());
        }
    }
}
