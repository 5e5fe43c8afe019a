//! Capturing a video file or the demo, in real time.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::{CaptureThread, UnlessInterrupted};
use crate::sensing::source::{self, Demo, Frame, Still, Video};
use crate::session::live::event::CaptureEvent;
use crate::settings::PictureMode;

/// A frame that is this late is dropped, but never so many that nothing is heard.
const STALE: Duration = Duration::from_millis(100);

impl CaptureThread {
    pub(super) fn play_file(
        &mut self,
        path: &Path,
        frames_per_s: Option<f64>,
        opened: Option<Box<dyn Video>>,
    ) -> UnlessInterrupted {
        self.begin(path.file_name().unwrap_or_default().to_string_lossy().into(), false, false, None);
        let ended = match opened.map_or_else(|| source::open_video(path, frames_per_s), Ok) {
            Ok(mut video) => self.play(video.as_mut(), &mut || false)?,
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

    fn tell_notices(&self, video: &mut dyn Video) {
        for notice in video.take_notices() {
            self.tell(CaptureEvent::Notice(notice));
        }
    }

    /// Until it ends, or it is `enough`. A scan goes on with a video of one frame, which is a still picture.
    pub(super) fn play(
        &mut self,
        video: &mut dyn Video,
        enough: &mut dyn FnMut() -> bool,
    ) -> UnlessInterrupted<Result<()>> {
        let interval = Duration::from_secs_f64(video.frames_per_s().recip().min(1.0));
        let mut start = None;
        let mut last_seen = Instant::now();
        let mut following_took = Duration::ZERO;
        let mut end = Instant::now();
        let mut only_frame = None;
        while !enough() {
            self.tell_notices(video);
            let frame = match video.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) => break,
                Err(error) => return Ok(Err(error)),
            };
            only_frame = (start.is_none() && self.picture.mode == PictureMode::Scan).then(|| Still::holding(&frame));
            let time = *start.get_or_insert_with(|| self.links.clock.now()) + Duration::from_secs_f64(frame.time_s);
            self.wait_until(self.links.clock.instant_of(time))?;
            // It is later now if the machine has slept.
            let due = self.links.clock.instant_of(time);
            end = due + interval;
            // A follower that is slower than the frames gets only the newest, as it would from a camera.
            let stale = if following_took > interval { interval.min(STALE) } else { STALE };
            if due.elapsed() > stale && last_seen.elapsed() < STALE {
                self.links.stats.frames_dropped.add(1);
                continue;
            }
            let began = Instant::now();
            self.see(&Frame { time_s: time.as_secs_f64(), ..frame }, due);
            last_seen = Instant::now();
            following_took = last_seen - began;
        }
        self.tell_notices(video);
        self.wait_until(end)?;
        only_frame.map_or(Ok(Ok(())), |mut still| self.play(&mut still, enough))
    }
}
