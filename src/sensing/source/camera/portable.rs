//! Cameras on any system, through nokhwa.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError, bounded};
use nokhwa::Buffer;
use nokhwa::utils::{ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType};

use super::{Camera, Encoding, Mode, RawFrame, Stream, guarded, mode};
use crate::sensing::source::Range;

const FORMATS: [FrameFormat; 4] = [FrameFormat::YUYV, FrameFormat::NV12, FrameFormat::MJPEG, FrameFormat::GRAY];
const ENCODINGS: [Encoding; 4] = [Encoding::Yuyv, Encoding::Nv12, Encoding::Mjpeg, Encoding::Grey];
const OPENING: Duration = Duration::from_secs(15);

pub fn list() -> Result<Vec<Camera>> {
    // On macOS this asks the user for permission. Elsewhere it does nothing.
    static ASKED: std::sync::Once = std::sync::Once::new();
    ASKED.call_once(|| nokhwa::nokhwa_initialize(|_| {}));
    let found = nokhwa::query(ApiBackend::Auto)?.into_iter();
    Ok(found
        .filter_map(|info| {
            Some(Camera {
                driver: String::new(),
                index: info.index().as_index().ok()?,
                name: info.human_name(),
                port: info.misc(),
                modes: Vec::new(),
            })
        })
        .collect())
}

/// nokhwa's camera cannot leave its thread, queues old frames, and waits for a new one without end.
/// So a thread of its own drains it, and is left behind if it never comes back.
pub struct PortableStream {
    frames: Receiver<Result<RawFrame>>,
    /// Dropping it ends the thread.
    _wanted: Sender<()>,
}

pub fn open(index: u32, wanted_mode: &str) -> Result<(PortableStream, Mode)> {
    let wanted_mode = wanted_mode.to_owned();
    drain(move || {
        let (mut camera, mode) = start(index, &wanted_mode)?;
        Ok((move || Ok(camera.frame()?), mode))
    })
}

/// `start` gives what waits for the next frame. A camera counts as open only when its first has come, since Windows
/// tells no sooner that it is busy.
pub(super) fn drain<F: FnMut() -> Result<Buffer>>(
    start: impl FnOnce() -> Result<(F, Mode)> + Send + 'static,
) -> Result<(PortableStream, Mode)> {
    let (opened, opening) = bounded(1);
    let (sender, frames) = bounded(1);
    let (wanted, still_wanted) = bounded(0);
    let stale = frames.clone();
    thread::Builder::new().name("camera".into()).spawn(move || {
        let run = guarded(|| {
            let (mut next_frame, mode) = start()?;
            next_frame()?;
            let _ = opened.send(Ok(mode));
            while still_wanted.try_recv() == Err(TryRecvError::Empty) {
                let buffer = next_frame()?;
                let dropped = stale.try_recv().map_or(0, |old: Result<RawFrame>| 1 + old.map_or(0, |old| old.dropped));
                let range = if mode.encoding == Encoding::Grey { Range::Full } else { Range::Limited };
                // On macOS another program can change the size under us.
                let mode = Mode { width: buffer.resolution().width(), height: buffer.resolution().height(), ..mode };
                let bytes = buffer.buffer().to_vec();
                let stamp = buffer.capture_timestamp();
                let _ = sender.try_send(Ok(RawFrame {
                    bytes,
                    mode,
                    stride: None,
                    range,
                    stamp,
                    received: Instant::now(),
                    dropped,
                }));
            }
            Ok(())
        });
        if let Err(error) = run {
            let _ = opened.try_send(Err(anyhow::anyhow!("{error:#}")));
            let _ = sender.try_send(Err(error));
        }
    })?;
    let mode = opening.recv_timeout(OPENING).ok().context("it does not answer")??;
    Ok((PortableStream { frames, _wanted: wanted }, mode))
}

/// Only a mode that the camera lists is ever asked for: any other can leave its driver unusable.
fn start(index: u32, wanted_mode: &str) -> Result<(nokhwa::Camera, Mode)> {
    let open =
        |request| nokhwa::Camera::new(CameraIndex::Index(index), RequestedFormat::with_formats(request, &FORMATS));
    #[cfg(target_os = "macos")]
    let listed = super::macos::formats(index)?;
    if cfg!(windows) {
        start_com();
    }
    #[cfg(not(target_os = "macos"))]
    let listed = {
        let mut unstarted = open(RequestedFormatType::None)?;
        let listed = unstarted.compatible_camera_formats();
        if cfg!(windows) {
            keep_media_foundation(unstarted);
        }
        listed?
    };
    let mode_of = |format: &CameraFormat| {
        let encoding = ENCODINGS[FORMATS.iter().position(|known| *known == format.format())?];
        Some(Mode { width: format.width(), height: format.height(), encoding, interval: (1, format.frame_rate()) })
    };
    let mode = mode::choose(&listed.iter().filter_map(mode_of).collect::<Vec<_>>(), wanted_mode)?;
    let format = listed.iter().find(|format| mode_of(format) == Some(mode)).context("its modes changed")?;
    let mut camera = open(RequestedFormatType::Exact(*format))?;
    camera.open_stream()?;
    Ok((camera, mode))
}

/// Each thread that uses Media Foundation must start COM, but nokhwa does so only on the first that lists cameras.
/// cpal starts it for any thread that asks for a device, and ends it with the thread. That needs no `unsafe` here.
fn start_com() {
    let _ = cpal::traits::HostTrait::default_output_device(&cpal::default_host());
}

/// When its last camera is dropped, nokhwa shuts Media Foundation down before it releases that camera's reader, and
/// while other threads may be listing cameras. So the first is never dropped. It never streams, and makes nothing busy.
#[cfg(not(target_os = "macos"))]
fn keep_media_foundation(unstarted: nokhwa::Camera) {
    static KEPT: std::sync::Once = std::sync::Once::new();
    KEPT.call_once(|| std::mem::forget(unstarted));
}

impl Stream for PortableStream {
    fn newest(&mut self, patience: Duration) -> Result<Option<RawFrame>> {
        match self.frames.recv_timeout(patience) {
            Ok(frame) => frame.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => bail!("it has stopped"),
        }
    }

    fn lock_exposure(&mut self) -> Result<()> {
        bail!("that needs Linux's V4L2 driver; use the camera's own settings program")
    }
}

#[cfg(test)]
mod tests {
    use nokhwa::utils::Resolution;

    use super::*;

    const MODE: Mode = Mode { width: 2, height: 2, encoding: Encoding::Grey, interval: (1, 30) };

    #[test]
    fn a_camera_that_is_found_busy_only_at_its_first_frame_does_not_open() {
        let busy = || bail!("Hardware MFT failed to start streaming due to lack of hardware resources. (0xC00D3704)");
        let error = drain(move || Ok((busy, MODE))).err().unwrap();
        assert!(super::super::advice(&error).starts_with("another program is using it"));

        let free = || Ok(Buffer::new(Resolution::new(2, 2), &[7; 4], FrameFormat::GRAY));
        let (mut stream, _) = drain(move || Ok((free, MODE))).unwrap();
        assert_eq!(stream.newest(OPENING).unwrap().unwrap().bytes, [7; 4]);
    }
}
