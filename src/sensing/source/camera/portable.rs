//! Cameras on any system, through nokhwa.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError, bounded};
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
    let (opened, opening) = bounded(1);
    let (sender, frames) = bounded(1);
    let (wanted, still_wanted) = bounded(0);
    let wanted_mode = wanted_mode.to_owned();
    let stale = frames.clone();
    thread::Builder::new().name("camera".into()).spawn(move || {
        let run = guarded(|| {
            let (mut camera, mode) = start(index, &wanted_mode)?;
            let _ = opened.send(Ok(mode));
            while still_wanted.try_recv() == Err(TryRecvError::Empty) {
                let buffer = camera.frame()?;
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
    let listed = if cfg!(target_os = "macos") {
        formats_on_macos(open(RequestedFormatType::AbsoluteHighestFrameRate)?)?
    } else {
        open(RequestedFormatType::None)?.compatible_camera_formats()?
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

/// nokhwa's AVFoundation back end lists the sizes of every format *but* the one asked about, and lists
/// rates that it then refuses: only a size's highest is sure. The system converts any format to YUYV.
fn formats_on_macos(mut camera: nokhwa::Camera) -> Result<Vec<CameraFormat>> {
    let sizes = camera.compatible_list_by_resolution(FrameFormat::RAWBGR)?.into_iter();
    Ok(sizes
        .filter_map(|(size, rates)| Some(CameraFormat::new(size, FrameFormat::YUYV, rates.into_iter().max()?)))
        .collect())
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
