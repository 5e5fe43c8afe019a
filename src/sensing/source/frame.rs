//! A picture as it lies in a camera's or a decoder's buffer, borrowed and not converted.

use anyhow::{Result, ensure};
use image::RgbaImage;

/// The longest side of a picture, in pixels.
pub const MAX_SIDE: usize = 16_384;

/// One component of a picture. It may be interleaved with the others, and its rows may be padded.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    bytes: &'a [u8],
    pub width: usize,
    pub height: usize,
    stride: usize,
    /// Bytes from one sample to the next.
    pub step: usize,
}

impl<'a> Plane<'a> {
    pub fn new(bytes: &'a [u8], (width, height): (usize, usize), stride: usize, step: usize) -> Result<Self> {
        check_size(width, height)?;
        let row = (width - 1) * step + 1;
        let needed = (height - 1) * stride + row;
        ensure!(
            stride >= row && bytes.len() >= needed,
            "{} bytes are too few for {width}x{height} samples",
            bytes.len()
        );
        Ok(Self { bytes, width, height, stride, step })
    }

    pub fn packed(bytes: &'a [u8], size: (usize, usize)) -> Result<Self> {
        Self::new(bytes, size, size.0, 1)
    }

    /// From the row's first sample to its last.
    #[inline]
    pub fn row(&self, y: usize) -> &'a [u8] {
        &self.bytes[y * self.stride..][..(self.width - 1) * self.step + 1]
    }

    /// A plane of `count` of its rows, which begin at `first` and are `apart` rows apart.
    pub fn band(&self, first: usize, count: usize, apart: usize) -> Self {
        Self { bytes: &self.bytes[first * self.stride..], stride: apart * self.stride, height: count, ..*self }
    }
}

pub fn check_size(width: usize, height: usize) -> Result<()> {
    let fits = |side| (1..=MAX_SIDE).contains(&side);
    ensure!(
        fits(width) && fits(height),
        "a picture of {width}x{height} is outside the limit of 1 to {MAX_SIDE} pixels a side"
    );
    Ok(())
}

/// Which bytes stand for black and white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Full,
    /// 16 to 235.
    Limited,
}

impl Range {
    /// `(black, scale)`: subtracting the first and multiplying by the second gives 0 to 255.
    pub fn luma(self) -> (f32, f32) {
        if self == Self::Full { (0.0, 1.0) } else { (16.0, 255.0 / 219.0) }
    }

    /// The same for chroma, which becomes -128 to 128.
    pub fn chroma(self) -> (f32, f32) {
        (128.0, if self == Self::Full { 1.0 } else { 255.0 / 224.0 })
    }
}

/// A Y'CbCr picture.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub time_s: f64,
    pub luma: Plane<'a>,
    /// Cb and Cr, at luma's resolution or a lower one.
    pub chroma: Option<[Plane<'a>; 2]>,
    pub range: Range,
    /// A pixel's width over its height.
    pub pixel_aspect: f32,
}

impl<'a> Frame<'a> {
    pub fn new(time_s: f64, luma: Plane<'a>, chroma: Option<[Plane<'a>; 2]>, range: Range) -> Self {
        Self { time_s, luma, chroma, range, pixel_aspect: 1.0 }
    }

    pub fn aspect(&self) -> f32 {
        self.pixel_aspect * self.luma.width as f32 / self.luma.height as f32
    }

    /// The picture for people to look at, resized to its nearest pixels.
    // The `yuv` crate converts only fixed layouts at full size; this takes any step, and shrinks and mirrors at once.
    pub fn to_rgba(self, width: u32, height: u32, mirror: bool) -> RgbaImage {
        let nearest = |at: u32, from: u32, to: usize| (2 * at as usize + 1) * to / (2 * from as usize);
        let columns = |plane: &Plane| -> Vec<usize> {
            (0..width)
                .map(|x| nearest(if mirror { width - 1 - x } else { x }, width, plane.width) * plane.step)
                .collect()
        };
        let luma_columns = columns(&self.luma);
        let chroma_columns = columns(&self.chroma.map_or(self.luma, |c| c[0]));
        let (black, scale) = self.range.luma();
        let (grey, chroma_scale) = self.range.chroma();
        let mut image = RgbaImage::new(width, height);
        for (y, row) in (0..).zip(image.chunks_exact_mut(4 * width as usize)) {
            let luma = self.luma.row(nearest(y, height, self.luma.height));
            let chroma = self.chroma.map(|planes| planes.map(|plane| plane.row(nearest(y, height, plane.height))));
            for ((pixel, &at), &chroma_at) in row.chunks_exact_mut(4).zip(&luma_columns).zip(&chroma_columns) {
                let [cb, cr] =
                    chroma.map_or([0.0; 2], |rows| rows.map(|row| (f32::from(row[chroma_at]) - grey) * chroma_scale));
                let [r, g, b] = to_rgb([(f32::from(luma[at]) - black) * scale, cb, cr]);
                pixel.copy_from_slice(&[r, g, b, 255]);
            }
        }
        image
    }
}

/// A frame that can be passed to another thread.
pub struct OwnedFrame {
    /// Luma and then any chroma: each plane's bytes, and its layout with no bytes.
    planes: Vec<(Vec<u8>, Plane<'static>)>,
    pub time_s: f64,
    range: Range,
    pixel_aspect: f32,
}

impl OwnedFrame {
    pub fn of(frame: &Frame) -> Self {
        Self::in_place_of(None, frame)
    }

    /// It uses the memory of the `old` one again, which saves the system mapping it anew.
    pub fn in_place_of(old: Option<Self>, frame: &Frame) -> Self {
        let mut buffers = old.into_iter().flat_map(|old| old.planes).map(|(buffer, _)| buffer);
        let own = |Plane { bytes, width, height, stride, step }| {
            let mut buffer = buffers.next().unwrap_or_default();
            buffer.clear();
            buffer.extend_from_slice(bytes);
            (buffer, Plane { bytes: &[], width, height, stride, step })
        };
        let planes = [frame.luma].into_iter().chain(frame.chroma.into_iter().flatten()).map(own).collect();
        Self { planes, time_s: frame.time_s, range: frame.range, pixel_aspect: frame.pixel_aspect }
    }

    pub fn bytes(&self) -> usize {
        self.planes.iter().map(|(bytes, _)| bytes.len()).sum()
    }

    pub fn at(&self, time_s: f64) -> Frame<'_> {
        let plane = |at: usize| Plane { bytes: &self.planes[at].0, ..self.planes[at].1 };
        let chroma = (self.planes.len() == 3).then(|| [plane(1), plane(2)]);
        Frame { time_s, luma: plane(0), chroma, range: self.range, pixel_aspect: self.pixel_aspect }
    }
}

/// BT.601, with luma from 0 to 255 and chroma about 0.
#[inline]
pub fn to_rgb([y, cb, cr]: [f32; 3]) -> [u8; 3] {
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|value| (value + 0.5) as u8)
}

/// The inverse of [`to_rgb`].
#[inline]
pub fn from_rgb(rgb: [u8; 3]) -> [f32; 3] {
    let [r, g, b] = rgb.map(f32::from);
    let y = 0.299 * r + 0.587 * g + 0.114 * b;
    [y, (b - y) / 1.772, (r - y) / 1.402]
}
