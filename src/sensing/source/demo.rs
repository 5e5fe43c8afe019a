//! The built-in scene: a pale glove and a dark one, conducting in a room. It only draws pictures;
//! vision finds the gloves as it would find real hands.

use std::f32::consts::TAU;

use anyhow::Result;

use super::canvas::{Canvas, Place};
use super::{Frame, Video};
use crate::base::units::lerp;

const WIDTH: usize = 640;
const HEIGHT: usize = 480;
const FRAMES_PER_S: f64 = 30.0;
/// The dance repeats after this long.
const CYCLE_S: f64 = 12.0;

/// A video that is drawn as it is read, for when there is no camera.
pub struct Demo {
    room: Canvas,
    canvas: Canvas,
    frames: u64,
    duration_s: Option<f64>,
}

impl Demo {
    /// How much of it is written when it is asked for as a file.
    pub const CLIP_S: f64 = 10.0;

    /// Without a duration it never ends.
    pub fn new(duration_s: Option<f64>) -> Self {
        let room = draw_room();
        Self { canvas: room.clone(), room, frames: 0, duration_s }
    }
}

impl Video for Demo {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let time_s = self.frames as f64 / FRAMES_PER_S;
        if self.duration_s.is_some_and(|end_s| time_s >= end_s) {
            return Ok(None);
        }
        self.frames += 1;
        let turn = (time_s / CYCLE_S).fract() as f32 * TAU;
        self.canvas.copy_from(&self.room);
        // Each hurries and lingers, so that loudness and rhythm change too.
        let pale = 3.0 * turn + 0.35 * (4.0 * turn).sin();
        draw_glove(
            &mut self.canvas,
            [1.0 + 0.2 * pale.sin(), 0.42 - 0.25 * (pale + turn + 0.6).sin()],
            0.4 * pale.sin(),
            [250, 238, 214],
        );
        let dark = 2.0 * turn + 0.5 * (2.0 * turn).sin();
        draw_glove(
            &mut self.canvas,
            [0.33 + 0.19 * dark.cos(), 0.6 + 0.2 * (2.0 * dark).sin()],
            0.3 * dark.cos(),
            [112, 24, 34],
        );
        self.canvas.frame(time_s).map(Some)
    }

    fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    fn frames_per_s(&self) -> f64 {
        FRAMES_PER_S
    }
}

fn draw_room() -> Canvas {
    let mut room = Canvas::new(WIDTH, HEIGHT, |[x, y]| {
        let glow = (1.0 - 0.8 * (x - 0.67).hypot(y - 0.25)).max(0.0);
        let (dim, lit) = if y < 0.87 {
            ([66.0, 84.0, 104.0], [122.0, 142.0, 158.0])
        } else {
            ([92.0, 76.0, 66.0], [150.0, 124.0, 100.0])
        };
        [0, 1, 2].map(|c| lerp(dim[c], lit[c], glow) as u8)
    });
    // A lamp on its cord, and a plant in its pot.
    room.stroke([0.667, 0.0], [0.667, 0.1], 0.003, [52, 60, 72]);
    room.stroke([0.667, 0.125], [0.667, 0.125], 0.035, [236, 214, 160]);
    for leaf in -2..=2i8 {
        let lean = f32::from(leaf);
        room.stroke(
            [0.667 + 0.008 * lean, 0.81],
            [0.667 + 0.034 * lean, 0.66 + 0.018 * lean * lean],
            0.011,
            [74, 122, 96],
        );
    }
    room.stroke([0.667, 0.84], [0.667, 0.875], 0.04, [168, 112, 86]);
    room
}

fn draw_glove(canvas: &mut Canvas, [x, y]: Place, tilt: f32, rgb: [u8; 3]) {
    let (sin, cos) = tilt.sin_cos();
    let at = |right: f32, up: f32| [x + right * cos + up * sin, y + right * sin - up * cos];
    canvas.stroke(at(0.0, -0.025), at(0.0, -0.01), 0.042, rgb);
    for (root, tip, length) in
        [(-0.03, -0.042, 0.062), (-0.01, -0.014, 0.078), (0.01, 0.014, 0.074), (0.03, 0.042, 0.052)]
    {
        canvas.stroke(at(root, 0.0), at(tip, length), 0.0115, rgb);
    }
    canvas.stroke(at(-0.03, -0.035), at(-0.07, 0.0), 0.013, rgb);
}
