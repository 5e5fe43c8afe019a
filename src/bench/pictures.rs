//! Workloads of decoding and vision.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use image::codecs::jpeg::JpegEncoder;

use crate::base::mover::Movers;
use crate::sensing::source::camera::{Encoding, Mode, RawFrame};
use crate::sensing::source::scenes::{Disc, Room};
use crate::sensing::source::{Frame, MjpegDecoder, Range};
use crate::sensing::vision::Tracker;
use crate::session::pipeline::Pipeline;
use crate::settings::{Settings, presets};
use crate::sound::engine::{DirectEngine, Patch, SoundFrame};

pub fn decode_mjpeg(bytes: &[u8]) -> Result<image::RgbaImage> {
    MjpegDecoder::default()
        .decode(bytes, 0.0)
        .map(|frame| frame.to_rgba(frame.luma.width as u32, frame.luma.height as u32, false))
}

/// A second in which two hands circle once.
fn two_hands(width: usize, height: usize) -> Vec<Room> {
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
    (0..30).map(picture).collect()
}

/// Grey frames before a tracker.
pub struct Vision {
    pictures: Vec<Room>,
    tracker: Tracker,
    frames: usize,
}

impl Vision {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            pictures: two_hands(width, height),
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
        Ok(self.tracker.track(&Self::next_frame(&self.pictures, &mut self.frames)?)?.list.len())
    }

    /// The least that any tracker must do.
    pub fn read_frame(&mut self) -> Result<u8> {
        let luma = Self::next_frame(&self.pictures, &mut self.frames)?.luma;
        Ok((0..luma.height).fold(0, |sum, y| luma.row(y).iter().fold(sum, |sum, &byte| sum ^ byte)))
    }
}

/// A camera's 640x480 buffers, in colour, before the decoder and a tracker.
pub struct Webcam {
    buffers: Vec<RawFrame>,
    jpeg: MjpegDecoder,
    tracker: Tracker,
    frames: usize,
}

impl Webcam {
    /// The buffers are YUYV unless they are `compressed`.
    pub fn new(compressed: bool) -> Result<Self> {
        let mode = Mode { width: 640, height: 480, encoding: Encoding::Yuyv, interval: (1, 30) };
        let buffer = |room: &Room| {
            let luma = room.frame(0.0)?.luma;
            let bytes = (0..luma.height).flat_map(|y| luma.row(y)).flat_map(|&grey| [grey, 100 + grey / 5]).collect();
            let mut raw = RawFrame {
                bytes,
                mode,
                stride: None,
                range: Range::Full,
                stamp: None,
                received: Instant::now(),
                dropped: 0,
            };
            if compressed {
                let picture = raw.frame(&mut MjpegDecoder::default(), 0.0)?.to_rgba(mode.width, mode.height, false);
                raw.bytes = Vec::new();
                raw.mode.encoding = Encoding::Mjpeg;
                JpegEncoder::new_with_quality(&mut raw.bytes, 80).encode_image(&picture)?;
            }
            Ok(raw)
        };
        Ok(Self {
            buffers: two_hands(640, 480).iter().map(buffer).collect::<Result<_>>()?,
            jpeg: MjpegDecoder::default(),
            tracker: Tracker::new(&Settings::default().tracking, true),
            frames: 0,
        })
    }

    /// Gives the number of movers.
    pub fn track_frame(&mut self) -> Result<usize> {
        Ok(self.see()?.list.len())
    }

    fn see(&mut self) -> Result<Movers> {
        self.frames += 1;
        let frame = self.buffers[self.frames % self.buffers.len()].frame(&mut self.jpeg, self.frames as f64 / 30.0)?;
        self.tracker.track(&frame)
    }
}

/// All the way from a camera's YUYV buffers to samples, in one of the presets that hear the whole picture.
pub struct WholePicture {
    webcam: Webcam,
    patch: Arc<Patch>,
    pipeline: Pipeline,
    engine: DirectEngine,
    out: Vec<SoundFrame>,
}

impl WholePicture {
    pub fn new(preset: &str) -> Result<Self> {
        let mut settings = Settings::default();
        presets::apply_built_in(&mut settings, preset)?;
        let patch = Patch::new(&settings)?;
        let mut webcam = Webcam::new(false)?;
        webcam.tracker.look_at(&settings.picture);
        let out = vec![[0.0; 2]; patch.rate_hz as usize / 30];
        Ok(Self { webcam, pipeline: Pipeline::new(&patch), engine: DirectEngine::new(&patch), patch, out })
    }

    /// Gives the largest of its frames' first samples.
    pub fn play_a_second(&mut self) -> Result<f32> {
        let mut peak = 0.0f32;
        for _ in 0..30 {
            let frame = self.pipeline.step(self.webcam.see()?, &mut [])?;
            self.engine.take(&self.patch, frame.sound());
            self.engine.render(&mut self.out);
            peak = peak.max(self.out[0][0].abs());
        }
        Ok(peak)
    }
}
