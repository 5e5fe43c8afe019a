//! Movers, whether they are found in a video or read from a track file.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::film::picture_size;
use super::replay::Replay;
use crate::base::console::say;
use crate::base::interrupt;
use crate::base::mover::Movers;
use crate::base::signal::Needs;
use crate::base::stats::Stats;
use crate::io::store::{Hints, looks_like_track};
use crate::sensing::models;
use crate::sensing::source::repeats::EveryFrame;
use crate::sensing::source::{self, Demo, Video};
use crate::sensing::vision::Tracker;
use crate::session::view::shot::{Shooter, Shot};
use crate::settings::{Look, Settings, Tracking};

/// Where a run gets its movers.
pub struct Input {
    kind: Kind,
    /// Of the last frame, if it has pictures.
    pub height_px: usize,
    shooter: Shooter,
}

enum Kind {
    Video(Box<EveryFrame<Option<Shot>>>, Box<Tracker>),
    Track(Box<Replay>),
}

impl Input {
    /// `demo` is the built-in scene, unless there is a file of that name.
    pub fn open(path: &Path, tracking: &Tracking, hints: &Hints) -> Result<Self> {
        let is_demo = path == Path::new("demo") && !path.is_file();
        let kind = if !is_demo && looks_like_track(path) {
            let replay = Replay::open(path, hints, tracking.max_objects as usize)?;
            for notice in replay.notices() {
                say(notice);
            }
            Kind::Track(Box::new(replay))
        } else {
            let video = if is_demo {
                Box::new(Demo::new(Some(Demo::CLIP_S)))
            } else {
                source::open_video(path, hints.frames_per_s)?
            };
            models::check(tracking)?;
            Kind::Video(Box::new(EveryFrame::new(video)), Box::new(Tracker::new(tracking, false)))
        };
        Ok(Self { kind, height_px: 0, shooter: Shooter::default() })
    }

    /// A video's frame comes with a shot for the `look` in which it is filmed, if it is.
    pub fn next(&mut self, look: Option<Look>, stats: &Stats) -> Result<Option<(Movers, Option<Shot>)>> {
        let found = match &mut self.kind {
            Kind::Track(replay) => replay.next()?.map(|movers| (movers, None)),
            Kind::Video(frames, _) if frames.video.is_endless() && interrupt::first_requested() => None,
            Kind::Video(frames, tracker) => {
                let found = frames.next(|frame| {
                    self.height_px = frame.luma.height;
                    let start = Instant::now();
                    let movers = tracker.track(frame)?;
                    stats.vision.add(start.elapsed());
                    if let Some(notice) = tracker.take_notice() {
                        say(&notice);
                    }
                    let ([width, height], mirrors) =
                        (picture_size(frame.aspect(), frame.luma.height), tracker.mirrors());
                    let picture = || frame.to_rgba(width, height, mirrors);
                    Ok((movers, look.map(|look| self.shooter.shoot(look, frame.time_s, tracker, usize::MAX, picture))))
                })?;
                say_notices(&mut frames.video);
                found
            }
        };
        stats.frames.add(u64::from(found.is_some()));
        Ok(found)
    }

    /// For the frames that are still to come.
    pub fn configure(&mut self, tracking: &Tracking, needs: Needs, settings: &Settings) {
        match &mut self.kind {
            Kind::Video(_, tracker) => {
                tracker.configure(tracking, false);
                tracker.measure(needs, &settings.camera);
                tracker.look_at(&settings.picture);
            }
            Kind::Track(replay) => replay.voices = tracking.max_objects as usize,
        }
    }

    /// For an exercise: see [`Tracker::hold_person`].
    pub fn hold_person(&mut self) {
        if let Kind::Video(_, tracker) = &mut self.kind {
            tracker.hold_person(true);
        }
    }

    pub fn duration_s(&self) -> Option<f64> {
        match &self.kind {
            Kind::Video(frames, _) => frames.video.duration_s(),
            Kind::Track(replay) => Some(replay.reader.last_time_s),
        }
    }

    /// `None` for a track file.
    pub fn frames_per_s(&self) -> Option<f64> {
        if let Kind::Video(frames, _) = &self.kind { Some(frames.video.frames_per_s()) } else { None }
    }

    pub fn is_endless(&self) -> bool {
        matches!(&self.kind, Kind::Video(frames, _) if frames.video.is_endless())
    }
}

fn say_notices(video: &mut dyn Video) {
    for notice in video.take_notices() {
        say(&notice);
    }
}
