//! How much each cell's colour differs from the room's.
//!
//! Light can fool this, so it never finds a mover. It only sharpens the outline of one that detail has found.

use multiversion::multiversion;

use crate::sensing::vision::grid::TINY;
use crate::sensing::vision::grid_frame::GridFrame;

/// The empty room's colours, and how far this frame is from them.
pub struct Silhouette {
    room: [Vec<f32>; 3],
    /// In levels, summed over the planes.
    pub contrast: Vec<f32>,
}

impl Silhouette {
    pub fn new(first: &GridFrame) -> Self {
        Self { room: first.planes.clone(), contrast: vec![0.0; first.grid.cells()] }
    }

    /// `gain` is the change of light since the last frame. `absorbed` is how far each cell of the room follows this frame.
    pub fn update(&mut self, frame: &GridFrame, gain: f32, absorbed: &[f32]) {
        self.contrast.fill(0.0);
        for (plane, room) in frame.planes.iter().zip(&mut self.room).take(if frame.coloured { 3 } else { 1 }) {
            compare(plane, room, gain, absorbed, &mut self.contrast);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn compare(plane: &[f32], room: &mut [f32], gain: f32, absorbed: &[f32], contrast: &mut [f32]) {
    for (((&cell, room), &absorbed), contrast) in plane.iter().zip(room).zip(absorbed).zip(contrast) {
        let difference = cell - *room * gain;
        *contrast += difference.abs();
        *room = cell + TINY - difference * (1.0 - absorbed);
    }
}
