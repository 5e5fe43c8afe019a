//! Tells a hand that has arrived at a note from one that passes it in a leap.

/// Speeds are measured over at least this long, so that a repeated frame is not taken for a halt.
const SPEED_S: f64 = 0.06;
/// A hand that is slower than this, in rungs a second or else in ranges a second, plays every note on its way.
/// A leap of two rungs in a second is faster for as long as it is at the rung between.
const GLIDE_RUNGS_PER_S: f32 = 3.0;
const GLIDE_RANGES_PER_S: f32 = 0.15;
/// A hand that has been at one rung for this long is there, however it trembles.
const DWELL_S: f64 = 0.3;
/// A leap is braking when its speed has fallen below this share of its peak.
const BRAKED_SHARE: f32 = 0.5;

#[derive(Default)]
pub struct Landing {
    /// Times and heights in rungs, from the newest one that is `SPEED_S` old.
    path: Vec<(f64, f32)>,
    /// In rungs a second, upwards.
    velocity: f32,
    /// The greatest speed since it was last slow.
    peak: f32,
    /// The nearest rung, and since when.
    nearest: Option<(f32, f64)>,
}

impl Landing {
    /// Whether the rung that is nearest to `height` is meant. `top` is the highest rung.
    pub fn advance(&mut self, height: f32, top: f32, time_s: f64) -> bool {
        let last_s = self.path.last().map_or(time_s, |&(last_s, _)| last_s);
        self.path.push((time_s, height));
        let since_s = self.nearest.filter(|&(rung, _)| rung == height.round()).map_or(time_s, |(_, since_s)| since_s);
        self.nearest = Some((height.round(), since_s));
        let Some(at) = self.path.iter().rposition(|&(then_s, _)| time_s - then_s >= SPEED_S) else { return false };
        self.path.drain(..at);
        let (then_s, then) = self.path[0];
        let velocity = (height - then) / (time_s - then_s) as f32;
        let braking = (std::mem::replace(&mut self.velocity, velocity).abs() - velocity.abs())
            / (time_s - last_s).max(1e-3) as f32;
        let is_slow = velocity.abs() < GLIDE_RUNGS_PER_S.max(GLIDE_RANGES_PER_S * top);
        self.peak = if is_slow { 0.0 } else { self.peak.max(velocity.abs()) };
        // Even braking stops a hand within half of this distance. A real hand eases off, and goes further.
        let goal = height + velocity * velocity.abs() / braking;
        let stops_here = braking > 0.0 && velocity.abs() < BRAKED_SHARE * self.peak && goal.round() == height.round();
        is_slow || stops_here || time_s - since_s >= DWELL_S
    }
}
