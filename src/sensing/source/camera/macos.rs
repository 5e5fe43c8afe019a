//! Which modes of a camera nokhwa can safely ask macOS for.
//!
//! For a size it takes the last of the camera's formats, but a rate from any of them. If the last has no such rate,
//! AVFoundation throws, and the process aborts. Opening a camera already sets a mode, so they are read before that.

use nokhwa::utils::{CameraFormat, FrameFormat, Resolution};

/// nokhwa cuts a rate down to a whole number, and takes two rates for the same if they are nearer than this.
const SAME_RATE_PER_S: f64 = 0.999;

/// One of AVFoundation's formats, with its highest rate.
struct NativeFormat {
    size: Resolution,
    encoding: FrameFormat,
    frames_per_s: f64,
}

#[cfg(target_os = "macos")]
pub fn formats(index: u32) -> anyhow::Result<Vec<CameraFormat>> {
    // Without permission a camera opens, and never gives a picture.
    anyhow::ensure!(nokhwa::nokhwa_check(), "permission is denied");
    let device = nokhwa_bindings_macos::AVCaptureDevice::new(&nokhwa::utils::CameraIndex::Index(index))?;
    let native = device.supported_formats_raw()?.into_iter().map(|format| NativeFormat {
        size: Resolution::new(format.resolution.width as u32, format.resolution.height as u32),
        encoding: format.fourcc,
        frames_per_s: format.fps_list.into_iter().fold(0.0, f64::max),
    });
    Ok(safe_among(&native.collect::<Vec<_>>()))
}

/// The last format of each size, at its highest rate. nokhwa calls every uncompressed one YUYV, and has the system
/// convert it to that. It cannot read the others.
fn safe_among(native: &[NativeFormat]) -> Vec<CameraFormat> {
    let mut safe = Vec::new();
    for (at, format) in native.iter().enumerate() {
        let is_last = native[at + 1..].iter().all(|later| later.size != format.size);
        let is_rate_found = format.frames_per_s >= 1.0 && format.frames_per_s.fract() < SAME_RATE_PER_S;
        if is_last && is_rate_found && format.encoding == FrameFormat::YUYV {
            safe.push(CameraFormat::new(format.size, format.encoding, format.frames_per_s as u32));
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_never_asked_for_at_the_rate_of_another_format() {
        let native = [
            (640, FrameFormat::YUYV, 60.0),
            (640, FrameFormat::YUYV, 29.97),
            (800, FrameFormat::YUYV, 29.0),
            (800, FrameFormat::YUYV, 29.9999),
            (1280, FrameFormat::YUYV, 30.00003),
            (1600, FrameFormat::YUYV, 5.0),
            (1600, FrameFormat::MJPEG, 30.0),
            (1280, FrameFormat::YUYV, 10.0),
        ]
        .map(|(width, encoding, frames_per_s)| NativeFormat {
            size: Resolution::new(width, 480),
            encoding,
            frames_per_s,
        });
        let safe: Vec<_> = safe_among(&native).iter().map(|format| (format.width(), format.frame_rate())).collect();
        assert_eq!(safe, [(640, 29), (1280, 10)]);
    }
}
