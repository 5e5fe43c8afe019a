//! From movers to cues: height is pitch, left and right are direction, motion is amplitude and
//! rhythm, luminance is brightness. The method is P. Erbes's (Czech Technical University, 2014).

mod cue;
mod even;
mod gesture;
mod mapper;
mod palette;
mod rest;
mod role;
mod router;
mod scala;
pub mod scale;
mod steady;
mod trail;
mod voicing;

use std::sync::Arc;

use anyhow::Result;

pub use cue::{Cue, Note, Place, Spectrum};
pub use even::MIDDLE_DB;
pub use gesture::{Gesture, Steering, Who};
pub use mapper::Mapper;
use role::Seat;
pub use role::{DRUM_CHANNEL, Owner, Role};
pub use router::seven_bits;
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
    /// One for each of `music.players`.
    seats: Vec<Seat>,
    voicing: Voicing,
}

/// Where a voice plays and how loudly, after the tremor filters and the routes.
#[derive(Clone, Copy)]
struct Aim {
    /// Its place in the picture.
    steadied: [f32; 2],
    /// Its place in the range, from the top left.
    shares: [f32; 2],
    /// A route gives its height, which is then heard as pitch whatever `space.elevation` is.
    is_routed: bool,
    amplitude: f32,
}

impl Mapping {
    pub fn new(settings: &Settings) -> Result<Arc<Self>> {
        settings.check()?;
        let ladder = Ladder::new(&settings.pitch)?;
        let degrees = if settings.music.worlds().is_empty() { Vec::new() } else { scale::degrees(&settings.pitch)? };
        let seats = Seat::all(settings)?;
        Ok(Arc::new(Self { settings: settings.clone(), voicing: Voicing::new(settings), ladder, degrees, seats }))
    }

    /// `held_rung` is the mover's last rung, for hysteresis.
    fn cue(&self, mover: &Mover, aspect: f32, role: Role, aim: Aim, held_rung: Option<f32>) -> Cue {
        let Settings { pitch, voices, space, .. } = &self.settings;
        let Aim { steadied, shares: [x, y], is_routed, amplitude } = aim;
        let height = if space.elevation == ElevationModel::Pitch || is_routed { 1.0 - y } else { 0.5 };
        let rung = role.ladder.rung(height, held_rung, pitch.hysteresis);
        let note = role.ladder.note(rung);
        let azimuth_deg = (x - 0.5) * space.azimuth_span;
        let step = space.azimuth_step as f32;
        let apparent_m = space.size_at_1m / (mover.w * aspect * mover.h).sqrt();
        Cue {
            id: mover.id,
            steadied,
            height,
            rung,
            note,
            amplitude,
            vibrato: 0.0,
            is_in_a_world: role.world != World::None,
            has_own_ladder: !std::ptr::eq(role.ladder, &self.ladder),
            pluck_period_s: lerp(voices.pluck_slow_ms, voices.pluck_fast_ms, amplitude) / 1000.0,
            spectrum: self.voicing.spectrum(note, mover.luma).times(role.gain),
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

    /// A cue that belongs to no mover, such as an exercise's beacon, at this position in the range (0 to 1).
    /// Its pitch is `note`, or else that of the position.
    pub fn signal(&self, id: u32, shares: [f32; 2], note: Option<f32>, luma: f32, amplitude: f32) -> Cue {
        let mover = Mover { id, x: 0.0, y: 0.0, w: 0.0, h: 0.0, motion: amplitude, luma, body: None };
        let role = self.role(None, true);
        let steadied = role.range.place(shares);
        let within = motion_within(&mover, role.range, 1.0);
        let aim = Aim { steadied, shares: role.range.shares(steadied), is_routed: false, amplitude: within };
        let cue = self.cue(&mover, 1.0, role, aim, None);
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

/// The cue's own note, or that of a rung beside it which does not clash with the `others`.
/// The neighbour that it played `last` is preferred, so that it does not alternate between the two.
fn clear_note(ladder: &Ladder, cue: &Cue, others: &[f32], last: Option<f32>) -> f32 {
    let is_clear = |note: &f32| others.iter().all(|other| !CLASHING.contains(&(note - other).abs()));
    let beside = |step: isize| ladder.notes().get((cue.rung as usize).checked_add_signed(step)?).copied();
    let mut neighbours: Vec<f32> = [beside(1), beside(-1)].into_iter().flatten().collect();
    neighbours.sort_by_key(|&note| (Some(note) != last, others.contains(&note)));
    [cue.note].into_iter().chain(neighbours).find(is_clear).unwrap_or(cue.note)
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
