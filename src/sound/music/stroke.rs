//! Finds a downward stroke in the air, and predicts the moment at which the hand will turn.
//!
//! Dahl (2014) found that the beat which a player means lies in the braking, and that the turn comes late. So the turn is
//! foreseen from the rise and fall of the speed, and the hit is placed a fixed time before it, between frames.

use std::f32::consts::FRAC_PI_2;

use crate::base::units::lerp;

/// The downward speed that a stroke must reach, in spans a second. A span is the height that the hand plays in.
const LEAST_PEAK_SPEED: f32 = 0.45;
/// The downward speed, in spans a second, above which a descent is under way.
const DESCENDING_SPEED: f32 = 0.08;
/// A stroke's least depth, in spans. A shallower descent is tremor.
const LEAST_DEPTH: f32 = 0.035;
/// The hit comes this long before the turn. Any longer, and the frames of a quick stroke would come too late for it.
const LEAD_S: f32 = 0.02;
/// The time from peak speed to the turn, divided by the time from half speed to the peak. It is 1.5 for a sine, and
/// 1.85 for a minimum-jerk movement.
const BRAKING_OVER_RISE: f32 = 1.67;
/// A slow stroke's speed wavers near its peak, so it counts as braking only below this fraction of the peak.
const BRAKED_SHARE: f32 = 0.85;
/// A stroke that rises from half speed to its peak within this time is too quick to wait for `BRAKED_SHARE`.
const QUICK_RISE_S: f32 = 0.075;
/// How long samples of speed are kept. A longer descent is judged by its end alone.
const LONGEST_DESCENT_S: f32 = 1.0;

pub struct Hit {
    /// The onset, counted from the frame in which the hit is found.
    pub delay_s: f32,
    pub peak_speed: f32,
    /// How much further the hand will go, in spans.
    pub depth_left: f32,
}

/// The speed between two frames. Its time is halfway between theirs, and is counted back from now.
#[derive(Clone, Copy)]
struct Sample {
    time_s: f32,
    speed: f32,
}

/// One mover's descents.
#[derive(Clone, Default)]
pub struct StrokeFinder {
    /// The height in the last frame, and how long ago that was.
    last: Option<(f32, f32)>,
    /// The descent so far, after the sample before it.
    samples: Vec<Sample>,
    depth: f32,
    /// Whether this descent has already given a hit.
    is_spent: bool,
}

impl StrokeFinder {
    /// `y` is in picture heights, downwards, and so are `span` and the `least` movement that counts.
    pub fn advance(&mut self, y: f32, span: f32, least: f32, is_moving: bool, elapsed_s: f32) -> Option<Hit> {
        for sample in &mut self.samples {
            sample.time_s -= elapsed_s;
        }
        let (last_y, waited_s) = self.last.replace((y, 0.0))?;
        let step_s = waited_s + elapsed_s;
        if y == last_y && is_moving && waited_s == 0.0 && self.samples.len() < 3 {
            // The camera has repeated a frame.
            self.last = Some((y, step_s));
            return None;
        }
        let sample = Sample { time_s: -step_s / 2.0, speed: (y - last_y) / span / step_s.max(1e-4) };
        self.samples.retain(|sample| sample.time_s > -LONGEST_DESCENT_S);
        self.samples.push(sample);
        self.depth += (y - last_y).max(0.0) / span;
        let hit = if self.is_spent { None } else { self.hit(LEAST_DEPTH.max(least / span), elapsed_s) };
        self.is_spent |= hit.is_some();
        if sample.speed < DESCENDING_SPEED {
            self.samples.drain(..self.samples.len() - 1);
            self.depth = 0.0;
            self.is_spent = false;
        }
        hit
    }

    /// The hit of the current descent. `None` if there is none, or if it can wait for the next frame.
    fn hit(&self, least_depth: f32, frame_s: f32) -> Option<Hit> {
        let samples = &self.samples;
        let top = (0..samples.len()).max_by(|&a, &b| samples[a].speed.total_cmp(&samples[b].speed))?;
        let last = samples[samples.len() - 1];
        if top == samples.len() - 1 || samples[top].speed < LEAST_PEAK_SPEED {
            return None;
        }
        let peak = match top {
            0 => samples[0],
            _ => vertex(samples[top - 1], samples[top], samples[top + 1]),
        };
        let rise_s = peak.time_s - self.time_of_rising_to(peak.speed / 2.0, top, frame_s);
        let share = (last.speed / peak.speed).clamp(-1.0, 0.999);
        if share > BRAKED_SHARE && rise_s > QUICK_RISE_S {
            return None;
        }
        // The turn is predicted from the rise time at first, and more from the measured braking as the speed falls.
        let mirrored_s = peak.time_s + BRAKING_OVER_RISE * rise_s;
        let continued_s = peak.time_s + (last.time_s - peak.time_s) * FRAC_PI_2 / share.acos();
        let turn_s = lerp(mirrored_s, continued_s, (2.0 * (1.0 - share)).min(1.0));
        let depth_left = (last.speed * turn_s / 2.0).max(0.0);
        let is_due = turn_s - LEAD_S < frame_s || last.speed < DESCENDING_SPEED;
        let delay_s = (turn_s - LEAD_S).clamp(0.0, frame_s);
        (is_due && self.depth + depth_left >= least_depth).then_some(Hit {
            delay_s,
            peak_speed: peak.speed,
            depth_left,
        })
    }

    fn time_of_rising_to(&self, speed: f32, top: usize, frame_s: f32) -> f32 {
        let Some(at) = self.samples[..top].iter().rposition(|sample| sample.speed < speed) else {
            return self.samples[0].time_s - frame_s / 2.0;
        };
        let [below, above] = [self.samples[at], self.samples[at + 1]];
        lerp(below.time_s, above.time_s, (speed - below.speed) / (above.speed - below.speed))
    }
}

/// The top of the parabola through three samples, of which the middle is the highest.
fn vertex(before: Sample, top: Sample, after: Sample) -> Sample {
    let rising = (top.speed - before.speed) / (top.time_s - before.time_s);
    let falling = (after.speed - top.speed) / (after.time_s - top.time_s);
    let bend = (falling - rising) / (after.time_s - before.time_s);
    if !bend.is_finite() || bend >= 0.0 {
        return top;
    }
    let time_s = (before.time_s + top.time_s) / 2.0 - rising / (2.0 * bend);
    Sample { time_s, speed: top.speed - bend * (time_s - top.time_s).powi(2) }
}
