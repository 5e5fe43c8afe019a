//! What the stage takes from one frame of a source: its picture, or the shadows in it. Neither is ever stored.

use std::sync::Arc;

use image::imageops::{self, FilterType};
use image::{GrayImage, RgbaImage};
use imageproc::filter::box_filter;

use crate::base::units::{approach, lerp};
use crate::sensing::vision::Tracker;
use crate::settings::Look;

const MOVING_TINT: [u8; 3] = [120, 255, 230];
/// A smaller silhouette is enlarged to this many rows before it is smoothed, so that its cells do not show.
const SHADOW_ROWS: u32 = 240;
/// The light round a shadow is kept at this fraction of its size.
const HALO_SHRINK: u32 = 4;
/// The time constants with which a shadow comes and goes, which calm its edge, and with which its light lingers.
const SHADOW_S: [f32; 2] = [0.025, 0.045];
const HALO_S: [f32; 2] = [0.08, 0.7];

/// Both are 255 where they are full, and cover the source's picture.
#[derive(Clone)]
pub struct Shadow {
    pub shape: Arc<GrayImage>,
    /// The shape, much blurred, and where it has just been.
    pub halo: Arc<GrayImage>,
}

/// It has only what its look shows.
#[derive(Clone, Default)]
pub struct Shot {
    /// Tinted where it moves.
    pub picture: Option<Arc<RgbaImage>>,
    pub shadow: Option<Shadow>,
}

/// Makes the shots of one source.
#[derive(Default)]
pub struct Shooter {
    /// The last shadow, and its time.
    last: Option<(Shadow, f64)>,
}

impl Shooter {
    /// `tracker` has just followed the frame of this time. See [`Tracker::silhouette`] for `most_bodies`.
    pub fn shoot(
        &mut self,
        look: Look,
        time_s: f64,
        tracker: &mut Tracker,
        most_bodies: usize,
        picture: impl FnOnce() -> RgbaImage,
    ) -> Shot {
        let last = self.last.take();
        match look {
            Look::Camera => {
                let mut picture = picture();
                if let Some(evidence) = tracker.evidence() {
                    tint(&mut picture, &evidence);
                }
                Shot { picture: Some(Arc::new(picture)), shadow: None }
            }
            Look::Shadow => {
                let shadow = tracker.silhouette(most_bodies).map(|shape| Shadow::after(last, shape, time_s));
                self.last = shadow.clone().map(|shadow| (shadow, time_s));
                Shot { picture: None, shadow }
            }
            Look::Light => Shot::default(),
        }
    }
}

impl Shadow {
    /// `last` is the shadow before, with its time.
    pub fn after(last: Option<(Self, f64)>, mut shape: GrayImage, time_s: f64) -> Self {
        let enlargement = SHADOW_ROWS / shape.width().min(shape.height()).max(1);
        if enlargement > 1 {
            let (width, height) = (enlargement * shape.width(), enlargement * shape.height());
            shape = box_filter(&imageops::resize(&shape, width, height, FilterType::Nearest), 2, 2);
        }
        let mut shape = box_filter(&box_filter(&shape, 1, 1), 1, 1);
        let [width, height] = [shape.width(), shape.height()].map(|side| side.div_ceil(HALO_SHRINK));
        let mut halo = box_filter(&box_filter(&imageops::thumbnail(&shape, width, height), 2, 2), 2, 2);
        if let Some((last, last_s)) = last.filter(|(last, _)| last.shape.dimensions() == shape.dimensions()) {
            let elapsed_s = (time_s - last_s).max(0.0) as f32;
            ease(&mut shape, &last.shape, elapsed_s, SHADOW_S);
            ease(&mut halo, &last.halo, elapsed_s, HALO_S);
        }
        Self { shape: Arc::new(shape), halo: Arc::new(halo) }
    }
}

/// Holds `new` back towards `last`, with one time constant where it rises and another where it falls.
fn ease(new: &mut GrayImage, last: &GrayImage, elapsed_s: f32, time_constants_s: [f32; 2]) {
    let [rise, fall] = time_constants_s.map(|time_constant_s| approach(elapsed_s, time_constant_s));
    for (new, &last) in new.iter_mut().zip(last.iter()) {
        // Each is rounded towards where it is going, so that it gets there.
        let (share, rounding) = if *new > last { (rise, 0.99) } else { (fall, 0.0) };
        *new = (lerp(last.into(), (*new).into(), share) + rounding) as u8;
    }
}

/// Tints the picture where `mask`, which may be smaller, is set.
fn tint(picture: &mut RgbaImage, mask: &GrayImage) {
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
