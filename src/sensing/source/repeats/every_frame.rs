//! Movers for every frame of a film, from following only those that are no repeats.

use std::collections::VecDeque;

use anyhow::Result;

use super::DistinctFrames;
use crate::base::body::Landmark;
use crate::base::mover::{Mover, Movers};
use crate::base::signal::{Measure, Reading, Signal};
use crate::base::units::{lerp, rounded};
use crate::sensing::source::{Frame, Video};

/// A track keeps the film's frames and times. Each has the places that the movers had at that very time, between two
/// of the camera's frames. `T` goes with the nearer of those, as its picture does.
pub struct EveryFrame<T> {
    pub video: DistinctFrames,
    /// Of the film's frames that are still to be given.
    times: VecDeque<f64>,
    before: Option<(Movers, T)>,
    after: Option<(Movers, T)>,
}

impl<T: Clone> EveryFrame<T> {
    pub fn new(video: Box<dyn Video>) -> Self {
        let reads_ahead = !video.is_endless();
        Self { video: DistinctFrames::new(video, reads_ahead), times: VecDeque::new(), before: None, after: None }
    }

    pub fn next(&mut self, mut follow: impl FnMut(&Frame) -> Result<(Movers, T)>) -> Result<Option<(Movers, T)>> {
        while self.times.front().zip(self.after.as_ref()).is_none_or(|(&time_s, (after, _))| time_s > after.time_s) {
            let Some(frame) = self.video.next_frame()? else { break };
            self.before = self.after.replace(follow(&frame)?);
            // A track's times have six decimals.
            self.times.extend(self.video.film_times().iter().map(|&time_s| rounded(time_s, 6)));
        }
        let Some((time_s, after)) = self.times.pop_front().zip(self.after.as_ref()) else { return Ok(None) };
        let (movers, extra) = match &self.before {
            Some(before) if time_s < after.0.time_s => {
                let share = ((time_s - before.0.time_s) / (after.0.time_s - before.0.time_s)).max(0.0) as f32;
                let (near, far, share) =
                    if share < 0.5 { (before, after, share) } else { (after, before, 1.0 - share) };
                (moved_towards(&near.0, &far.0, share), near.1.clone())
            }
            _ => after.clone(),
        };
        Ok(Some((Movers { time_s, ..movers }, extra)))
    }
}

/// `near`, with each mover, signal and landmark that `far` also has moved this share of the way there.
fn moved_towards(near: &Movers, far: &Movers, share: f32) -> Movers {
    let mut movers = near.clone();
    for mover in &mut movers.list {
        if let Some(to) = far.list.iter().find(|other| other.id == mover.id) {
            let [x, y, w, h] = [(mover.x, to.x), (mover.y, to.y), (mover.w, to.w), (mover.h, to.h)]
                .map(|(from, to)| lerp(from, to, share));
            *mover = Mover { x, y, w, h, ..*mover }.tidied();
        }
    }
    for readings in &mut movers.signals {
        let Some(to) = far.signals_of(readings.person) else { continue };
        for signal in Signal::all() {
            if let Some((from, to)) = readings[signal].known().zip(to[signal].known())
                && ![Measure::HandMotion, Measure::ForearmTurn].contains(&signal.measure)
            {
                readings.set(signal, Reading::Known(lerp(from, to, share)));
            }
        }
    }
    movers.take_angles();
    for pose in &mut movers.poses {
        let Some(to) = far.poses.iter().find(|other| other.person == pose.person) else { continue };
        move_landmarks(&mut pose.body, &to.body, share);
        for (hand, to) in pose.hands.iter_mut().zip(&to.hands) {
            move_landmarks(hand, to, share);
        }
    }
    movers
}

fn move_landmarks<const N: usize>(from: &mut Option<[Landmark; N]>, to: &Option<[Landmark; N]>, share: f32) {
    for (point, to) in from.iter_mut().flatten().zip(to.iter().flatten()) {
        [point.x, point.y, point.z] =
            [(point.x, to.x), (point.y, to.y), (point.z, to.z)].map(|(from, to)| lerp(from, to, share));
    }
}
