//! Looks at the whole picture, and follows nothing.

mod difference;
mod shrink;

use image::RgbImage;

use super::follower::Context;
use crate::base::glance::{Glance, SCAN_COLUMNS, SCAN_ROWS};
use crate::sensing::source::Frame;
use crate::settings::{Area, PictureMode, WholePicture};
use difference::Difference;

/// The middle column is this share of the width, so that the sensor's noise does not choose its colours.
const COLUMN_WIDTH: f32 = 0.008;
const COLUMN_ROWS: usize = 256;

/// Takes from each frame what `picture.mode` needs.
#[derive(Default)]
pub struct Viewer {
    pub settings: WholePicture,
    difference: Difference,
}

impl Viewer {
    /// `None` when movers are heard.
    pub fn glance(&mut self, frame: &Frame, context: &Context) -> Option<Glance> {
        let middle = |width: f32, height: f32| Area {
            left: 0.5 - width / 2.0,
            top: 0.5 - height / 2.0,
            right: 0.5 + width / 2.0,
            bottom: 0.5 + height / 2.0,
        };
        match self.settings.mode {
            PictureMode::None => None,
            PictureMode::Scan => {
                let side = self.settings.zoom.recip();
                let colours = shrink::colours(frame, middle(side, side), [SCAN_COLUMNS, SCAN_ROWS]);
                RgbImage::from_raw(SCAN_COLUMNS as u32, SCAN_ROWS as u32, colours.into_flattened()).map(Glance::Whole)
            }
            PictureMode::Motiongram => Some(Glance::Motion(self.difference.rows(frame, context))),
            PictureMode::Journey => {
                Some(Glance::Column(shrink::colours(frame, middle(COLUMN_WIDTH, 1.0), [1, COLUMN_ROWS])))
            }
        }
    }

    /// The next frame is of another room, or another time.
    pub fn forget(&mut self) {
        self.difference = Difference::default();
    }
}
