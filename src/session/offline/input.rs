//! Movers, whether they are found in a video or read from a track file.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use image::RgbaImage;

use super::film::picture_size;
use crate::base::mover::{Mover, Movers};
use crate::base::stats::Stats;
use crate::base::units::lerp;
use crate::io::store::{TrackReader, looks_like_track};
use crate::sensing::source::{self, Demo, Video};
use crate::sensing::vision::{Strongest, Tracker};
use crate::session::view;
use crate::settings::Tracking;

/// A path whose rows are further apart than this is filled in.
const PATH_STEP_S: f64 = 1.0 / 24.0;

pub enum Input {
    Video(Box<dyn Video>, Box<Tracker>),
    Track(Box<Replay>),
}

impl Input {
    /// `demo` is the built-in scene, unless there is a file of that name.
    pub fn open(path: &Path, tracking: &Tracking) -> Result<Self> {
        if path == Path::new("demo") && !path.is_file() {
            return Ok(Self::demo(Demo::CLIP_S, tracking));
        }
        if looks_like_track(path) {
            let (reader, voices) = (TrackReader::open(path)?, tracking.max_objects as usize);
            return Ok(Self::Track(Box::new(Replay {
                reader,
                voices,
                strongest: Strongest::default(),
                shown: None,
                next: None,
            })));
        }
        Ok(Self::Video(source::open_video(path)?, Box::new(Tracker::new(tracking, false))))
    }

    pub fn demo(duration_s: f64, tracking: &Tracking) -> Self {
        Self::Video(Box::new(Demo::new(Some(duration_s))), Box::new(Tracker::new(tracking, false)))
    }

    pub fn next(&mut self, with_picture: bool, stats: &Stats) -> Result<Option<(Movers, Option<RgbaImage>)>> {
        let found = match self {
            Self::Track(replay) => replay.next()?.map(|movers| (movers, None)),
            Self::Video(video, tracker) => video.next_frame()?.map(|frame| {
                let start = Instant::now();
                let movers = tracker.track(&frame).unwrap();
                stats.vision.add(start.elapsed());
                let picture = with_picture.then(|| {
                    let (width, height) = picture_size(frame.aspect(), frame.luma.height);
                    let mut picture = frame.to_rgba(width, height, tracker.mirrors());
                    view::tint_moving(&mut picture, &tracker.evidence().unwrap());
                    picture
                });
                (movers, picture)
            }),
        };
        stats.frames.add(u64::from(found.is_some()));
        Ok(found)
    }

    pub fn duration_s(&self) -> Option<f64> {
        match self {
            Self::Video(video, _) => video.duration_s(),
            Self::Track(replay) => Some(replay.reader.last_time_s),
        }
    }

    /// `None` for a track file.
    pub fn frames_per_s(&self) -> Option<f64> {
        if let Self::Video(video, _) = self { Some(video.frames_per_s()) } else { None }
    }

    pub fn warning(&self) -> Option<String> {
        if let Self::Video(video, _) = self { video.warning() } else { None }
    }
}

pub struct Replay {
    reader: TrackReader,
    voices: usize,
    strongest: Strongest,
    shown: Option<Movers>,
    next: Option<Movers>,
}

impl Replay {
    fn next(&mut self) -> Result<Option<Movers>> {
        if self.next.is_none() {
            self.next = self.reader.next_frame()?;
        }
        let on_the_way = self
            .shown
            .as_ref()
            .zip(self.next.as_ref())
            .filter(|_| self.reader.is_path)
            .and_then(|(from, to)| step(from, to));
        self.shown = on_the_way.or_else(|| self.next.take());
        let mut heard = self.shown.clone();
        if let Some(movers) = &mut heard {
            self.strongest.keep(movers, self.voices);
        }
        Ok(heard)
    }
}

/// One step along the straight way, or `None` if it is near enough to go all of it.
fn step(from: &Movers, to: &Movers) -> Option<Movers> {
    let steps = ((to.time_s - from.time_s) / PATH_STEP_S).round();
    let advance = |start: &Mover| {
        let end = to.list.iter().find(|end| end.id == start.id)?;
        let [x, y, luma] =
            [(start.x, end.x), (start.y, end.y), (start.luma, end.luma)].map(|(a, b)| lerp(a, b, steps.recip() as f32));
        Some(Mover { x, y, luma, ..*end })
    };
    let time_s = from.time_s + (to.time_s - from.time_s) / steps;
    (steps >= 2.0).then(|| Movers { time_s, aspect: to.aspect, list: from.list.iter().filter_map(advance).collect() })
}
