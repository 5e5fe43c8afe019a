//! When the frames of a pipe or a network camera are heard. Time is an argument, in seconds of the session.

use std::collections::VecDeque;

/// A frame that comes this late keeps its time, since the next will make up for it.
const JITTER_S: f64 = 0.05;
/// A frame that comes later than this follows a pause.
const PAUSE_S: f64 = 0.25;
/// A source is live if it has kept about its own pace for this long...
const STEADY_FOR_S: f64 = 1.0;
/// ...within this share. It allows a camera at 30 frames a second that is taken for one at 25.
const STEADY_SHARE: f64 = 0.25;
/// A live source's first frame may have waited this long for the program to start.
const OLDEST_FIRST_FRAME_S: f64 = 2.0;
/// A live source's frames may wait this long. A longer delay is worked off by playing this share faster...
const ALLOWED_DELAY_S: f64 = 0.1;
const HURRY_SHARE: f64 = 0.02;
/// ...and beyond this it is skipped.
const LONGEST_DELAY_S: f64 = 0.5;
/// The share of a camera's lateness that each frame puts down to the drift of its clock.
const DRIFT_SHARE: f64 = 0.01;

/// Times a pipe, which may hold a film that comes as fast as it is read, or a camera that comes at its own pace.
///
/// Frames keep their spacing. After a pause they go on from when they came, so that none is lost. If the source then
/// proves to be live and ahead of what is heard, the frames in between are skipped.
#[derive(Default)]
pub struct PipeClock {
    /// The session's time at the source's 0: now, and as the first frame gave it.
    origin_s: f64,
    first_origin_s: Option<f64>,
    /// The latest arrivals: each frame's own time, and the origin at which it would have been heard as it came.
    arrivals: VecDeque<(f64, f64)>,
    last_frame_s: f64,
}

impl PipeClock {
    /// `was_held_back` says that reading had waited for room, so the arrival tells nothing of the source's pace.
    pub fn note_arrival(&mut self, frame_s: f64, arrived_s: f64, was_held_back: bool) {
        let own_origin_s = arrived_s - frame_s;
        if self.first_origin_s.is_none() {
            self.first_origin_s = Some(own_origin_s);
            self.origin_s = own_origin_s;
        }
        if was_held_back {
            self.arrivals.clear();
        }
        self.arrivals.push_back((frame_s, own_origin_s));
        while self.arrivals.get(1).is_some_and(|&(second_s, _)| frame_s - second_s >= STEADY_FOR_S) {
            self.arrivals.pop_front();
        }
    }

    /// When a frame is due. Frames are asked for in order, after their arrival has been noted.
    pub fn due_s(&mut self, frame_s: f64, arrived_s: f64) -> f64 {
        let step_s = frame_s - std::mem::replace(&mut self.last_frame_s, frame_s);
        if let Some((live_origin_s, haste)) = self.live_pace() {
            let delay_s = self.origin_s - live_origin_s;
            if delay_s > LONGEST_DELAY_S {
                self.origin_s = live_origin_s;
            } else if delay_s > ALLOWED_DELAY_S {
                self.origin_s -= (delay_s - ALLOWED_DELAY_S).min((haste.max(0.0) + HURRY_SHARE) * step_s);
            }
        }
        // Frames that are being skipped came late by the new origin, and must not move it back.
        let has_been_overtaken = self.arrivals.back().is_some_and(|&(_, newest)| newest <= self.origin_s + JITTER_S)
            && self.live_pace().is_some();
        let late_s = arrived_s - frame_s - self.origin_s;
        if !has_been_overtaken {
            self.origin_s += if late_s > PAUSE_S { late_s } else { (late_s - JITTER_S).max(0.0) };
        }
        self.origin_s + frame_s
    }

    /// Whether the newest frame is one that a camera could have taken by now. A film that is read ahead is not.
    pub fn may_be_behind_a_camera(&self, now_s: f64) -> bool {
        let newest = self.arrivals.back().zip(self.first_origin_s);
        newest.is_some_and(|(&(frame_s, _), first_origin_s)| first_origin_s + frame_s < now_s)
    }

    /// The next frame is heard this much sooner.
    pub fn skip(&mut self, step_s: f64) {
        self.origin_s -= step_s;
    }

    /// For a live source: the origin at which its newest frame would not wait, and by what share its clock is fast.
    fn live_pace(&self) -> Option<(f64, f64)> {
        let (&(first_s, first), &(last_s, last)) = self.arrivals.front().zip(self.arrivals.back())?;
        let span_s = last_s - first_s;
        let is_steady = span_s >= STEADY_FOR_S
            && self.arrivals.iter().all(|&(_, origin_s)| (origin_s - last).abs() < STEADY_SHARE * span_s);
        let is_possible = last > self.first_origin_s? - OLDEST_FIRST_FRAME_S - STEADY_SHARE * last_s;
        (is_steady && is_possible).then(|| (last, (first - last) / span_s))
    }
}

/// Times a network camera, whose frames are never waited for.
#[derive(Default)]
pub struct NetworkClock {
    /// The session's time at the camera's 0.
    origin_s: f64,
    /// The last frame's own time and its arrival.
    last: Option<(f64, f64)>,
    last_heard_s: Option<f64>,
    /// How many frames in a row have come late, and at the camera's own pace.
    late_and_steady: u32,
}

