//! Draws the track over a picture, for the video that `render --video` writes.

use ab_glyph::FontRef;
use anyhow::Result;
use image::{Rgba, RgbaImage};
use imageproc::drawing::{Blend, draw_antialiased_line_segment_mut, draw_filled_circle_mut, draw_filled_rect_mut};
use imageproc::drawing::{draw_hollow_circle_mut, draw_hollow_rect_mut, draw_text_mut, text_size};
use imageproc::pixelops::interpolate;
use imageproc::rect::Rect;

use super::skeleton::Segment;
use super::{Band, Marker, PLATE_OPACITY};
use crate::base::units::note_name;

const SKELETON_OPACITY: f32 = 0.7;
/// It shows the skeleton before a white wall.
const SHADOW: Rgba<u8> = Rgba([70, 70, 70, 255]);
const SHADOW_OFFSET: (i32, i32) = (-1, -1);
/// In picture heights.
const RESTING_RADIUS: f32 = 0.014;
/// A line that is drawn at each of these offsets is two pixels wide.
const THICK: [(i32, i32); 3] = [(0, 0), (1, 0), (0, 1)];

/// What is needed to draw on each picture of one video.
pub struct Overlay {
    font: FontRef<'static>,
    bands: Vec<Band>,
}

impl Overlay {
    pub fn new(bands: Vec<Band>) -> Result<Self> {
        Ok(Self { font: FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR)?, bands })
    }

    pub fn draw(&self, picture: RgbaImage, skeleton: &[Segment], markers: &[Marker]) -> RgbaImage {
        let (width, height) = (picture.width() as f32, picture.height() as f32);
        let pixel = |[x, y]: [f32; 2]| ((x * width) as i32, (y * height) as i32);
        let mut canvas = Blend(picture);
        for band in self.bands.iter().filter(|band| band.is_root) {
            let (_, y) = pixel([0.0, 0.5 * (band.top + band.bottom)]);
            draw_filled_rect_mut(&mut canvas, Rect::at(0, y).of_size(width as u32, 1), Rgba([255, 255, 255, 60]));
            self.label(&mut canvas, (2, y - 8), height / 36.0, &note_name(band.note), [230; 3]);
        }
        for segment in skeleton {
            let offsets = if segment.is_finger { &THICK[..1] } else { &THICK[..] };
            let light = offsets.iter().map(|&offset| (offset, Rgba([255; 4])));
            for ((dx, dy), ink) in [(SHADOW_OFFSET, SHADOW)].into_iter().chain(light) {
                let [from, to] = segment.ends.map(pixel).map(|(x, y)| (x + dx, y + dy));
                draw_antialiased_line_segment_mut(&mut canvas.0, from, to, ink, |a, b, w| {
                    interpolate(a, b, w * SKELETON_OPACITY)
                });
            }
        }
        for marker in markers {
            let [r, g, b] = marker.colour();
            let mover = marker.mover;
            let colour = Rgba([r, g, b, 255]);
            for (from, to, weight) in marker.trail() {
                for (dx, dy) in THICK {
                    let ends = [from, to].map(pixel).map(|(x, y)| (x + dx, y + dy));
                    draw_antialiased_line_segment_mut(&mut canvas.0, ends[0], ends[1], colour, |a, b, w| {
                        interpolate(a, b, w * weight)
                    });
                }
            }
            let (x, y) = pixel([mover.x, mover.y]);
            if marker.is_resting() {
                draw_hollow_circle_mut(&mut canvas.0, (x, y), (height * RESTING_RADIUS) as i32, colour);
                continue;
            }
            let (left, top) = pixel([mover.x - mover.w / 2.0, mover.y - mover.h / 2.0]);
            let outline = Rect::at(left, top).of_size((mover.w * width) as u32 + 1, (mover.h * height) as u32 + 1);
            draw_hollow_rect_mut(&mut canvas, outline, Rgba([r, g, b, 170]));
            let name = marker.part_name().unwrap_or_else(|| format!("#{}", mover.id));
            let text = if self.bands.is_empty() { name } else { format!("{} {name}", marker.label()) };
            let radius = (height * (0.006 + 0.014 * mover.motion)) as i32;
            draw_filled_circle_mut(&mut canvas.0, (x, y), radius, colour);
            self.label(&mut canvas, (x + radius + 4, y - radius), height / 28.0, &text, marker.colour());
        }
        canvas.0
    }

    /// Text on a dark plate, moved in from the edges if need be.
    fn label(&self, canvas: &mut Blend<RgbaImage>, (x, y): (i32, i32), size: f32, text: &str, [r, g, b]: [u8; 3]) {
        let (width, height) = (text_size(size, &self.font, text).0 + 6, size as u32 + 2);
        let inside = |at: i32, length: u32, limit: u32| at.min(limit as i32 - length as i32).max(0);
        let (x, y) = (inside(x, width, canvas.0.width()), inside(y, height, canvas.0.height()));
        draw_filled_rect_mut(canvas, Rect::at(x, y).of_size(width, height), Rgba([0, 0, 0, PLATE_OPACITY]));
        draw_text_mut(&mut canvas.0, Rgba([r, g, b, 255]), x + 3, y + 1, size, &self.font, text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::Part;
    use crate::base::mover::{Mover, Movers};
    use crate::sound::mapping::Cue;

    fn drawn(skeleton: &[Segment], movers: &[Mover]) -> RgbaImage {
        let mut markers = Vec::new();
        crate::session::view::update_markers(&mut markers, &Movers::of(0.0, movers), &[Cue::default()]);
        Overlay::new(Vec::new()).unwrap().draw(
            RgbaImage::from_pixel(640, 480, Rgba([0, 0, 0, 255])),
            skeleton,
            &markers,
        )
    }

    #[test]
    fn a_limb_is_drawn_between_its_ends_even_if_it_leaves_the_picture() {
        let picture = drawn(&[Segment { ends: [[0.5, 0.5], [1.2, 0.5]], is_finger: false }], &[]);
        assert!(picture[(600, 240)].0[0] > 150 && picture[(300, 240)].0[0] == 0);
    }

    #[test]
    fn a_notes_name_stands_out_from_a_white_wall() {
        let overlay = Overlay::new(vec![Band { top: 0.4, bottom: 0.6, note: 60.0, is_root: true }]).unwrap();
        let picture = overlay.draw(RgbaImage::from_pixel(1280, 720, Rgba([255; 4])), &[], &[]);
        let greys = (4..24).flat_map(|x| (353..359).map(move |y| (x, y))).map(|at| picture[at].0[0]);
        let contrast = crate::testing::measure::contrast(greys);
        assert!(contrast > 7.0, "{contrast}");
    }

    #[test]
    fn a_resting_hand_is_drawn_with_far_less_ink() {
        let ink = |motion| {
            let picture = drawn(&[], &[Mover { motion, ..Mover::part(Part::LeftHand, 0.5, 0.5) }]);
            picture.pixels().filter(|pixel| pixel.0[0] > 0).count()
        };
        assert!(ink(0.0) > 0 && 5 * ink(0.0) < ink(0.1));
    }
}
