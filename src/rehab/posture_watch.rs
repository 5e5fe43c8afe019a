//! Tells when the trunk leans, or the shoulder lifts, beyond what the therapist allows (after Thielman, 2010).

use super::sounds;
use crate::base::body::Posture;
use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping};

/// Landmarks jump for a frame or two, so a limit has to be passed for this long. So does the way back.
const SUSTAINED_S: f64 = 0.15;
/// The warning ends below this share of the limit, so that it does not flicker on it.
const RELEASE_SHARE: f32 = 0.85;

/// A way of helping the arm that the therapist does not want.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compensation {
    /// Sideways or forward.
    Lean,
    ShoulderLift,
}

/// Holds a warning for as long as the posture is beyond its limits.
#[derive(Default)]
pub struct PostureWatch {
    warning: Option<Compensation>,
    /// Since when the posture has said otherwise.
    differs_since_s: Option<f64>,
}

impl PostureWatch {
    /// Adds the warning to `sounds`, and gives its cause.
    pub fn watch(&mut self, movers: &Movers, mapping: &Mapping, sounds: &mut Vec<Cue>) -> Option<Compensation> {
        let limits = &mapping.settings.posture;
        let share = if self.warning.is_some() { RELEASE_SHARE } else { 1.0 };
        let passes = |angle_deg: Option<f32>, limit_deg: f32| limit_deg > 0.0 && angle_deg > Some(share * limit_deg);
        let postures = || movers.list.iter().filter_map(|mover| Some(mover.body?.posture));
        let leans = |posture: Posture| {
            passes(posture.trunk_lean_deg, limits.max_lean) || passes(posture.lean_forward_deg, limits.max_lean_forward)
        };
        let now = if postures().any(leans) {
            Some(Compensation::Lean)
        } else if postures().any(|posture| passes(posture.shoulder_lift_deg, limits.max_shoulder_lift)) {
            Some(Compensation::ShoulderLift)
        } else {
            None
        };
        if now == self.warning || movers.time_s - *self.differs_since_s.get_or_insert(movers.time_s) >= SUSTAINED_S {
            self.warning = now;
            self.differs_since_s = None;
        }
        if self.warning.is_some() {
            sounds::add_posture_warning(sounds, mapping);
        }
        self.warning
    }
}
