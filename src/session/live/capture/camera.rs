//! Capturing a camera: opening it, noticing that it has stopped, and finding it again.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::{CaptureThread, PATIENCE, RETRY_EVERY, STALLED_AFTER, UnlessInterrupted};
use crate::sensing::source::camera::{self, Camera, FrameClock, Stream, Wanted};
use crate::sensing::source::repeats::Cadence;
use crate::sensing::source::{Frame, MjpegDecoder};
use crate::session::live::event::CaptureEvent;

/// The time that automatic exposure is given before it is locked.
const EXPOSURE_SETTLES: Duration = Duration::from_secs(2);

/// What is remembered from one frame of an open camera to the next.
struct Streaming {
    clock: FrameClock,
    cadence: Cadence,
    jpeg: MjpegDecoder,
    opened: Instant,
    last_good_frame: Instant,
    told_of_bad_frames: bool,
    exposure_to_lock: bool,
}

impl CaptureThread {
    pub(super) fn watch_camera(&mut self, asked: Option<&Wanted>) -> UnlessInterrupted {
        let mut known: Option<Camera> = None;
        let mut told = None;
        loop {
            let cameras = camera::list();
            let found = match asked {
                Some(wanted) => wanted.find(&cameras, known.as_ref()),
                None => Wanted::parse(&self.camera.device)
                    .find(&cameras, known.as_ref())
                    .or_else(|_| Wanted::First.find(&cameras, known.as_ref())),
            };
            if asked.is_none() && found.is_err() && known.is_none() && self.camera.demo {
                self.play_demo_until_a_camera_appears(camera::absence(&cameras))?;
                continue;
            }
            // Once a camera has worked, no other stands in for it while it is there.
            let will_any_do = known.is_none() && asked.is_none_or(|wanted| *wanted == Wanted::First);
            let others = if will_any_do { camera::usual(&cameras) } else { Vec::new() };
            let fault =
                match found.and_then(|first| camera::open_any(first, &others, |camera| camera.open(&self.camera))) {
                    Ok((camera, (mut stream, mode), passed_over)) => {
                        if let Some(error) = passed_over {
                            self.tell(CaptureEvent::Notice(format!("{error:#}. {camera} is used in its place")));
                        }
                        known = Some(camera.clone());
                        told = None;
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

    fn play_demo_until_a_camera_appears(&mut self, absence: &str) -> UnlessInterrupted {
        let mut next_look = Instant::now();
        let mut camera_appeared = || {
            if Instant::now() <= next_look {
                return false;
            }
            next_look += 2 * RETRY_EVERY;
            !camera::usual(&camera::list()).is_empty()
        };
        let fault = format!("{absence}, so this is the demo. Plug one in and it takes over");
        self.play_demo(Some(fault), &mut camera_appeared)
    }

    /// Until the camera fails, or has to be opened again with other settings.
    fn stream(&mut self, stream: &mut dyn Stream) -> UnlessInterrupted<Result<()>> {
        let mut streaming = Streaming {
            clock: FrameClock::default(),
            cadence: Cadence::default(),
            jpeg: MjpegDecoder::default(),
            opened: Instant::now(),
            last_good_frame: Instant::now(),
            told_of_bad_frames: false,
            exposure_to_lock: self.camera.lock_exposure,
        };
        while !self.wait_until(Instant::now())? {
            if let Err(error) = camera::guarded(|| self.take_frame(stream, &mut streaming)) {
                return Ok(Err(error));
            }
        }
        Ok(Ok(()))
    }

    fn take_frame(&mut self, stream: &mut dyn Stream, streaming: &mut Streaming) -> Result<()> {
        if let Some(raw) = stream.newest(PATIENCE)? {
            self.links.stats.frames_dropped.add(raw.dropped);
            let received_s = self.links.clock.time_at(raw.received).as_secs_f64();
            match raw.frame(&mut streaming.jpeg, streaming.clock.time_s(raw.stamp, received_s)) {
                Ok(frame) => {
                    if let Some(time_s) = streaming.cadence.time_of(&frame) {
                        self.see(&Frame { time_s, ..frame }, raw.received);
                    }
                    streaming.last_good_frame = Instant::now();
                }
                Err(error) => {
                    self.links.stats.frames_dropped.add(1);
                    if !streaming.told_of_bad_frames {
                        streaming.told_of_bad_frames = true;
                        self.tell(CaptureEvent::Notice(format!("{error:#}; such frames are skipped")));
                    }
                }
            }
        }
        if streaming.last_good_frame.elapsed() > STALLED_AFTER {
            bail!("it sends no usable pictures");
        }
        if streaming.exposure_to_lock && streaming.opened.elapsed() > EXPOSURE_SETTLES {
            streaming.exposure_to_lock = false;
            if let Err(error) = stream.lock_exposure() {
                self.tell(CaptureEvent::Notice(format!("the camera's exposure cannot be locked: {error:#}")));
            }
        }
        Ok(())
    }
}
