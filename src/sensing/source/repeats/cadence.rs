//! Tells which frames are repeats, and when the camera took the others.

use std::ops::Range;

use super::thumbnail::{Thumbnail, is_rounding_step};
use crate::sensing::source::Frame;

/// A frame is held if it changes less than this share of what the frames on both sides of the hold do.
const HELD_SHARE: f32 = 0.4;
/// A hold proves that the film repeats only below this share. No mass stops and starts so sharply, and the
/// frames that a codec spends least on still change more.
const PROVING_SHARE: f32 = 0.15;
/// A held frame that changes as much as a movement does is a repeat only below this share.
const STIRRED_SHARE: f32 = 0.2;
/// A camera in dim light slows to 5 frames a second. A longer hold is a rest.
const LONGEST_HOLD_S: f64 = 0.22;
/// A smaller change, in levels, may be a codec's and no movement.
const LEAST_MOVEMENT: f32 = 40.0;
/// A proof lies among the fastest movement round it: at least this share of it. Codecs make slow movement halting.
const BRISK_SHARE: f32 = 0.4;
/// Two steps onwards change at least this share of what either does. A bounce comes back, and changes less.
const ONWARD_SHARE: f32 = 0.9;
/// After two proofs within this time, every hold is a repeat.
const PROOF_MEMORY_S: f64 = 30.0;
/// How far back frames are remembered.
const HISTORY_S: f64 = 2.0;
/// The camera's frames are evened out over this time on either side.
const EVEN_REACH_S: f64 = 1.0;
/// Rounding a steady camera's times to the film's frames spreads them by less than one of those.
const EVEN_SPREAD_FRAMES: f64 = 1.05;
/// If a repeat stands in for a lost frame, the step after it changes more than the others by at least this factor.
const LOST_FRAME_FACTOR: f32 = 1.15;
const LEAST_STEP_S: f64 = 1e-4;

/// How a frame differs from those before it.
#[derive(Clone, Copy)]
struct Step {
    time_s: f64,
    /// From the frame before.
    change: f32,
    /// From the frame before the last that was not held.
    double_change: f32,
    is_held: bool,
    is_rounding: bool,
}

/// Held frames, between two that are not.
struct Hold {
    frames: Range<usize>,
    is_proof: bool,
}

/// Is shown each frame, and judges them in the same order: at once, or better when it has seen a second more.
#[derive(Default)]
pub struct Cadence {
    steps: Vec<Step>,
    /// How many of the steps have been judged.
    judged: usize,
    last: Thumbnail,
    /// The last step that was not held, and the picture before it.
    last_new: Option<(Step, Thumbnail)>,
    /// The end and the length of each of the last two holds that were proofs.
    proofs: [Option<(f64, f64)>; 2],
    last_given_s: Option<f64>,
}

impl Cadence {
    /// For a camera, which cannot wait: [`Self::add`] and [`Self::judge`] in one.
    pub fn time_of(&mut self, frame: &Frame) -> Option<f64> {
        self.add(frame, None);
        self.judge(false)
    }

    /// Whether any of the frames that it remembers may be a repeat.
    pub fn has_seen_a_hold(&self) -> bool {
        self.steps.iter().any(|step| step.is_held)
    }

    /// With the frame `before` it, a drawn film's slow movement is told from repeats.
    pub fn add(&mut self, frame: &Frame, before: Option<&Frame>) {
        let thumbnail = Thumbnail::of(frame);
        let change = thumbnail.distance(&self.last);
        let last = std::mem::replace(&mut self.last, thumbnail);
        let mut step = Step { time_s: frame.time_s, change, double_change: change, is_held: false, is_rounding: false };
        if let Some((new, picture_before)) = &self.last_new {
            step.is_held = change < HELD_SHARE * new.change && step.time_s - new.time_s < LONGEST_HOLD_S;
            if !step.is_held && change > LEAST_MOVEMENT && self.steps.last().is_some_and(|last| last.is_held) {
                step.double_change = self.last.distance(picture_before);
                step.is_rounding = before.is_some_and(|before| is_rounding_step(&before.luma, &frame.luma));
            }
        }
        if !step.is_held {
            self.last_new = Some((step, last));
        }
        self.steps.push(step);
    }

    /// The time at which the camera took the next frame that has not been judged, or `None` if that is a repeat.
    /// `has_seen_enough` says that any hold which is still open is a rest, or the film's end.
    pub fn judge(&mut self, has_seen_enough: bool) -> Option<f64> {
        let own = self.steps[self.judged];
        let forgotten = self.steps[..self.judged].partition_point(|step| step.time_s < own.time_s - HISTORY_S);
        self.steps.drain(..forgotten);
        let at = self.judged - forgotten;
        self.judged = at + 1;

        let mut holds = self.holds();
        if let Some(hold) = holds.iter().find(|hold| hold.is_proof && hold.frames.end == at) {
            self.proofs = [self.proofs[1], Some((own.time_s, own.time_s - self.steps[hold.frames.start - 1].time_s))];
        }
        let remembered = || self.proofs.iter().flatten().filter(|(end_s, _)| own.time_s - end_s < PROOF_MEMORY_S);
        let coming = holds.iter().filter(|hold| hold.is_proof && hold.frames.end > at).count();
        let is_repeating = remembered().count() + coming >= 2;
        holds.retain(|hold| hold.is_proof || is_repeating);

        let is_open = own.is_held && !has_seen_enough && self.steps[at..].iter().all(|step| step.is_held);
        let held_s = self.last_new.as_ref().map_or(0.0, |(new, _)| own.time_s - new.time_s);
        let is_expected = is_open && is_repeating && remembered().any(|&(_, length_s)| held_s < length_s - 0.001);
        if is_expected || holds.iter().any(|hold| hold.frames.contains(&at)) {
            return None;
        }
        let mut time_s = if holds.is_empty() { own.time_s } else { self.evened_time_s(at, &holds) };
        if time_s != own.time_s || self.last_given_s.is_some_and(|last_s| last_s >= time_s) {
            time_s = self.last_given_s.map_or(own.time_s, |last_s| time_s.max(last_s + LEAST_STEP_S));
        }
        self.last_given_s = Some(time_s);
        Some(time_s)
    }

