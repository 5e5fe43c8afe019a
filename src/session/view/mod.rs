//! What is drawn over the picture, in the window and in a written video alike.

pub mod overlay;
pub mod people;
pub mod picture;
pub mod skeleton;
mod world;

use std::collections::VecDeque;

use image::{GrayImage, RgbaImage};

pub use world::WorldView;

use crate::base::mover::{Mover, Movers};
use crate::base::units::note_name;
use crate::settings::{ElevationModel, Settings};
use crate::sound::mapping::{Cue, Mapping};

const TRAIL_S: f64 = 1.2;
/// Lighter forms of Okabe and Ito's colours, which people with colour blindness can tell apart.
const PALETTE: [[u8; 3]; 6] =
    [[255, 190, 70], [110, 200, 255], [70, 220, 170], [245, 150, 205], [250, 240, 110], [255, 135, 90]];
/// Of the black behind words, out of 255. Before a white wall it leaves every ink a contrast of 4.5 or more.
pub const PLATE_OPACITY: u8 = 210;
const MOVING_TINT: [u8; 3] = [120, 255, 230];

/// A mover with where it has been and what it plays.
#[derive(Clone, Debug)]
pub struct Marker {
    pub mover: Mover,
    pub cue: Cue,
    /// Time and place, oldest first.
    trail: VecDeque<(f64, [f32; 2])>,
    colour: usize,
}

impl Marker {
    pub fn colour(&self) -> [u8; 3] {
        PALETTE[self.colour % PALETTE.len()]
    }

    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn place(&self) -> [f32; 2] {
        self.cue.steadied
    }

    pub fn label(&self) -> String {
        note_name(self.cue.note)
    }

    /// As in "left hand", if it is a part of a body.
    pub fn part_name(&self) -> Option<String> {
        self.mover.body.map(|body| body.part.name().replace('_', " "))
    }

    /// A part of a body that is seen and silent. It is drawn as a thin ring, with no label.
    pub fn is_resting(&self) -> bool {
        self.mover.body.is_some() && self.mover.motion == 0.0
    }

    /// The trail's segments, each with a weight that rises from 0 at its tail to 1 at the mover.
    pub fn trail(&self) -> impl Iterator<Item = ([f32; 2], [f32; 2], f32)> {
        let now_s = self.trail.back().map_or(0.0, |point| point.0);
        self.trail
            .iter()
            .zip(self.trail.iter().skip(1))
            .map(move |(from, to)| (from.1, to.1, (1.0 - (now_s - to.0) / TRAIL_S) as f32))
    }
}

/// Brings `markers` up to this frame. A newcomer gets the first colour that is free.
pub fn update_markers(markers: &mut Vec<Marker>, movers: &Movers, cues: &[Cue]) {
    markers.retain(|marker| movers.list.iter().any(|mover| mover.id == marker.mover.id));
    for (&mover, &cue) in movers.list.iter().zip(cues) {
        let at = markers.iter().position(|marker| marker.mover.id == mover.id).unwrap_or_else(|| {
            let colour = (0..).find(|colour| markers.iter().all(|marker| marker.colour != *colour)).unwrap_or(0);
            markers.push(Marker { mover, cue, trail: VecDeque::new(), colour });
            markers.len() - 1
        });
        let marker = &mut markers[at];
        marker.mover = mover;
        marker.cue = cue;
        marker.trail.retain(|point| movers.time_s - point.0 < TRAIL_S);
        marker.trail.push_back((movers.time_s, cue.steadied));
    }
}

/// One note's share of the picture's height.
pub struct Band {
    pub top: f32,
    pub bottom: f32,
    pub note: f32,
    /// It is the note on which the scale starts, in some octave.
    pub is_root: bool,
}

/// From the lowest note up. A continuous scale is marked in semitones. There are none unless height chooses the note.
pub fn bands(mapping: &Mapping) -> Vec<Band> {
    let Settings { picture, music, space, .. } = &mapping.settings;
    if picture.is_heard() || !music.world.has_a_ladder() || space.elevation != ElevationModel::Pitch {
        return Vec::new();
    }
    let ladder = &mapping.ladder;
    let pitch = &mapping.settings.pitch;
    let notes: Vec<f32> = if ladder.is_continuous() {
        (pitch.low..=pitch.high).map(|note| note as f32).collect()
    } else {
        ladder.notes().into()
    };
    let y = |rung: f32| {
        mapping
            .settings
            .mapping
            .range
            .place([0.0, (1.0 - rung / (notes.len() as f32 - 1.0).max(0.001)).clamp(0.0, 1.0)])[1]
    };
    let band = |(rung, &note): (usize, &f32)| Band {
        top: y(rung as f32 + 0.5),
        bottom: y(rung as f32 - 0.5),
        note,
        is_root: (note - pitch.root as f32 + 0.01).rem_euclid(12.0) < 0.02,
    };
    notes.iter().enumerate().map(band).collect()
}

#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub fn nearest_band(bands: &[Band], note: f32) -> Option<usize> {
    let above = bands.partition_point(|band| band.note < note);
    (above.saturating_sub(1)..(above + 1).min(bands.len()))
        .min_by(|&a, &b| (bands[a].note - note).abs().total_cmp(&(bands[b].note - note).abs()))
}

/// Tints the picture where `mask`, which may be smaller, is set.
pub fn tint(picture: &mut RgbaImage, mask: &GrayImage) {
    let (width, height) = picture.dimensions();
    let scale = |cell: u32, cells: u32, pixels: u32| cell * pixels / cells..(cell + 1) * pixels / cells;
    for (column, row, _) in mask.enumerate_pixels().filter(|(_, _, cell)| cell.0[0] > 0) {
        for y in scale(row, mask.height(), height) {
            for x in scale(column, mask.width(), width) {
                let pixel = &mut picture.get_pixel_mut(x, y).0;
                for (channel, tint) in pixel.iter_mut().zip(MOVING_TINT) {
                    *channel = *channel - *channel / 4 + tint / 4;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_marked_only_where_height_chooses_them() {
        let count = |preset, changes: &[&str]| bands(&Mapping::new(&Settings::of(preset, changes)).unwrap()).len();
        assert_eq!(count("default", &[]), 29);
        assert_eq!([count("drums", &[]), count("scan", &[]), count("default", &["space.elevation=pinna"])], [0; 3]);
    }
}
