//! The picture as one scan plays it: in sixteen greys (Meijer, 1992), or in five colours (Abboud and others, 2014).

use image::RgbImage;

use crate::base::glance::{Hsv, SCAN_COLUMNS, SCAN_ROWS};
use crate::base::units::db_to_gain;
use crate::settings::WholePicture;

const COLOUR_COLUMNS: usize = 40;
pub const COLOUR_ROWS: usize = 24;
/// The brightest of the sixteen greys.
const WHITE: u8 = 15;
/// The step in level from one grey to the next.
const DB_A_GREY: f32 = 2.0;
/// In a colour scan, a pixel that is darker than this grey is black.
const DARKEST_INK: u8 = 3;
/// In a colour scan, a pixel with less saturation than this is white.
const LEAST_SATURATION: f32 = 0.3;
/// A coloured cell is black only if this share of it is, so that a thin line is heard.
const BLACK_SHARE: f32 = 0.85;

/// The colours that have an instrument.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ink {
    #[default]
    White,
    Red,
    Yellow,
    Green,
    Blue,
}

impl Ink {
    pub const ALL: [Self; 5] = [Self::White, Self::Red, Self::Yellow, Self::Green, Self::Blue];

    fn of(colour: Hsv) -> Self {
        match colour.hue_deg {
            _ if colour.saturation < LEAST_SATURATION => Self::White,
            25.0..75.0 => Self::Yellow,
            75.0..170.0 => Self::Green,
            170.0..295.0 => Self::Blue,
            _ => Self::Red,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    /// 0 is black, and 15 is as bright as can be.
    pub grey: u8,
    pub ink: Ink,
}

impl Cell {
    pub fn gain(self) -> f32 {
        if self.grey == 0 { 0.0 } else { db_to_gain(-DB_A_GREY * f32::from(WHITE - self.grey)) }
    }

    #[cfg(feature = "window")]
    pub fn rgb(self) -> [u8; 3] {
        let shares = match self.ink {
            Ink::White => [17, 17, 17],
            Ink::Red => [17, 2, 2],
            Ink::Yellow => [17, 16, 0],
            Ink::Green => [0, 15, 3],
            Ink::Blue => [2, 7, 17],
        };
        shares.map(|share| share * self.grey)
    }
}

pub struct Snapshot {
    pub rows: usize,
    /// Column after column from the left, each from the bottom up.
    pub cells: Vec<Cell>,
}

impl Snapshot {
    pub fn black(in_colour: bool) -> Self {
        let [columns, rows] = if in_colour { [COLOUR_COLUMNS, COLOUR_ROWS] } else { [SCAN_COLUMNS, SCAN_ROWS] };
        Self { rows, cells: vec![Cell::default(); columns * rows] }
    }

    pub fn columns(&self) -> usize {
        self.cells.len() / self.rows
    }

    /// `picture` has a grey scan's size.
    pub fn of(picture: &RgbImage, settings: &WholePicture) -> Self {
        let colours = adjusted(picture, settings);
        let mut snapshot = Self::black(settings.colour);
        let [columns, rows] = [snapshot.columns(), snapshot.rows];
        for (at, cell) in snapshot.cells.iter_mut().enumerate() {
            let [x, y] = [at / rows, rows - 1 - at % rows];
            *cell = if settings.colour {
                let across = x * SCAN_COLUMNS / columns..(x + 1) * SCAN_COLUMNS / columns;
                let down = y * SCAN_ROWS / rows..(y + 1) * SCAN_ROWS / rows;
                commonest(down.flat_map(|y| &colours[y * SCAN_COLUMNS..][across.clone()]))
            } else {
                Cell { grey: grey_of(luma(colours[y * SCAN_COLUMNS + x])), ink: Ink::White }
            };
        }
        snapshot
    }
}

fn luma([r, g, b]: [f32; 3]) -> f32 {
    0.299 * r + 0.587 * g + 0.114 * b
}

fn grey_of(level: f32) -> u8 {
    (level + 0.5) as u8 / 16
}

/// The picture's pixels, inverted and with their contrast raised, as the settings say.
fn adjusted(picture: &RgbImage, settings: &WholePicture) -> Vec<[f32; 3]> {
    let mut colours: Vec<[f32; 3]> = picture.pixels().map(|pixel| pixel.0.map(f32::from)).collect();
    if settings.negative {
        for colour in &mut colours {
            // In colour only light and dark change places, so that red ink on paper is still red.
            let [r, g, b] = *colour;
            let lift = 255.0 - r.max(g).max(b) - r.min(g).min(b);
            *colour = colour.map(|level| if settings.colour { level + lift } else { 255.0 - level });
        }
    }
    if settings.contrast > 1.0 {
        let mean = colours.iter().copied().map(luma).sum::<f32>() / colours.len() as f32;
        for level in colours.as_flattened_mut() {
            *level = (mean + settings.contrast * (*level - mean)).clamp(0.0, 255.0);
        }
    }
    colours
}

/// The cell for these pixels: the ink with the greatest total brightness, at the mean brightness of its own pixels.
fn commonest<'a>(colours: impl Iterator<Item = &'a [f32; 3]>) -> Cell {
    let mut tallies = [(0u32, 0u32); Ink::ALL.len()];
    let mut pixels = 0.0;
    for &colour in colours {
        let colour = Hsv::of(colour);
        let grey = grey_of(255.0 * colour.value);
        pixels += 1.0;
        if grey >= DARKEST_INK {
            let (light, count) = &mut tallies[Ink::of(colour) as usize];
            *light += u32::from(grey);
            *count += 1;
        }
    }
    let inked: u32 = tallies.iter().map(|(_, count)| count).sum();
    match Ink::ALL.into_iter().zip(tallies).max_by_key(|(_, (light, _))| *light) {
        Some((ink, (light, count))) if inked as f32 > (1.0 - BLACK_SHARE) * pixels => {
            Cell { grey: (light / count) as u8, ink }
        }
        _ => Cell::default(),
    }
}
