//! A camera's buffer, and the frame in it.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::{Encoding, Mode};
use crate::sensing::source::{Frame, MjpegDecoder, Plane, Range};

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
        let (full, narrow, quarter) = ((width, height), (width / 2, height), (width / 2, height / 2));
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

/// Gives frames their times. It trusts the driver's stamps for the spacing, since they have no
/// jitter, and never the rate that the camera claims.
#[derive(Default)]
pub struct FrameClock {
    /// The last frame's stamp and time.
    last: Option<(Option<Duration>, f64)>,
}

impl FrameClock {
    /// `received_s` is when the frame arrived, on the clock that the result is on.
    pub fn time_s(&mut self, stamp: Option<Duration>, received_s: f64) -> f64 {
        const OLDEST_S: f64 = 0.5;
        let by_stamp = self.last.and_then(|(last_stamp, last_s)| {
            Some(last_s + stamp?.checked_sub(last_stamp?).filter(|step| !step.is_zero())?.as_secs_f64())
        });
        let time_s = match by_stamp {
            // Leaning on the arrival times keeps the two clocks from drifting apart.
            Some(time_s) if (time_s - received_s).abs() < OLDEST_S => time_s + 0.01 * (received_s - time_s),
            _ => received_s,
        };
        let time_s = time_s.max(self.last.map_or(0.0, |(_, last_s)| last_s + 1e-4));
        self.last = Some((stamp, time_s));
        time_s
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
        let (y, cb, cr) = (81, 90, 240);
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

    #[test]
    fn time_follows_the_stamps_through_jitter_and_a_change_of_rate() {
        let (mut clock, mut random) = (FrameClock::default(), fastrand::Rng::with_seed(9));
        let (mut true_s, mut last_s) = (0.0, clock.time_s(Some(Duration::from_secs(500)), 0.0));
        for step_s in [[1.0 / 60.0; 100], [1.0 / 7.5; 100]].concat() {
            true_s += step_s;
            let time_s = clock.time_s(Some(Duration::from_secs_f64(500.0 + true_s)), true_s + 0.02 * random.f64());
            assert!((time_s - last_s - step_s).abs() < 0.0003);
            last_s = time_s;
        }
        // Stamps that are missing, stuck or wild give way to the time of arrival.
        for (stamp, received_s) in
            [(None, 20.0), (Some(Duration::ZERO), 20.1), (Some(Duration::ZERO), 20.2), (Some(Duration::MAX), 20.3)]
        {
            assert_eq!(clock.time_s(stamp, received_s), received_s);
        }
    }
}