    fn holds(&self) -> Vec<Hold> {
        let mut changes: Vec<f32> = self.steps.iter().map(|step| step.change).collect();
        changes.sort_by(|a, b| b.total_cmp(a));
        // The two largest may be cuts.
        let least_brisk = changes.get(2).map_or(0.0, |change| BRISK_SHARE * change).max(LEAST_MOVEMENT);
        let new: Vec<usize> = (0..self.steps.len()).filter(|&at| !self.steps[at].is_held).collect();
        let hold = |&[from, to]: &[usize; 2]| {
            let (before, after) = (self.steps[from], self.steps[to]);
            let stir = self.steps[from + 1..to].iter().map(|step| step.change).reduce(f32::max)?;
            let least = before.change.min(after.change);
            let is_proof = stir < PROVING_SHARE * least
                && least > least_brisk
                && after.double_change > ONWARD_SHARE * before.change.max(after.change)
                && !after.is_rounding;
            let share = if stir > LEAST_MOVEMENT { STIRRED_SHARE } else { HELD_SHARE };
            let is_hold = stir < share * least && after.time_s - before.time_s < LONGEST_HOLD_S;
            is_hold.then_some(Hold { frames: from + 1..to, is_proof })
        };
        new.array_windows().filter_map(hold).collect()
    }

    /// A steady camera's frames lie on a line, but for their rounding to the film's. This is the frame's place on the
    /// longest such line through it.
    fn evened_time_s(&self, at: usize, holds: &[Hold]) -> f64 {
        let own_s = self.steps[at].time_s;
        let is_kept = |&at: &usize| {
            (self.steps[at].time_s - own_s).abs() < EVEN_REACH_S && !holds.iter().any(|hold| hold.frames.contains(&at))
        };
        let kept: Vec<Step> = (0..self.steps.len()).filter(is_kept).map(|at| self.steps[at]).collect();
        let frame_s = median(self.steps.array_windows().map(|[a, b]| b.time_s - a.time_s)).unwrap_or(0.0);
        if has_lost_frames(&kept, frame_s) {
            return own_s;
        }
        let times: Vec<f64> = kept.iter().map(|step| step.time_s - own_s).collect();
        let own = times.partition_point(|&time_s| time_s < 0.0);
        let is_even = |run: Range<usize>| {
            let line = Line::through(&times[run.clone()], |_| 1.0);
            let errors = || (0..).zip(&times[run.clone()]).map(|(at, time_s)| time_s - line.at(at));
            errors().fold(f64::MIN, f64::max) - errors().fold(f64::MAX, f64::min) < EVEN_SPREAD_FRAMES * frame_s
        };
        let mut run = own..own + 1;
        loop {
            let length = run.len();
            if run.end < times.len() && is_even(run.start..run.end + 1) {
                run.end += 1;
            }
            if run.start > 0 && is_even(run.start - 1..run.end) {
                run.start -= 1;
            }
            if run.len() == length {
                break;
            }
        }
        // Weights that fade towards the run's ends keep the line steady as frames enter and leave it.
        let line = Line::through(&times[run.clone()], |at| ((at + 1) * (run.len() - at)) as f64);
        own_s + line.at(own - run.start)
    }
}

/// Whether things move further in the longer steps. Then repeats stand in for lost frames, and the times are true.
fn has_lost_frames(kept: &[Step], frame_s: f64) -> bool {
    let longer_over_shorter = |[a, b, c]: &[Step; 3]| {
        let lengthening_s = (c.time_s - b.time_s) - (b.time_s - a.time_s);
        let ratio = if lengthening_s > 0.0 { c.change / b.change } else { b.change / c.change };
        (lengthening_s.abs() > 0.5 * frame_s && b.change.min(c.change) > LEAST_MOVEMENT).then_some(f64::from(ratio))
    };
    median(kept.array_windows().filter_map(longer_over_shorter)).is_some_and(|ratio| ratio as f32 > LOST_FRAME_FACTOR)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}

/// Time against the number of a frame, by weighted least squares.
struct Line {
    first_s: f64,
    step_s: f64,
}

impl Line {
    /// The weights are symmetric about the middle.
    fn through(times: &[f64], weight: impl Fn(usize) -> f64) -> Self {
        let middle = (times.len() - 1) as f64 / 2.0;
        let [mut weights, mut sum, mut moment, mut spread] = [0.0; 4];
        for (at, time_s) in times.iter().enumerate() {
            let (weight, offset) = (weight(at), at as f64 - middle);
            weights += weight;
            sum += weight * time_s;
            moment += weight * offset * time_s;
            spread += weight * offset * offset;
        }
        let step_s = moment / spread.max(f64::MIN_POSITIVE);
        Self { first_s: sum / weights - middle * step_s, step_s }
    }

    fn at(&self, frame: usize) -> f64 {
        self.first_s + frame as f64 * self.step_s
    }
}
