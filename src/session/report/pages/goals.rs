//! What was asked in a session, which stands beside every score.

use crate::rehab::{Attempt, GoalSource};
use crate::session::report::session::Session;

/// Such as "1 of 10". `None` without an exercise.
pub fn targets_reached(session: &Session) -> Option<String> {
    let outcome = &session.outcome;
    let hits = outcome.targets_hit;
    match outcome.targets_planned {
        Some(planned) => Some(format!("{hits} of {planned}")),
        None if outcome.targets.is_empty() => None,
        None => Some(format!("{hits} of {} tried", outcome.targets.len())),
    }
}

/// One for each of its exercises.
pub fn sentences(session: &Session) -> impl Iterator<Item = String> {
    session.outcome.attempts.iter().map(sentence)
}

fn sentence(attempt: &Attempt) -> String {
    let mut text = format!("{}.", attempt.summary());
    text += &match attempt.terms.goal {
        Some(goal) => {
            let source = match goal.source {
                GoalSource::Set => "",
                GoalSource::Fit => ", from the fit",
                GoalSource::FirstRepetition => ", from the first repetition",
            };
            let hold_s = attempt.terms.hold_s.filter(|&hold_s| hold_s > 0.0);
            let hold = hold_s.map_or(String::new(), |hold_s| format!(", held for {hold_s} s"));
            format!(" The goal was {goal}{source}{hold}.")
        }
        None if attempt.terms.planned.is_some() => {
            " There was no goal, since no first repetition was seen whole.".into()
        }
        None => " The goal is not known: an earlier version did not store it.".into(),
    };
    if attempt.planned().is_none() {
        text += " How many were planned is not known.";
    }
    text
}

/// Of all its exercises.
pub fn goals_of(session: &Session) -> String {
    let mut goals: Vec<String> = session.outcome.attempts.iter().map(Attempt::goal_text).collect();
    goals.dedup();
    goals.join(", ")
}

/// Whether a measure of the one may be joined to that of the other. A `score` needs the very same goal. Other measures
/// also compare where the person went as far as they could, with no goal that is known to have been given.
pub fn are_alike(sessions: [&Session; 2], is_a_score: bool) -> bool {
    let [own, others] = sessions.map(|session| &session.outcome.attempts);
    let is_alike = |(a, b): (&Attempt, &Attempt)| {
        a.title == b.title && (a.has_the_goal_of(b) || (!is_a_score && a.is_open_ended() && b.is_open_ended()))
    };
    own.len() == others.len() && own.iter().zip(others).all(is_alike)
}

/// For under a trend. `None` if all the sessions are alike.
pub fn change_note(sessions: &[Session]) -> Option<String> {
    if sessions.array_windows().all(|[a, b]| are_alike([a, b], true)) {
        return None;
    }
    let mut goals: Vec<String> = sessions.iter().map(goals_of).filter(|goals| !goals.is_empty()).collect();
    goals.dedup();
    let listed =
        if goals.len() > 1 { format!(" The goals were, in order: {}.", goals.join("; ")) } else { String::new() };
    Some(format!(
        "The exercise, its goal or the range was not the same in all these sessions, or is not known.{listed} \
         A star and a break in the line mark a change. Targets reached do not compare across one."
    ))
}
