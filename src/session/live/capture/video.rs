//! Capturing a video file, a pipe or the demo, in real time.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::{CaptureThread, PATIENCE, UnlessInterrupted};
use crate::base::piped;
use crate::sensing::source::repeats::DistinctFrames;
use crate::sensing::source::{self, Demo, Frame, LivePipe, Piped, Still, Video};
use crate::session::live::event::CaptureEvent;
use crate::settings::PictureMode;

/// A frame that is this late is dropped, but never so many that nothing is heard.
const STALE: Duration = Duration::from_millis(100);

/// What is remembered from one frame of a playing video to the next.
struct Playing {
    interval: Duration,
    last_seen: Instant,
    following_took: Duration,
    /// Of the last frame.
    end: Instant,
    frames: u64,
    /// The first frame, while a scan has had no other.
    only_frame: Option<Still>,
}

impl Playing {
    fn new(video: &dyn Video) -> Self {
        Self {
            interval: Duration::from_secs_f64(video.frames_per_s().recip().min(1.0)),
            last_seen: Instant::now(),
            following_took: Duration::ZERO,
            end: Instant::now(),
            frames: 0,
            only_frame: None,
        }
    }
}

impl CaptureThread {
    pub(super) fn play_file(
        &mut self,
        path: &Path,
        frames_per_s: Option<f64>,
        opened: Option<Box<dyn Video>>,
    ) -> UnlessInterrupted {
        self.begin(path.file_name().unwrap_or_default().to_string_lossy().into(), false, false, None);
        let ended = match opened.map_or_else(|| source::open_video(path, frames_per_s), Ok) {
            Ok(video) if piped::is_pipe(path) => self.play_pipe(video)?,
            Ok(video) => self.play(&mut DistinctFrames::new(video, true), &mut || false)?,
            Err(error) => Err(error),
        };
        self.tell(CaptureEvent::Ended(ended));
        Ok(())
    }

    pub(super) fn play_demo(&mut self, fault: Option<String>, enough: &mut dyn FnMut() -> bool) -> UnlessInterrupted {
        let mut demo = Demo::new(None);
        self.begin("Demo".into(), false, true, fault);
        self.play(&mut demo, enough).map(drop)
    }

    fn tell_notices(&self, notices: Vec<String>) {
        for notice in notices {
            self.tell(CaptureEvent::Notice(notice));
        }
    }

    /// Until it ends, or it is `enough`.
    pub(super) fn play(
        &mut self,
        video: &mut dyn Video,
        enough: &mut dyn FnMut() -> bool,
    ) -> UnlessInterrupted<Result<()>> {
        let mut playing = Playing::new(video);
        let mut start = None;
        while !enough() {
            self.tell_notices(video.take_notices());
            let frame = match video.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) => break,
                Err(error) => return Ok(Err(error)),
            };
            let time = *start.get_or_insert_with(|| self.links.clock.now()) + Duration::from_secs_f64(frame.time_s);
            self.see_when_due(&frame, time, &mut playing)?;
        }
        self.tell_notices(video.take_notices());
        self.play_out(playing, enough)
    }

    /// A pipe may pause, burst, or keep another pace than it states.
    fn play_pipe(&mut self, video: Box<dyn Video>) -> UnlessInterrupted<Result<()>> {
        let mut playing = Playing::new(video.as_ref());
        let mut pipe = match LivePipe::start(Box::new(DistinctFrames::new(video, false)), self.links.clock.clone()) {
            Ok(pipe) => pipe,
            Err(error) => return Ok(Err(error)),
        };
        loop {
            let next = pipe.next(PATIENCE);
            self.tell_notices(std::mem::take(&mut pipe.notices));
            match next {
                Piped::Frame(frame) => {
                    let time = Duration::from_secs_f64(frame.time_s.max(0.0));
                    self.see_when_due(&frame.at(frame.time_s), time, &mut playing)?;
                }
                Piped::Skipped => self.links.stats.frames_dropped.add(1),
                Piped::Nothing => {
                    self.wait_until(Instant::now())?;
                }
                Piped::End(Ok(())) => return self.play_out(playing, &mut || false),
                Piped::End(error) => return Ok(error),
            }
        }
    }

    /// `time` is the session's.
    fn see_when_due(&mut self, frame: &Frame, time: Duration, playing: &mut Playing) -> UnlessInterrupted {
        playing.only_frame =
            (playing.frames == 0 && self.picture.mode == PictureMode::Scan).then(|| Still::holding(frame));
        playing.frames += 1;
        self.wait_until(self.links.clock.instant_of(time))?;
        // It is later now if the machine has slept.
        let due = self.links.clock.instant_of(time);
        playing.end = due + playing.interval;
        // A follower that is slower than the frames gets only the newest, as it would from a camera.
        let stale = if playing.following_took > playing.interval { playing.interval.min(STALE) } else { STALE };
        if due.elapsed() > stale && playing.last_seen.elapsed() < STALE {
            self.links.stats.frames_dropped.add(1);
            return Ok(());
        }
        let began = Instant::now();
        self.see(&Frame { time_s: time.as_secs_f64(), ..*frame }, due);
        playing.last_seen = Instant::now();
        playing.following_took = playing.last_seen - began;
        Ok(())
    }

    /// Waits for the last frame's end. A scan goes on with a video of one frame, which is a still picture.
    fn play_out(&mut self, playing: Playing, enough: &mut dyn FnMut() -> bool) -> UnlessInterrupted<Result<()>> {
        self.wait_until(playing.end)?;
        playing.only_frame.map_or(Ok(Ok(())), |mut still| self.play(&mut still, enough))
    }
}
