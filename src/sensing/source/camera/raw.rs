//! A camera's buffer, and the frame in it.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::{Encoding, Mode};
use crate::sensing::source::{Frame, MjpegDecoder, Plane, Range};

/// A copy of one buffer as the camera gave it, not yet decoded.
pub struct RawFrame {
    pub bytes: Vec<u8>,
    pub mode: Mode,
    /// Bytes a row, if the driver says.
    pub stride: Option<usize>,
    pub range: Range,
    /// On the driver's own clock.
    pub stamp: Option<Duration>,
    pub received: Instant,
    /// Older frames that were dropped in favour of this one.
    pub dropped: u64,
}

impl RawFrame {
    pub fn frame<'a>(&'a self, jpeg: &'a mut MjpegDecoder, time_s: f64) -> Result<Frame<'a>> {
        let (width, height) = (self.mode.width as usize, self.mode.height as usize);
        let (row_bytes, rows) = match self.mode.encoding {
            Encoding::Mjpeg => return jpeg.decode(&self.bytes, time_s),
            Encoding::Yuyv | Encoding::Uyvy => (2 * width, height),
            Encoding::Nv12 | Encoding::Yu12 => (width, height + height.div_ceil(2)),
            Encoding::Grey => (width, height),
        };
        // Without the driver's word, rows are padded if that explains the length. A buffer may also be
        // rounded up to whole pages, or to sixteen rows.
        let length = self.bytes.len();
        let padded = Some(length / rows.max(1)).filter(|&stride| stride * rows == length && stride <= row_bytes + 256);
        let stride = self.stride.or(padded).unwrap_or(row_bytes).max(row_bytes);
        let plausible = stride * rows.saturating_sub(1) + row_bytes..=stride * (rows + 24) + 4096;
        ensure!(plausible.contains(&length), "a frame of {length} bytes contradicts its mode, {}", self.mode);

        let plane = |offset: usize, size, stride, step| {
            Plane::new(self.bytes.get(offset..).unwrap_or_default(), size, stride, step)
        };
        let full = (width, height);
        let narrow = (width / 2, height);
        let quarter = (width / 2, height / 2);
        let below = stride * height;
        let (luma, chroma) = match self.mode.encoding {
            Encoding::Yuyv => {
                (plane(0, full, stride, 2)?, Some([plane(1, narrow, stride, 4)?, plane(3, narrow, stride, 4)?]))
            }
            Encoding::Uyvy => {
                (plane(1, full, stride, 2)?, Some([plane(0, narrow, stride, 4)?, plane(2, narrow, stride, 4)?]))
            }
            Encoding::Nv12 => (
                plane(0, full, stride, 1)?,
                Some([plane(below, quarter, stride, 2)?, plane(below + 1, quarter, stride, 2)?]),
            ),
            Encoding::Yu12 => (
                plane(0, full, stride, 1)?,
                Some([plane(below, quarter, stride / 2, 1)?, plane(below + below / 4, quarter, stride / 2, 1)?]),
            ),
            Encoding::Grey | Encoding::Mjpeg => (plane(0, full, stride, 1)?, None),
        };
        Ok(Frame::new(time_s, luma, chroma, self.range))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raw(encoding: Encoding, bytes: Vec<u8>, stride: Option<usize>) -> RawFrame {
        let mode = Mode { width: 64, height: 48, encoding, interval: (1, 30) };
        RawFrame { bytes, mode, stride, range: Range::Limited, stamp: None, received: Instant::now(), dropped: 0 }
    }

    #[test]
    fn every_layout_gives_the_right_picture_with_padded_rows_too() {
        // Red, in video range.
        let y = 81;
        let cb = 90;
        let cr = 240;
        for padding in [0, 32] {
            let rows = |pattern: &[u8], bytes: usize, pad: usize, count: usize| {
                [pattern.repeat(bytes / pattern.len()), vec![7; pad]].concat().repeat(count)
            };
            let luma = rows(&[y], 64, padding, 48);
            for (encoding, bytes, expected) in [
                (Encoding::Yuyv, rows(&[y, cb, y, cr], 128, padding, 48), [254, 0, 0]),
                (Encoding::Uyvy, rows(&[cb, y, cr, y], 128, padding, 48), [254, 0, 0]),
                (Encoding::Nv12, [luma.clone(), rows(&[cb, cr], 64, padding, 24)].concat(), [254, 0, 0]),
                (
                    Encoding::Yu12,
                    [luma.clone(), rows(&[cb], 32, padding / 2, 24), rows(&[cr], 32, padding / 2, 24)].concat(),
                    [254, 0, 0],
                ),
                (Encoding::Grey, luma.clone(), [76, 76, 76]),
            ] {
                let picture =
                    raw(encoding, bytes, None).frame(&mut MjpegDecoder::default(), 0.0).unwrap().to_rgba(64, 48, false);
                assert!(
                    picture.pixels().all(|pixel| pixel.0[..3] == expected),
                    "{encoding:?} {:?}",
                    picture.get_pixel(0, 0)
                );
            }
        }
    }

    #[test]
    fn a_length_that_contradicts_the_mode_is_refused() {
        for (length, stride) in [(0, None), (100, None), (64 * 48, Some(128)), (640 * 480 * 2, Some(128))] {
            let frame = raw(Encoding::Yuyv, vec![0; length], stride);
            assert!(
                frame
                    .frame(&mut MjpegDecoder::default(), 0.0)
                    .is_err_and(|error| error.to_string().contains("contradicts"))
            );
        }
    }
}
