//! Takes a person's looks from the picture, inside their landmarks and as they would be in the room's usual light.

use glam::{Vec2, Vec3};

use super::identity::{Looks, Region};
use super::picture::Picture;
use crate::base::body::point;
use crate::base::units::approach;
use crate::sensing::landmarks::Body;

/// The light is judged on a grid with this many cells along each side.
const CELLS: usize = 9;
/// The room's usual colours are learnt over this long, which is far longer than anybody takes to pass.
const ROOM_S: f32 = 30.0;
/// Levels that are added to a cell, so that the noise in black is no change of light.
const DARK_LEVELS: f32 = 4.0;

/// Samples along a region, and across it.
const ALONG: usize = 6;
const ACROSS: usize = 4;
/// In shoulder widths: the spacing of the samples, and the half widths of a limb, of hair and of a trunk from the side.
const SPACING: f32 = 0.08;
const LIMB: f32 = 0.06;
const HAIR: f32 = 0.12;
const SIDE_ON_TRUNK: f32 = 0.14;
/// A trunk is sampled to this share of the shoulders' width on either side, which keeps the background out.
const TRUNK_SHARE: f32 = 0.32;
const LEAST_VISIBILITY: f32 = 0.5;

/// How much a lamp or the camera's exposure has changed the whole picture.
#[derive(Default)]
pub struct Light {
    /// The logarithms of each cell's usual red, green and blue.
    room: Vec<Vec3>,
    /// The logarithms of the present gains.
    change: Vec3,
}

impl Light {
    /// The change is the median over the cells, so people who move about do not count.
    pub fn read(&mut self, picture: &Picture, elapsed_s: f32) {
        let level = picture.level_for(1.0 / CELLS as f32);
        let cell = |at: usize| {
            let shares = (Vec2::new((at % CELLS) as f32, (at / CELLS) as f32) + 0.5) / CELLS as f32;
            (level.colour(shares * Vec2::new(picture.aspect, 1.0)) + DARK_LEVELS).map(f32::ln)
        };
        let cells: Vec<Vec3> = (0..CELLS * CELLS).map(cell).collect();
        if self.room.is_empty() {
            self.room.clone_from(&cells);
        }
        for channel in 0..3 {
            let mut changes: Vec<f32> =
                cells.iter().zip(&self.room).map(|(now, usual)| now[channel] - usual[channel]).collect();
            self.change[channel] = *changes.select_nth_unstable_by(cells.len() / 2, f32::total_cmp).1;
        }
        for (usual, now) in self.room.iter_mut().zip(cells) {
            *usual = usual.lerp(now, approach(elapsed_s, ROOM_S));
        }
    }
}

pub fn looks_of(body: &Body, picture: &Picture, light: &Light) -> Looks {
    let size = body.size();
    let level = picture.level_for(SPACING * size);
    let gains = (-light.change).exp();
    // A strip that lies mostly outside the picture gives nothing.
    let strip = |from: Vec2, to: Vec2, half_width: f32| {
        let across = (to - from).normalize_or_zero().perp() * half_width;
        let place = |at: usize| {
            let along = ((at / ACROSS) as f32 + 0.5) / ALONG as f32;
            from.lerp(to, along) + across * (2.0 * (at % ACROSS) as f32 / (ACROSS - 1) as f32 - 1.0)
        };
        let places = (0..ALONG * ACROSS).map(place).filter(|&place| picture.contains(place));
        let colours: Vec<[f32; 3]> = places.map(|place| (level.colour(place) * gains).into()).collect();
        if 2 * colours.len() < ALONG * ACROSS { Vec::new() } else { colours }
    };
    let limbs = |tops: [usize; 2], ends: [usize; 2]| -> Vec<[f32; 3]> {
        let seen = (0..2).filter(|&side| body.visibilities[ends[side]] >= LEAST_VISIBILITY);
        seen.flat_map(|side| strip(body.points[tops[side]], body.points[ends[side]], LIMB * size)).collect()
    };
    let chest = body.chest();
    let hips = body.middle_of(point::HIPS);
    let trunk = (TRUNK_SHARE * body.shoulder_width()).max(SIDE_ON_TRUNK * size);
    let ears = body.middle_of(point::EARS);
    let up = (ears - chest).normalize_or_zero() * size;

    let mut looks = Looks::default();
    looks.set(Region::Chest, &strip(chest, chest.midpoint(hips), trunk));
    looks.set(Region::Belly, &strip(chest.midpoint(hips), hips, trunk));
    looks.set(Region::UpperArms, &limbs(point::SHOULDERS, point::ELBOWS));
    looks.set(Region::Hair, &strip(ears + HAIR * up, ears + 3.0 * HAIR * up, HAIR * size));
    looks.set(Region::Thighs, &limbs(point::HIPS, point::KNEES));
    looks
}
