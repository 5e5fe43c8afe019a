//! What the mapping asks of one voice.

use crate::settings::MAX_HARMONICS;

/// How one voice is to sound until the next frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cue {
    /// The mover's id. A voice stays with it.
    pub id: u32,
    /// Its place in the picture, after the tremor filter.
    pub steadied: [f32; 2],
    /// 0 at the lowest note, 1 at the highest, before it is rounded to a rung.
    pub height: f32,
    /// The index of its note in the [`super::Ladder`]. It is fractional only in a continuous scale.
    pub rung: f32,
    /// The MIDI note number, possibly fractional.
    pub note: f32,
    /// 0 to 1. At 0 the voice ends.
    pub amplitude: f32,
    /// Its depth, from 0 to 1.
    pub vibrato: f32,
    /// A world plays it, and the plain voices of other players do not.
    pub is_in_a_world: bool,
    /// `height` and `rung` are on a player's ladder, and not on the mapping's.
    pub has_own_ladder: bool,
    pub pluck_period_s: f32,
    pub spectrum: Spectrum,
    pub place: Place,
}

/// A sound with a start and an end of its own. Unlike a cue, it is never replaced by a newer one before it is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    /// The onset, counted from the time of the frame that the note comes with.
    pub delay_s: f32,
    /// The time from the onset to the release.
    pub length_s: f32,
    pub cue: Cue,
}

/// The gains of a voice's parts at an amplitude of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spectrum {
    pub harmonics: [f32; MAX_HARMONICS],
    pub string_fundamental: f32,
    pub string_overtones: f32,
    pub sample: f32,
    /// The cutoff of the low-pass filter on a pluck's noise burst.
    pub pluck_softness_hz: f32,
    /// The tone's RMS level relative to that of middle C at mid-grey.
    pub lift_db: f32,
}

impl Spectrum {
    /// The string's fundamental falls by 60 dB in this time, so that slow plucks are heard apart.
    pub const RING_S: f32 = 0.7;
    /// A pluck is noise that falls off above this harmonic, as a real one does.
    pub const BURST_CORNER: f32 = 2.0;

    pub fn times(self, gain: f32) -> Self {
        Self {
            harmonics: self.harmonics.map(|harmonic| gain * harmonic),
            string_fundamental: gain * self.string_fundamental,
            string_overtones: gain * self.string_overtones,
            sample: gain * self.sample,
            ..self
        }
    }

    /// Beauchamp's brightness of the tone: its centroid, in harmonics. `None` when the tone is off.
    #[cfg(test)]
    pub fn brightness(&self) -> Option<f32> {
        let total: f32 = self.harmonics.iter().sum();
        let moment: f32 = self.harmonics.iter().zip(1u8..).map(|(gain, k)| gain * f32::from(k)).sum();
        (total > 0.0).then(|| moment / total)
    }
}

/// Where a sound is. Azimuth is 0 ahead and positive to the right; elevation is positive upwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: f32,
}

impl Place {
    /// At this distance a sound has its own level.
    pub const USUAL_DISTANCE_M: f32 = 1.6;

    /// A place from numbers that a user gave, or an error if one is out of range.
    pub fn checked(azimuth_deg: f32, elevation_deg: f32, distance_m: f32) -> anyhow::Result<Self> {
        anyhow::ensure!(azimuth_deg.abs() <= 3600.0, "the azimuth must be from -3600 to 3600 degrees");
        anyhow::ensure!(elevation_deg.abs() <= 90.0, "the elevation must be from -90 to 90 degrees");
        anyhow::ensure!(
            distance_m > 0.0 && distance_m <= 1000.0,
            "the distance must be above 0 and at most 1000 metres"
        );
        Ok(Self { azimuth_deg, elevation_deg, distance_m })
    }
}

impl Default for Place {
    fn default() -> Self {
        Self { azimuth_deg: 0.0, elevation_deg: 0.0, distance_m: Self::USUAL_DISTANCE_M }
    }
}
