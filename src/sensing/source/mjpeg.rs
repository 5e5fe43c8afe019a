//! A webcam's JPEG frames, which often lack their Huffman tables and may be padded or cut short.

use anyhow::{Context, Result, anyhow, ensure};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::frame::MAX_SIDE;
use super::{Frame, Plane, Range};

const START_OF_IMAGE: [u8; 2] = [0xff, 0xd8];
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
/// An APP0 segment. Given it, zune-jpeg supplies the standard Huffman tables for any that are missing.
const AVI1: &[u8] = b"\xff\xe0\x00\x10AVI1\0\0\0\0\0\0\0\0\0\0";

/// Decodes one frame after another into the same buffers.
#[derive(Default)]
pub struct MjpegDecoder {
    tagged: Vec<u8>,
    pixels: Vec<u8>,
}

impl MjpegDecoder {
    pub fn decode(&mut self, bytes: &[u8], time_s: f64) -> Result<Frame<'_>> {
        ensure!(bytes.starts_with(&START_OF_IMAGE), "a frame is not JPEG");
        // The decoder would fill what is missing with grey, which looks like movement.
        let end = end_of_image(bytes).context("a frame is cut short")?;
        self.tagged.clear();
        for part in [&START_OF_IMAGE, AVI1, &bytes[2..end]] {
            self.tagged.extend_from_slice(part);
        }

        let damaged = |error| anyhow!("a frame is damaged: {}", format!("{error}").trim());
        let options = DecoderOptions::new_fast().set_max_width(MAX_SIDE).set_max_height(MAX_SIDE);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&self.tagged), options);
        decoder.decode_headers().map_err(damaged)?;
        let size = decoder.dimensions().context("a frame has no size")?;
        let (space, step) = if decoder.input_colorspace() == Some(ColorSpace::YCbCr) {
            (ColorSpace::YCbCr, 3)
        } else {
            (ColorSpace::Luma, 1)
        };
        decoder.set_options(options.jpeg_set_out_colorspace(space));
        self.pixels.resize(size.0 * size.1 * step, 0);
        decoder.decode_into(&mut self.pixels).map_err(damaged)?;

        let plane =
            |offset: usize| Plane::new(self.pixels.get(offset..).unwrap_or_default(), size, size.0 * step, step);
        let chroma = if step == 3 { Some([plane(1)?, plane(2)?]) } else { None };
        Ok(Frame::new(time_s, plane(0)?, chroma, Range::Full))
    }
}

/// The length of the picture. Its headers are stepped over, since they may hold a thumbnail with an end of its own.
fn end_of_image(bytes: &[u8]) -> Option<usize> {
    let mut at = 2;
    loop {
        match *bytes.get(at..at + 4)? {
            [0xff, START_OF_SCAN, ..] => break,
            [0xff, 0xc0..=0xfe, high, low] => at += 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => at += 1,
        }
    }
    bytes[at..].array_windows().position(|pair| *pair == [0xff, END_OF_IMAGE]).map(|end| at + end + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An orange picture, whose encoder uses the standard tables.
    fn jpeg() -> Vec<u8> {
        let mut bytes = Vec::new();
        let picture = image::RgbImage::from_fn(48, 32, |x, y| image::Rgb([200, 100 + (x % 3) as u8, (y % 2) as u8]));
        image::codecs::jpeg::JpegEncoder::new(&mut bytes).encode_image(&picture).unwrap();
        bytes
    }

    fn without_tables(mut bytes: Vec<u8>) -> Vec<u8> {
        while let Some(at) = bytes.array_windows().position(|pair| *pair == [0xff, 0xc4]) {
            bytes.drain(at..at + 2 + usize::from(u16::from_be_bytes([bytes[at + 2], bytes[at + 3]])));
        }
        bytes
    }

    #[test]
    fn frames_decode_with_or_without_tables_marker_and_padding() {
        let bare = without_tables(jpeg());
        assert!(bare.len() < jpeg().len() - 400);
        for bytes in [jpeg(), [&bare[..2], AVI1, &bare[2..]].concat(), [&bare[..], &[0; 5000]].concat()] {
            let picture = MjpegDecoder::default().decode(&bytes, 0.0).unwrap().to_rgba(48, 32, false);
            let found = picture.get_pixel(20, 20).0;
            assert!(found.iter().zip([200, 101, 0, 255]).all(|(a, b)| a.abs_diff(b) < 6), "{found:?}");
        }
    }

    #[test]
    fn a_cut_frame_is_refused_and_a_damaged_one_does_no_harm() {
        let whole = jpeg();
        let mut decoder = MjpegDecoder::default();
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..300 {
            assert!(decoder.decode(&whole[..random.usize(..whole.len())], 0.0).is_err());
            let mut damaged = whole.clone();
            damaged[random.usize(170..whole.len())] = random.u8(..);
            assert!(decoder.decode(&damaged, 0.0).map_or(true, |frame| frame.luma.height == 32));
        }
    }
}