impl NetworkClock {
    /// `None` for a frame that a burst has brought too late to be heard at its time.
    pub fn time_s(&mut self, frame_s: f64, arrived_s: f64) -> Option<f64> {
        let own_origin_s = arrived_s - frame_s;
        let (step_s, gap_s) = match self.last.replace((frame_s, arrived_s)) {
            Some((last_s, last_arrived_s)) => (frame_s - last_s, arrived_s - last_arrived_s),
            None => {
                self.origin_s = own_origin_s;
                (0.0, 0.0)
            }
        };
        let late_s = own_origin_s - self.origin_s;
        self.late_and_steady = if late_s > PAUSE_S && gap_s > 0.5 * step_s { self.late_and_steady + 1 } else { 0 };
        // One such frame may begin a burst. With two, the camera itself has paused.
        if late_s < 0.0 || self.late_and_steady >= 2 {
            self.origin_s = own_origin_s;
        } else if late_s > PAUSE_S {
            return None;
        } else {
            self.origin_s += DRIFT_SHARE * late_s;
        }
        let time_s = self.origin_s + frame_s;
        // A backlog at the start has no past to lie in. Squeezed together, its frames would be heard as a leap.
        if self.last_heard_s.is_some_and(|last_s| time_s - last_s < 0.5 * step_s) {
            return None;
        }
        self.last_heard_s = Some(time_s);
        Some(time_s)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays 20 s of a pipe that states 25 frames a second. Gives each heard frame's own time and the session's.
    fn piped(arrival_of: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        let frames: Vec<(f64, f64)> = (0..500).map(|at| f64::from(at) / 25.0).map(|s| (s, arrival_of(s))).collect();
        let mut clock = PipeClock::default();
        let mut heard: Vec<(f64, f64)> = Vec::new();
        let mut unnoted = frames.iter().peekable();
        let mut now_s = 0.0f64;
        for &(frame_s, arrived_s) in &frames {
            now_s = now_s.max(arrived_s);
            while let Some(&(frame_s, arrived_s)) = unnoted.next_if(|(_, arrived_s)| *arrived_s <= now_s) {
                clock.note_arrival(frame_s, arrived_s, false);
            }
            let due_s = clock.due_s(frame_s, arrived_s);
            if heard.last().is_none_or(|&(_, last_s)| due_s > last_s) {
                heard.push((frame_s, due_s));
                now_s = now_s.max(due_s);
            }
        }
        heard
    }

    fn uneven_steps(heard: &[(f64, f64)]) -> usize {
        heard.array_windows::<2>().filter(|[a, b]| ((b.1 - a.1) / (b.0 - a.0) - 1.0).abs() > 0.03).count()
    }

    #[test]
    fn a_pipe_that_pauses_loses_no_frame_and_keeps_their_spacing() {
        let camera = |frame_s: f64| if frame_s < 4.0 { frame_s } else { frame_s + 5.0 };
        let film = |frame_s: f64| 0.01 * frame_s + if frame_s < 4.0 { 0.0 } else { 8.96 };
        for heard in [piped(camera), piped(film)] {
            assert_eq!((heard.len(), uneven_steps(&heard)), (500, 1));
            assert!((heard[499].1 - 24.96).abs() < 0.001);
        }
    }

    #[test]
    fn a_film_that_comes_faster_than_it_plays_is_played_whole_at_its_own_pace() {
        for speed in [1.5, 3.0, 1000.0] {
            let heard = piped(|frame_s| frame_s / speed);
            assert!(heard.len() == 500 && heard.iter().all(|(frame_s, due_s)| frame_s == due_s), "{speed}");
        }
    }

    #[test]
    fn a_piped_camera_that_catches_up_or_runs_fast_or_slow_is_soon_heard_as_it_comes() {
        let sources: [fn(f64) -> f64; 4] = [
            |frame_s| if (4.0..9.0).contains(&frame_s) { 9.0 } else { frame_s },
            |frame_s| (frame_s - 1.5).max(0.0),
            |frame_s| frame_s * 25.0 / 30.0,
            |frame_s| frame_s * 2.0,
        ];
        for (number, arrival_of) in sources.into_iter().enumerate() {
            for (frame_s, due_s) in piped(arrival_of).into_iter().filter(|&(frame_s, _)| frame_s > 11.0) {
                assert!((due_s - arrival_of(frame_s)).abs() < 0.15, "source {number}: {frame_s} at {due_s}");
            }
        }
    }

    #[test]
    fn a_network_camera_is_heard_at_its_true_times_through_a_burst_and_goes_on_after_a_pause() {
        let heard = |arrival_of: fn(f64) -> f64| -> Vec<(f64, f64)> {
            let mut clock = NetworkClock::default();
            let frames = (0..1200).map(|at| f64::from(at) / 120.0);
            frames.filter_map(|frame_s| Some((frame_s, clock.time_s(frame_s, arrival_of(frame_s))?))).collect()
        };
        let burst = heard(|frame_s| if (4.0..6.0).contains(&frame_s) { 6.0 } else { frame_s });
        assert!(burst.len() > 960 && burst.iter().all(|(frame_s, time_s)| (time_s - frame_s).abs() < 0.04));
        let pause = heard(|frame_s| if frame_s < 4.0 { frame_s } else { frame_s + 2.0 });
        assert_eq!((pause.len(), uneven_steps(&pause)), (1199, 1));
        assert_eq!(uneven_steps(&heard(|frame_s| (frame_s - 1.0).max(0.0))[1..]), 0);
    }
}
