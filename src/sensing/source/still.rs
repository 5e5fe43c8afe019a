//! A still picture, as a video of one frame or of that frame for ever.

use std::path::Path;

use anyhow::{Result, anyhow};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbaImage};

use super::frame::{Frame, Plane, Range, check_size, from_rgb};
use super::video::Video;

/// How often a picture that is held is given again, so that a change of settings is soon heard.
const FRAMES_PER_S: f64 = 10.0;
/// A larger one is first made smaller, since nothing here looks at more.
const LONGEST_SIDE: u32 = 2048;

pub struct Still {
    size: (usize, usize),
    /// Y', Cb and Cr, interleaved and at full range.
    samples: Vec<u8>,
    pixel_aspect: f32,
    frames_given: u64,
    is_held: bool,
}

impl Still {
    /// By its name. A stream of JPEGs begins as one picture does, and has another.
    pub fn can_open(path: &Path) -> bool {
        let is_known = |format| [ImageFormat::Png, ImageFormat::Jpeg].contains(&format);
        let begins_so = || ImageReader::open(path).ok()?.with_guessed_format().ok()?.format();
        ImageFormat::from_path(path).is_ok_and(is_known) && path.is_file() && begins_so().is_some_and(is_known)
    }

    /// It is turned upright as its camera has noted.
    pub fn open(path: &Path) -> Result<Self> {
        let damaged = |error: ImageError| anyhow!("the picture is damaged: {error}");
        let mut reader = ImageReader::open(path)?.with_guessed_format()?;
        reader.no_limits();
        let mut decoder = reader.into_decoder().map_err(damaged)?;
        let (width, height) = decoder.dimensions();
        check_size(width as usize, height as usize)?;
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let mut picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
        let shrink = width.max(height).div_ceil(LONGEST_SIDE);
        if shrink > 1 {
            picture = picture.thumbnail_exact(width.div_ceil(shrink), height.div_ceil(shrink));
        }
        picture.apply_orientation(orientation);
        Ok(Self::of(&picture.into_rgba8(), 1.0))
    }

    pub fn frame(&self, time_s: f64) -> Result<Frame<'_>> {
        let plane = |at: usize| Plane::new(&self.samples[at..], self.size, 3 * self.size.0, 3);
        let frame = Frame::new(time_s, plane(0)?, Some([plane(1)?, plane(2)?]), Range::Full);
        Ok(Frame { pixel_aspect: self.pixel_aspect, ..frame })
    }

    /// This frame for ever.
    pub fn holding(frame: &Frame) -> Self {
        let picture = frame.to_rgba(frame.luma.width as u32, frame.luma.height as u32, false);
        Self { is_held: true, ..Self::of(&picture, frame.pixel_aspect) }
    }

    fn of(picture: &RgbaImage, pixel_aspect: f32) -> Self {
        let ground = ground_for(picture);
        let mut samples = Vec::with_capacity(picture.len() / 4 * 3);
        for pixel in picture.pixels() {
            let [r, g, b, alpha] = pixel.0;
            let cover = f32::from(alpha) / 255.0;
            let [y, cb, cr] = from_rgb([r, g, b]).map(|value| value * cover);
            samples.extend([y + ground * (1.0 - cover), cb + 128.0, cr + 128.0].map(|value| (value + 0.5) as u8));
        }
        let size = (picture.width() as usize, picture.height() as usize);
        Self { size, samples, pixel_aspect, frames_given: 0, is_held: false }
    }
}

/// What shows through where it is transparent: white behind a dark drawing, and black behind a light one.
fn ground_for(picture: &RgbaImage) -> f32 {
    let lightness = |[r, g, b, alpha]: [u8; 4]| (i64::from(r.max(g).max(b)) - 127) * i64::from(alpha);
    if picture.pixels().map(|pixel| lightness(pixel.0)).sum::<i64>() < 0 { 255.0 } else { 0.0 }
}

impl Video for Still {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        if self.frames_given > 0 && !self.is_held {
            return Ok(None);
        }
        let time_s = self.frames_given as f64 / FRAMES_PER_S;
        self.frames_given += 1;
        self.frame(time_s).map(Some)
    }

    fn duration_s(&self) -> Option<f64> {
        None
    }

    fn frames_per_s(&self) -> f64 {
        FRAMES_PER_S
    }
}
