//! When a hand moved, rested or was lost.

use std::ops::Range;

use serde::Serialize;

use super::movements::Movement;
use super::track::{BREAK_S, Track};
use crate::base::units::rounded;

/// From this share of lost time on, about one movement in five is missing, and the report says so first.
const MUCH_LOST: f64 = 0.2;

/// What a hand was doing.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Moving,
    Resting,
    Lost,
    /// Lost because no pictures came: the computer was too slow, or the camera had stopped.
    Stalled,
    Unmeasured,
}

/// How a hand's time was spent. Shares are of the time that was measured.
#[derive(Clone, Default, Serialize)]
pub struct Presence {
    pub lost_share: f64,
    /// The part of `lost_share` in which no pictures came.
    pub stalled_share: f64,
    pub resting_share: f64,
    #[serde(skip)]
    pub spans: Vec<(State, Range<f64>)>,
}

impl Presence {
    /// `seen` is for each frame the state of a hand that does not move. `movements` are in order of time.
    pub fn of(track: &Track, seen: &[State], movements: &[Movement], absence_is_loss: bool) -> Self {
        let mut spans: Vec<(State, Range<f64>)> = Vec::new();
        let mut movements = movements.iter().peekable();
        let mut follows_a_stall = false;
        for ([frame, next], &seen) in track.frames.array_windows().zip(seen) {
            while movements.next_if(|movement| movement.end() <= frame.time_s).is_some() {}
            let has_stalled = absence_is_loss && !track.is_path && next.time_s - frame.time_s >= BREAK_S;
            let state = match seen {
                _ if !frame.is_measured => State::Unmeasured,
                _ if has_stalled && seen != State::Unmeasured => State::Stalled,
                // A live session puts an empty frame in place of one that is overdue.
                State::Lost if follows_a_stall => State::Stalled,
                State::Resting if movements.peek().is_some_and(|movement| movement.start < next.time_s) => {
                    State::Moving
                }
                state => state,
            };
            follows_a_stall = has_stalled;
            match spans.last_mut() {
                Some((last, span)) if *last == state => span.end = next.time_s,
                _ => spans.push((state, frame.time_s..next.time_s)),
            }
        }
        let states = [State::Moving, State::Resting, State::Lost, State::Stalled];
        let [moving_s, resting_s, unseen_s, stalled_s] = states.map(|wanted| {
            spans.iter().filter(|(state, _)| *state == wanted).fold(0.0, |sum, (_, span)| sum + span.end - span.start)
        });
        let lost_s = unseen_s + stalled_s;
        let share = |seconds: f64| rounded(seconds / (moving_s + resting_s + lost_s).max(f64::MIN_POSITIVE), 3);
        Self { lost_share: share(lost_s), stalled_share: share(stalled_s), resting_share: share(resting_s), spans }
    }

    pub fn is_much_lost(&self) -> bool {
        self.lost_share >= MUCH_LOST
    }
}
