//! What is taken from a frame when the whole picture is heard. It is never stored.

use image::RgbImage;

/// A scan's columns, and its rows. The motiongram is played on as many sines.
pub const SCAN_COLUMNS: usize = 176;
pub const SCAN_ROWS: usize = 64;

/// Rows run from the top down.
#[derive(Clone, Debug, PartialEq)]
pub enum Glance {
    /// All that a scan covers, at its size.
    Whole(RgbImage),
    /// A whole number of rows for each of a scan's.
    Motion(Vec<RowMotion>),
    /// The colours down the middle.
    Column(Vec<[u8; 3]>),
}

/// What has changed in one row since the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RowMotion {
    /// The row's mean difference, where white from black is 255.
    pub levels: f32,
    /// Where it is on the whole, from 0 to 1, after mirroring.
    pub x: f32,
}

/// A colour as people name it.
#[derive(Clone, Copy)]
pub struct Hsv {
    pub hue_deg: f32,
    /// Both from 0 to 1.
    pub saturation: f32,
    pub value: f32,
}

impl Hsv {
    /// Each of the three runs from 0 to 255.
    pub fn of([r, g, b]: [f32; 3]) -> Self {
        let most = r.max(g).max(b);
        let spread = (most - r.min(g).min(b)).max(1e-3);
        let sixths = if most == r {
            (g - b) / spread
        } else if most == g {
            2.0 + (b - r) / spread
        } else {
            4.0 + (r - g) / spread
        };
        let hue_deg = 60.0 * if sixths < 0.0 { sixths + 6.0 } else { sixths };
        Self { hue_deg, saturation: spread / most.max(1.0), value: most / 255.0 }
    }

    /// The shorter way round.
    pub fn degrees_from(self, hue_deg: f32) -> f32 {
        let apart = (self.hue_deg - hue_deg).abs();
        apart.min(360.0 - apart)
    }
}
