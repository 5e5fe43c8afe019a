//! From movers to cues: height is pitch, left and right are direction, motion is amplitude and
//! rhythm, luminance is brightness. The method is P. Erbes's (Czech Technical University, 2014).

mod cue;
mod even;
mod mapper;
mod palette;
mod scala;
pub mod scale;
mod steady;
mod voicing;

use std::sync::Arc;

use anyhow::Result;

pub use cue::{Cue, Note, Place, Spectrum};
pub use even::MIDDLE_DB;
pub use mapper::Mapper;
pub use scale::Ladder;
use voicing::Voicing;

use crate::base::body::{PART_SHOULDERS, PICTURE_WIDTHS_A_SHOULDER};
use crate::base::mover::{Mover, motion_of_speed, speed_of_motion};
use crate::base::units::lerp;
use crate::settings::{Area, DistanceModel, ElevationModel, Settings, World};

/// The least and greatest distance at which a mover is heard, however large or small it looks.
const MOVER_DISTANCES_M: (f32, f32) = (0.15, 10.0);
/// Notes this many semitones apart beat against each other. Nearer ones are a unison.
const CLASHING: std::ops::Range<f32> = 0.2..2.5;

/// The rules of one set of settings. Building it may read a file, so it is built once and shared.
#[derive(Clone)]
pub struct Mapping {
    pub settings: Settings,
    pub ladder: Ladder,
    /// The scale's pitch classes, from which a world builds its chords: see [`scale::degrees`].
    pub degrees: Vec<u8>,
    voicing: Voicing,
}

impl Mapping {
    pub fn new(settings: &Settings) -> Result<Arc<Self>> {
        settings.check()?;
        let ladder = Ladder::new(&settings.pitch)?;
        let degrees = if settings.music.world == World::None { Vec::new() } else { scale::degrees(&settings.pitch)? };
        Ok(Arc::new(Self { settings: settings.clone(), voicing: Voicing::new(settings), ladder, degrees }))
    }

    /// `place` is the mover's position after the tremor filter. `held_rung` is its last rung, for hysteresis.
    fn cue(&self, mover: &Mover, aspect: f32, place: [f32; 2], held_rung: Option<f32>) -> Cue {
        let Settings { mapping, pitch, voices, space, .. } = &self.settings;
        let [x, y] = mapping.range.shares(place);
        let height = if space.elevation == ElevationModel::Pitch { 1.0 - y } else { 0.5 };
        let rung = self.ladder.rung(height, held_rung, pitch.hysteresis);
        let note = self.ladder.note(rung);
        let motion = motion_within(mover, mapping.range, aspect);
        let azimuth_deg = (x - 0.5) * space.azimuth_span;
        let step = space.azimuth_step as f32;
        let apparent_m = space.size_at_1m / (mover.w * aspect * mover.h).sqrt();
        Cue {
            id: mover.id,
            steadied: place,
            height,
            rung,
            note,
            amplitude: motion,
            pluck_period_s: lerp(voices.pluck_slow_ms, voices.pluck_fast_ms, motion) / 1000.0,
            spectrum: self.voicing.spectrum(note, mover.luma),
            place: Place {
                azimuth_deg: if step > 0.0 { step * (azimuth_deg / step).round() } else { azimuth_deg },
                elevation_deg: (0.5 - y) * space.elevation_span,
                distance_m: if space.distance == DistanceModel::None {
                    Place::USUAL_DISTANCE_M
                } else {
                    apparent_m.clamp(MOVER_DISTANCES_M.0, MOVER_DISTANCES_M.1)
                },
            },
        }
    }

    /// The cue's own note, or that of a rung beside it which does not clash with the `others`.
    /// The neighbour that it played `last` is preferred, so that it does not alternate between the two.
    fn clear_note(&self, cue: &Cue, others: &[f32], last: Option<f32>) -> f32 {
        let is_clear = |note: &f32| others.iter().all(|other| !CLASHING.contains(&(note - other).abs()));
        let beside = |step: isize| self.ladder.notes().get((cue.rung as usize).checked_add_signed(step)?).copied();
        let mut neighbours: Vec<f32> = [beside(1), beside(-1)].into_iter().flatten().collect();
        neighbours.sort_by_key(|&note| (Some(note) != last, others.contains(&note)));
        [cue.note].into_iter().chain(neighbours).find(is_clear).unwrap_or(cue.note)
    }

    /// A cue that belongs to no mover, such as an exercise's beacon, at this position in the range (0 to 1).
    /// Its pitch is `note`, or else that of the position.
    pub fn signal(&self, id: u32, shares: [f32; 2], note: Option<f32>, luma: f32, amplitude: f32) -> Cue {
        let mover = Mover { id, x: 0.0, y: 0.0, w: 0.0, h: 0.0, motion: amplitude, luma, body: None };
        let cue = self.cue(&mover, 1.0, self.settings.mapping.range.place(shares), None);
        let cue = Cue { amplitude, place: Place { distance_m: Place::USUAL_DISTANCE_M, ..cue.place }, ..cue };
        note.map_or(cue, |note| Cue {
            note,
            height: self.ladder.height_of(note),
            spectrum: self.voicing.spectrum(note, luma),
            ..cue
        })
    }

    pub fn note_at(&self, elevation_deg: f32) -> f32 {
        self.signal(0, [0.5, 0.5 - elevation_deg / self.settings.space.elevation_span], None, 0.0, 0.0).note
    }
}

/// The mover's `motion`, scaled so that crossing a small range is as loud as crossing the whole picture
/// in the same time.
fn motion_within(mover: &Mover, range: Area, aspect: f32) -> f32 {
    let mut size = range.width().max(range.height());
    if size < 1.0 && mover.body.is_some() {
        // A body part's speed is already relative to the body's size. The range is converted to the same unit,
        // or the distance from the camera would count twice.
        size *= PICTURE_WIDTHS_A_SHOULDER / (mover.h / PART_SHOULDERS / aspect).max(f32::EPSILON);
    }
    if size < 1.0 { motion_of_speed(speed_of_motion(mover.motion) / size) } else { mover.motion }
}
