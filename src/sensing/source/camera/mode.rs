//! What a camera can deliver, and which of that to ask for.

use std::fmt;

use anyhow::{Context, Result};

use crate::base::text;

/// How a camera lays out a picture's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only V4L2 delivers UYVY and YU12"))]
pub enum Encoding {
    Yuyv,
    Uyvy,
    Nv12,
    Yu12,
    Mjpeg,
    Grey,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Yuyv => "YUYV",
            Self::Uyvy => "UYVY",
            Self::Nv12 => "NV12",
            Self::Yu12 => "YU12",
            Self::Mjpeg => "MJPEG",
            Self::Grey => "GREY",
        }
    }
}

/// One size, encoding and rate that a camera offers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub width: u32,
    pub height: u32,
    pub encoding: Encoding,
    /// Seconds a frame, as a fraction: 29.97 frames a second are `(1001, 30000)`.
    pub interval: (u32, u32),
}

impl Mode {
    pub fn frames_per_s(self) -> f64 {
        f64::from(self.interval.1) / f64::from(self.interval.0.max(1))
    }

    /// Roughly what it asks of its bus, in bytes a second.
    #[cfg(any(target_os = "linux", test))]
    fn bandwidth(self) -> f64 {
        let bytes_a_pixel = match self.encoding {
            Encoding::Yuyv | Encoding::Uyvy => 2.0,
            Encoding::Nv12 | Encoding::Yu12 => 1.5,
            Encoding::Grey => 1.0,
            Encoding::Mjpeg => 0.5,
        };
        bytes_a_pixel * f64::from(self.width) * f64::from(self.height) * self.frames_per_s()
    }

    /// Higher is better: fast enough, large enough, faster, in colour, no larger than it need be, cheap to decode.
    fn merit(self) -> impl Ord {
        const ENOUGH_PIXELS: i64 = 640 * 360;
        const BEST_PIXELS: i64 = 640 * 480;
        let pixels = i64::from(self.width) * i64::from(self.height);
        let rate = self.frames_per_s().round() as i64;
        (
            rate.min(15),
            pixels.min(ENOUGH_PIXELS),
            // Beyond 60 frames a second the picture only gets darker and the processor busier.
            rate.min(60),
            self.encoding != Encoding::Grey,
            -rate,
            pixels >= BEST_PIXELS,
            -(pixels - BEST_PIXELS).abs(),
            self.encoding != Encoding::Mjpeg,
        )
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rate = crate::base::units::rounded(self.frames_per_s(), 2);
        write!(out, "{}x{} {rate}fps {}", self.width, self.height, self.encoding.name())
    }
}

/// The best of the modes that have every word of `wanted`, which is the `camera.mode` setting.
pub fn choose(modes: &[Mode], wanted: &str) -> Result<Mode> {
    let lower = wanted.to_lowercase();
    let words = lower
        .split([' ', '@', ','])
        .map(|word| word.trim_end_matches("fps"))
        .filter(|word| !["", "auto"].contains(word));
    let matches = |mode: &Mode| {
        let name = mode.to_string().to_lowercase().replace("fps", "");
        words.clone().all(|word| name.split(' ').any(|part| part == word))
    };
    let best = modes.iter().copied().filter(matches).max_by_key(|mode| mode.merit());
    best.with_context(|| {
        format!("it has no mode {}. Choose another, or \"auto\"; `kinetone devices` lists them", text::quoted(wanted))
    })
}

/// Linux says "no space left on device" when a USB bus cannot carry one more camera. Thriftier modes are then tried.
#[cfg(any(target_os = "linux", test))]
pub fn open_thriftily<T>(mut modes: Vec<Mode>, wanted: &str, open: impl Fn(Mode) -> Result<T>) -> Result<T> {
    const THRIFTIER: f64 = 0.6;
    let is_full = |error: &anyhow::Error| {
        error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::StorageFull)
    };
    let mut mode = choose(&modes, wanted)?;
    loop {
        let opened = open(mode);
        modes.retain(|other| other.bandwidth() <= THRIFTIER * mode.bandwidth() && other.bandwidth() > 0.0);
        match choose(&modes, wanted) {
            Ok(next) if opened.as_ref().is_err_and(is_full) => mode = next,
            _ => return opened,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    fn mode(width: u32, height: u32, rate: u32, encoding: Encoding) -> Mode {
        Mode { width, height, encoding, interval: (1, rate) }
    }

    #[test]
    fn the_fastest_mode_of_about_vga_or_more_is_preferred() {
        let mut modes = vec![
            mode(320, 180, 120, Yuyv),
            mode(1920, 1080, 5, Yuyv),
            mode(640, 480, 30, Mjpeg),
            mode(1280, 720, 30, Yuyv),
        ];
        let best = |modes: &[Mode]| choose(modes, "auto").unwrap().to_string();
        assert_eq!(best(&modes[..2]), "320x180 120fps YUYV");
        assert_eq!(best(&modes), "640x480 30fps MJPEG");
        modes.push(mode(640, 480, 30, Yuyv));
        assert_eq!(best(&modes), "640x480 30fps YUYV");
        modes.push(mode(1280, 720, 60, Mjpeg));
        assert_eq!(best(&modes), "1280x720 60fps MJPEG");
        assert_eq!(choose(&modes, "1280x720@30").unwrap(), modes[3]);
        assert!(choose(&modes, "800x600").unwrap_err().to_string().contains("no mode \"800x600\""));
    }

    #[test]
    fn on_a_full_bus_jpeg_is_tried_and_then_a_smaller_picture() {
        let modes = vec![mode(640, 480, 30, Yuyv), mode(640, 480, 30, Mjpeg), mode(320, 240, 30, Mjpeg)];
        let within = |bytes_per_s: f64, wanted: &str| {
            open_thriftily(modes.clone(), wanted, |mode| {
                let full = std::io::Error::from(std::io::ErrorKind::StorageFull);
                if mode.bandwidth() < bytes_per_s { Ok(mode) } else { Err(full).context("it gives no pictures") }
            })
        };
        assert_eq!([20e6, 10e6, 2e6].map(|room| within(room, "auto").unwrap()), modes[..]);
        assert!(within(1e6, "auto").is_err() && within(10e6, "YUYV").is_err());
    }

    #[test]
    fn a_camera_with_one_odd_mode_gets_that_mode() {
        for encoding in [Yuyv, Mjpeg, Nv12, Grey] {
            let only = Mode { interval: (1001, 30_000), ..mode(720, 480, 1, encoding) };
            assert_eq!(choose(&[only], "auto").unwrap(), only);
            assert_eq!(choose(&[only], "29.97").unwrap(), only);
        }
    }
}
