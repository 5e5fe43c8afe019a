//! An eye on a camera: it opens the camera, notices that it has stopped, and finds it again.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::capture::{CaptureEvent, CaptureThread, Flow, PATIENCE, RETRY_EVERY, STALLED_AFTER};
use crate::sensing::source::MjpegDecoder;
use crate::sensing::source::camera::{self, Camera, FrameClock, Stream, Wanted};

/// The time that automatic exposure is given before it is locked.
const EXPOSURE_SETTLES: Duration = Duration::from_secs(2);

impl CaptureThread {
    pub(super) fn watch_camera(&mut self, asked: Option<&Wanted>) -> Flow {
        let (mut known, mut told) = (None::<Camera>, None);
        loop {
            let cameras = camera::list();
            let preferred = Wanted::parse(&self.camera.device);
            let found = asked.map_or_else(
                || preferred.find(&cameras, known.as_ref()).or_else(|_| Wanted::First.find(&cameras, known.as_ref())),
                |wanted| wanted.find(&cameras, known.as_ref()),
            );
            if asked.is_none() && cameras.is_empty() && known.is_none() && self.camera.demo {
                let mut next_look = Instant::now();
                let mut camera_appeared = || {
                    let due = Instant::now() > next_look;
                    next_look += if due { 2 * RETRY_EVERY } else { Duration::ZERO };
                    due && !camera::list().is_empty()
                };
                self.play_demo(
                    Some("there is no camera, so this is the demo. Plug one in and it takes over".into()),
                    &mut camera_appeared,
                )?;
                continue;
            }
            let fault = match found.and_then(|camera| Ok((camera, camera.open(&self.camera)?))) {
                Ok((camera, (mut stream, mode))) => {
                    (known, told) = (Some(camera.clone()), None);
                    self.begin(format!("{}, {mode}", camera.name), true, false, None);
                    let ended = self.stream(stream.as_mut());
                    camera::close(stream);
                    match ended? {
                        Ok(()) => continue,
                        Err(error) => format!("{camera} has stopped: {}. Check its cable", camera::advice(&error)),
                    }
                }
                Err(error) => format!("{error:#}"),
            };
            // A camera that has just been lost fails in several ways in turn, and one message is enough.
            if told.is_none() || (known.is_none() && told.as_ref() != Some(&fault)) {
                self.begin(String::new(), true, false, Some(format!("{fault}. Waiting for the camera")));
                told = Some(fault);
            }
            if self.wait_until(Instant::now() + RETRY_EVERY)? {
                told = None;
            }
        }
    }

    /// Until the camera fails, or has to be opened again with other settings.
    fn stream(&mut self, stream: &mut dyn Stream) -> Flow<Result<()>> {
        let (mut clock, mut jpeg) = (FrameClock::default(), MjpegDecoder::default());
        let (opened, mut last_good, mut bad_frame) = (Instant::now(), Instant::now(), None);
        let mut to_lock = self.camera.lock_exposure;
        let mut step = |eye: &mut Self| -> Result<()> {
            if let Some(raw) = stream.newest(PATIENCE)? {
                eye.stats.frames_dropped.add(raw.dropped);
                match raw.frame(
                    &mut jpeg,
                    clock.time_s(raw.stamp, raw.received.saturating_duration_since(eye.epoch).as_secs_f64()),
                ) {
                    Ok(frame) => {
                        eye.see(&frame, raw.received);
                        last_good = Instant::now();
                    }
                    Err(error) => {
                        eye.stats.frames_dropped.add(1);
                        if bad_frame.replace(format!("{error:#}")).is_none() {
                            eye.tell(CaptureEvent::Notice(format!("{error:#}; such frames are skipped")));
                        }
                    }
                }
            }
            if last_good.elapsed() > STALLED_AFTER {
                bail!("it sends no usable pictures");
            }
            if to_lock && opened.elapsed() > EXPOSURE_SETTLES {
                to_lock = false;
                stream.lock_exposure().unwrap_or_else(|error| {
                    eye.tell(CaptureEvent::Notice(format!("the camera's exposure cannot be locked: {error:#}")))
                });
            }
            Ok(())
        };
        while !self.wait_until(Instant::now())? {
            if let Err(error) = camera::guarded(|| step(self)) {
                return Ok(Err(error));
            }
        }
        Ok(Ok(()))
    }
}
