//! A session that runs for as long as is asked, on a simulated clock: vision, mapping, the audio
//! callback and the recorder, with a sound card whose clock is fast.

use std::io::{self, Seek, SeekFrom, Write};
use std::time::Instant;

use anyhow::Result;

use crate::base::stats::Histogram;
use crate::io::speakers::Renderer;
use crate::io::store::{Medium, Recording};
use crate::sensing::source::scenes::{Disc, Room};
use crate::sensing::vision::Tracker;
use crate::session::live::ActiveRecording;
use crate::session::pipeline::TrackClock;
use crate::settings::{Settings, presets};
use crate::sound::engine::{FrameSound, Patch};
use crate::sound::mapping::Mapper;
use crate::sound::synth::BLOCK_FRAMES;

const RATE_HZ: u32 = 48_000;
/// 100 parts in a million, which is 8.6 s a day.
const CARD_SPEED: f64 = 1.0001;
const FRAMES_PER_S: u32 = 10;
/// Each visit is this long, from one arrival to the next.
const VISIT_S: u32 = 20;

pub struct SoakHour {
    /// For 64 frames in which something sounds.
    pub block_us: f64,
    pub vision_us: f64,
    /// The furthest that a track row's time was from its place in the sound.
    pub worst_step_ms: f64,
    pub movers_seen: usize,
    pub recorded_bytes: u64,
}

/// Takes any amount, and keeps nothing.
struct Void;

impl Write for Void {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Void {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(0)
    }
}

impl Medium for Void {
    fn settle(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn cut_to(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }
}

/// One to three people cross the room in four seconds, and then it is empty.
fn visitors(frame: u32) -> Vec<Disc> {
    let visit = frame / (VISIT_S * FRAMES_PER_S);
    let time_s = (frame % (VISIT_S * FRAMES_PER_S)) as f32 / FRAMES_PER_S as f32;
    (0..=visit % 3)
        .map(|person| Disc { radius: 0.1, ..Disc::at(0.3 * (time_s - 1.0 - person as f32), 0.2 + 0.3 * person as f32) })
        .collect()
}

pub fn soak(hours: u32, mut each_hour: impl FnMut(SoakHour)) -> Result<()> {
    let mut settings = Settings::default();
    presets::apply_built_in(&mut settings, "installation")?;
    let patch = Patch::new(&settings)?;
    let (mut renderer, mut handle, mut tap) = Renderer::new(RATE_HZ, &patch);
    let mut room = Room::new(80, 60, 1);
    let mut tracker = Tracker::new(&settings.tracking, true);
    let mut mapper = Mapper::new(patch.mapping.clone());
    let mut active = ActiveRecording::new(Recording::new(Void, Void, RATE_HZ, &settings)?, 0..u64::MAX);
    let mut clock = TrackClock::new(0.0, 0.0);
    handle.start_tap();
    for hour in 0..hours {
        let blocks = Histogram::default();
        let vision = Histogram::default();
        let mut worst_step_s = 0.0f64;
        let mut movers_seen = 0;
        for frame in hour * 3600 * FRAMES_PER_S..(hour + 1) * 3600 * FRAMES_PER_S {
            let now_s = f64::from(frame) / f64::from(FRAMES_PER_S);
            let card_time_s = |position: u64| position as f64 / f64::from(RATE_HZ) / CARD_SPEED;
            while card_time_s(handle.position()) < now_s {
                renderer.begin(card_time_s(handle.position()));
                let start = Instant::now();
                let mut out = [[0.0; 2]; BLOCK_FRAMES];
                renderer.play(&mut out);
                if out[0] != [0.0; 2] {
                    blocks.add(start.elapsed());
                }
            }
            room.draw(&visitors(frame), |_, _| 1.0);
            let start = Instant::now();
            let mut movers = tracker.track(&room.frame(now_s)?)?;
            vision.add(start.elapsed());
            movers_seen += movers.list.len();
            let cues = mapper.map(&movers);
            handle.play(&patch, FrameSound { cues, ..FrameSound::default() }, None);
            active.drain(&mut tap)?;
            let row_s = clock.tick(movers.time_s, handle.lead_s());
            movers.time_s = row_s;
            active.recording.add_movers(&movers, cues, &[])?;
            worst_step_s = worst_step_s.max((row_s - active.recording.frames() as f64 / f64::from(RATE_HZ)).abs());
            active.recording.checkpoint()?;
        }
        let median_us = |times: &Histogram| 1000.0 * times.quantile_ms(0.5).unwrap_or(0.0);
        let recorded_bytes = 6 * active.recording.frames();
        each_hour(SoakHour {
            block_us: median_us(&blocks),
            vision_us: median_us(&vision),
            worst_step_ms: 1000.0 * worst_step_s,
            movers_seen,
            recorded_bytes,
        });
    }
    Ok(())
}
