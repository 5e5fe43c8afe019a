//! How much each cell's colour differs from the room's.
//!
//! A change of light looks the same, so this never finds a mover. It only outlines and describes one that has been
//! found.

use multiversion::multiversion;

use crate::sensing::vision::grid::{Bounds, TINY};
use crate::sensing::vision::grid_frame::GridFrame;

/// The share by which the room's colours follow each frame even under a thing. Without it, errors of gain would add up
/// for weeks behind a fan.
const COVERED_SHARE: f32 = 0.0005;

/// The empty room's colours, and how far this frame is from them.
pub struct Silhouette {
    pub room: [Vec<f32>; 3],
    /// In levels, summed over the planes.
    pub contrast: Vec<f32>,
    /// 1 under the things that hide the room.
    covered: Vec<u8>,
}

fn channels(frame: &GridFrame) -> usize {
    if frame.coloured { 3 } else { 1 }
}

impl Silhouette {
    pub fn new(first: &GridFrame) -> Self {
        let cells = first.grid.cells();
        Self { room: first.planes.clone(), contrast: vec![0.0; cells], covered: vec![0; cells] }
    }

    /// `gain` is the change of light since the last frame.
    pub fn compare(&mut self, frame: &GridFrame, gain: f32) {
        self.contrast.fill(0.0);
        for (plane, room) in frame.planes.iter().zip(&mut self.room).take(channels(frame)) {
            compare(plane, room, gain, &mut self.contrast);
        }
    }

    /// The room follows each cell of this frame by its share of `absorbed`, but not under the `things`: their plain
    /// middles change no detail, and would be taken for the room.
    pub fn absorb(&mut self, frame: &GridFrame, absorbed: &[f32], things: impl Iterator<Item = Bounds>) {
        frame.grid.mark(&mut self.covered, things);
        for (plane, room) in frame.planes.iter().zip(&mut self.room).take(channels(frame)) {
            absorb(plane, room, absorbed, &self.covered);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn compare(plane: &[f32], room: &mut [f32], gain: f32, contrast: &mut [f32]) {
    for ((&cell, room), contrast) in plane.iter().zip(room).zip(contrast) {
        *room *= gain;
        *contrast += (cell - *room).abs();
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn absorb(plane: &[f32], room: &mut [f32], absorbed: &[f32], covered: &[u8]) {
    for (((&cell, room), &absorbed), &covered) in plane.iter().zip(room).zip(absorbed).zip(covered) {
        *room += (cell + TINY - *room) * if covered == 0 { absorbed } else { COVERED_SHARE };
    }
}
