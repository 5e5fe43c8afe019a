//! Movers, whether they are found in a video or read from a track file.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use image::RgbaImage;

use super::film::picture_size;
use super::replay::Replay;
use crate::base::console::say;
use crate::base::mover::Movers;
use crate::base::stats::Stats;
use crate::io::store::{TrackReader, looks_like_track};
use crate::sensing::models;
use crate::sensing::source::{self, Demo, Frame, Video};
use crate::sensing::vision::Tracker;
use crate::session::view;
use crate::settings::Tracking;

/// Where a run gets its movers.
pub enum Input {
    Video(Box<dyn Video>, Box<Tracker>),
    Track(Box<Replay>),
}

impl Input {
    /// `demo` is the built-in scene, unless there is a file of that name.
    pub fn open(path: &Path, tracking: &Tracking) -> Result<Self> {
        if path == Path::new("demo") && !path.is_file() {
            models::check(tracking)?;
            return Ok(Self::demo(Demo::CLIP_S, tracking));
        }
        if looks_like_track(path) {
            return Ok(Self::Track(Box::new(Replay::new(TrackReader::open(path)?, tracking.max_objects as usize))));
        }
        let video = source::open_video(path)?;
        models::check(tracking)?;
        Ok(Self::Video(video, Box::new(Tracker::new(tracking, false))))
    }

    pub fn demo(duration_s: f64, tracking: &Tracking) -> Self {
        Self::Video(Box::new(Demo::new(Some(duration_s))), Box::new(Tracker::new(tracking, false)))
    }

    pub fn next(&mut self, with_picture: bool, stats: &Stats) -> Result<Option<(Movers, Option<RgbaImage>)>> {
        let found = match self {
            Self::Track(replay) => replay.next()?.map(|movers| (movers, None)),
            Self::Video(video, tracker) => {
                let Some(frame) = video.next_frame()? else { return Ok(None) };
                let start = Instant::now();
                let movers = tracker.track(&frame)?;
                stats.vision.add(start.elapsed());
                if let Some(notice) = tracker.take_notice() {
                    say(&notice);
                }
                Some((movers, if with_picture { Some(picture_of(&frame, tracker)) } else { None }))
            }
        };
        stats.frames.add(u64::from(found.is_some()));
        Ok(found)
    }

    /// For the frames that are still to come.
    pub fn configure(&mut self, tracking: &Tracking) {
        match self {
            Self::Video(_, tracker) => tracker.configure(tracking, false),
            Self::Track(replay) => replay.voices = tracking.max_objects as usize,
        }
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

fn picture_of(frame: &Frame, tracker: &Tracker) -> RgbaImage {
    let (width, height) = picture_size(frame.aspect(), frame.luma.height);
    let mut picture = frame.to_rgba(width, height, tracker.mirrors());
    if let Some(evidence) = tracker.evidence() {
        view::tint(&mut picture, &evidence);
    }
    picture
}
