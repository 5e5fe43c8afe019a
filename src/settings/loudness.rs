//! Other settings may come at any moment, and the listener may wear headphones.

use super::{Settings, Voices, World};
use crate::base::units::gain_to_db;

/// The voices of the built-in presets lie within this of each other, and need no making up for.
const TOLERATED_RISE_DB: f32 = 2.0;
/// The bottom of `output.volume_db`.
const LEAST_VOLUME_DB: f32 = -60.0;

impl Voices {
    fn level_db(&self) -> f32 {
        gain_to_db(self.additive.hypot(self.pluck).hypot(self.sample).max(f32::EPSILON))
    }
}

impl Settings {
    /// A world and the whole picture are as loud as the usual voices.
    fn level_db(&self) -> f32 {
        let has_voices = self.music.world == World::None && !self.picture.is_heard();
        if has_voices { self.voices.level_db() } else { Voices::default().level_db() }
    }

    /// Turns the volume down to that of `before`, and further by as much as the voices' levels have risen.
    pub fn keep_as_quiet_as(&mut self, before: &Self) {
        let rise_db = self.level_db() - before.level_db();
        let allowed_db = before.output.volume_db - if rise_db > TOLERATED_RISE_DB { rise_db.ceil() } else { 0.0 };
        self.output.volume_db = self.output.volume_db.min(allowed_db).max(LEAST_VOLUME_DB);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_the_volume_nor_the_voices_come_up() {
        let volume_after = |before: &[&str], preset: &str| {
            let mut settings = Settings::of(preset, &[]);
            settings.keep_as_quiet_as(&Settings::of("default", before));
            settings.output.volume_db
        };
        assert_eq!(volume_after(&["output.volume_db=-33"], "rehab"), -33.0);
        assert_eq!(volume_after(&["output.volume_db=6"], "rehab"), -4.0);
        assert_eq!(volume_after(&["voices.additive=0.03", "voices.pluck=0"], "theremin"), -31.0);
        assert_eq!(volume_after(&["voices.additive=0.03", "voices.pluck=0"], "piano"), -33.0);
        assert_eq!(volume_after(&["voices.additive=0", "voices.pluck=0"], "default"), -60.0);
    }
}
