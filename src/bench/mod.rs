//! Workloads for the benchmarks, which cannot reach the crate's insides. None of this is a promise.

#![allow(missing_docs, clippy::new_without_default)]

mod soak;

use anyhow::Result;

pub use soak::{SoakHour, soak};

use crate::engine::{Engine, Patch, SoundFrame};
use crate::mapping::Mapper;
use crate::settings::Settings;
use crate::source::scenes::{Disc, Room};
use crate::source::{Frame, MjpegDecoder};
use crate::vision::{Mover, Movers, Tracker};

pub fn decode_mjpeg(bytes: &[u8]) -> Result<image::RgbaImage> {
    MjpegDecoder::default()
        .decode(bytes, 0.0)
        .map(|frame| frame.to_rgba(frame.luma.width as u32, frame.luma.height as u32, false))
}

/// Two hands that circle once a second, before a tracker.
pub struct Vision {
    pictures: Vec<Room>,
    tracker: Tracker,
    frames: usize,
}

impl Vision {
    pub fn new(width: usize, height: usize) -> Self {
        let mut room = Room::new(width, height, 1);
        let picture = |frame: u8| {
            let Disc { x, y, .. } = Disc::circling(f32::from(frame) / 30.0);
            let hands = [
                Disc::at(0.1 + 0.3 * x, 0.3 + 0.4 * y),
                Disc { luma: 0.12, texture: 0.04, ..Disc::at(0.9 - 0.3 * y, 0.3 + 0.4 * x) },
            ];
            room.draw(&hands, |_, _| 1.0);
            room.clone()
        };
        Self {
            pictures: (0..30).map(picture).collect(),
            tracker: Tracker::new(&Settings::default().tracking, false),
            frames: 0,
        }
    }

    fn next_frame<'a>(pictures: &'a [Room], frames: &mut usize) -> Result<Frame<'a>> {
        *frames += 1;
        pictures[*frames % pictures.len()].frame(*frames as f64 / 30.0)
    }

    /// Gives the number of movers.
    pub fn track_frame(&mut self) -> Result<usize> {
        Ok(self.tracker.track(&Self::next_frame(&self.pictures, &mut self.frames)?).list.len())
    }

    /// The least that any tracker must do.
    pub fn read_frame(&mut self) -> Result<u8> {
        let luma = Self::next_frame(&self.pictures, &mut self.frames)?.luma;
        Ok((0..luma.height).fold(0, |sum, y| luma.row(y).iter().fold(sum, |sum, &byte| sum ^ byte)))
    }
}

/// Movers that never stop moving, before the engine.
pub struct Sound {
    patch: std::sync::Arc<Patch>,
    engine: Engine,
    mapper: Mapper,
    movers: u32,
    frames: u32,
    out: Vec<SoundFrame>,
}

impl Sound {
    pub fn new(movers: u32, assignments: &[&str]) -> Result<Self> {
        let mut settings = Settings::default();
        assignments.iter().try_for_each(|assignment| settings.assign(assignment))?;
        let (patch, rate_hz) = (Patch::new(&settings)?, settings.output.rate);
        Ok(Self {
            engine: Engine::new(rate_hz),
            mapper: Mapper::new(patch.mapping.clone()),
            patch,
            movers,
            frames: 0,
            out: vec![[0.0; 2]; rate_hz as usize / 30],
        })
    }

    /// Gives its last sample.
    pub fn play_a_second(&mut self) -> f32 {
        for _ in 0..30 {
            self.frames += 1;
            let movers = Movers {
                list: (0..self.movers).map(|id| wanderer(id, self.frames as f32 / 30.0)).collect(),
                ..Movers::none(0.0)
            };
            self.engine.cue(&self.patch, self.mapper.map(&movers));
            self.engine.render(&self.patch, &mut self.out);
        }
        self.out[self.out.len() - 1][0]
    }
}

fn wanderer(id: u32, time_s: f32) -> Mover {
    let Disc { x, y, .. } = Disc::circling(time_s * (0.2 + 0.01 * (id % 16) as f32) + 0.37 * (id % 16) as f32);
    Mover { id, x, y, w: 0.1, h: 0.1, motion: 0.2 + 0.6 * x, luma: y }
}
