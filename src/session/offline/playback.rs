//! A recording played again by a thread of its own: its sound as it is, or its track in another world.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use fundsp::math::spline;
use rtrb::Producer;

use super::replay::Replay;
use super::{LONGEST_RING_S, USUAL_STEP_S};
use crate::base::units::db_to_gain;
use crate::hearing::audio_file::AudioFile;
use crate::io::store::{Change, Hints, read_changes};
use crate::session::pipeline::{FrameOutput, Pipeline};
use crate::settings::{Settings, World, presets};
use crate::sound::engine::{DirectEngine, Patch, SoundFrame};

const CHUNK_FRAMES: usize = 1024;
const WAIT: Duration = Duration::from_millis(20);

/// The thread ends by itself when the player that it feeds is dropped.
pub struct Playback {
    thread: Option<JoinHandle<Result<()>>>,
    played_frames: Arc<AtomicU64>,
    rate_hz: u32,
}

impl Playback {
    /// `now` is the session's patch. What goes into the `feed` is at a volume of 0 dB.
    pub fn start(recording: PathBuf, world: Option<World>, now: Arc<Patch>, feed: Producer<SoundFrame>) -> Self {
        let played_frames = Arc::new(AtomicU64::new(0));
        let rate_hz = now.rate_hz;
        let mut sink = Sink { feed, sent_frames: 0, played_frames: played_frames.clone() };
        let thread = thread::spawn(move || {
            match world {
                None => play_sound(&recording, rate_hz, &mut sink)?,
                Some(world) => play_track(&recording, world, &now, &mut sink)?,
            }
            sink.wait_for_room(sink.feed.buffer().capacity())
        });
        Self { thread: Some(thread), played_frames, rate_hz }
    }

    pub fn played_s(&self) -> f64 {
        self.played_frames.load(Relaxed) as f64 / f64::from(self.rate_hz)
    }

    /// Once, when all has been heard or it has failed.
    pub fn take_end(&mut self) -> Option<Result<()>> {
        let thread = self.thread.take_if(|thread| thread.is_finished())?;
        Some(thread.join().unwrap_or_else(|_| Err(anyhow!("the recording could not be played"))))
    }
}

/// The thread's end of the player.
struct Sink {
    feed: Producer<SoundFrame>,
    sent_frames: u64,
    played_frames: Arc<AtomicU64>,
}

impl Sink {
    fn wait_for_room(&mut self, frames: usize) -> Result<()> {
        loop {
            let waiting = self.feed.buffer().capacity() - self.feed.slots();
            self.played_frames.store(self.sent_frames - waiting as u64, Relaxed);
            ensure!(!self.feed.is_abandoned(), "it was stopped");
            if self.feed.slots() >= frames {
                return Ok(());
            }
            thread::sleep(WAIT);
        }
    }

    fn send(&mut self, frames: &[SoundFrame]) -> Result<()> {
        for chunk in frames.chunks(CHUNK_FRAMES) {
            self.wait_for_room(chunk.len())?;
            self.feed.write_chunk_uninit(chunk.len())?.fill_from_iter(chunk.iter().copied());
            self.sent_frames += chunk.len() as u64;
        }
        Ok(())
    }
}

/// The usual ones, if its own are gone.
fn stored_settings(recording: &Path) -> Result<Settings> {
    let mut settings = Settings::default();
    if recording.with_extension("toml").exists() {
        settings.apply_file(&recording.with_extension("toml"))?;
    }
    Ok(settings)
}

/// The highest that the volume was while it was recorded.
fn loudest_db(recording: &Path) -> f32 {
    let mut settings = stored_settings(recording).unwrap_or_default();
    let mut loudest_db = settings.output.volume_db;
    for timed in read_changes(recording).unwrap_or_default() {
        if let Change::Setting { key, from, .. } = timed.change
            && settings.set(&key, &from).is_ok()
        {
            loudest_db = loudest_db.max(settings.output.volume_db);
        }
    }
    loudest_db
}

fn play_sound(recording: &Path, rate_hz: u32, sink: &mut Sink) -> Result<()> {
    let mut file = AudioFile::open(recording)?;
    let gain = db_to_gain(-loudest_db(recording));
    let step = f64::from(file.layout.rate_hz) / f64::from(rate_hz);
    let mut source: Vec<SoundFrame> = vec![[0.0; 2]];
    // Between the second and the third of `source`.
    let mut place = 0.0;
    loop {
        let planes = file.read(CHUNK_FRAMES)?;
        if planes[0].is_empty() {
            return Ok(());
        }
        source.extend(
            planes[0].iter().zip(&planes[1.min(planes.len() - 1)]).map(|(left, right)| [gain * left, gain * right]),
        );
        let mut out = Vec::new();
        while let Some([a, b, c, d]) = source.get(place as usize..).and_then(<[_]>::first_chunk) {
            out.push([0, 1].map(|ear| spline(a[ear], b[ear], c[ear], d[ear], f64::fract(place) as f32)));
            place += step;
        }
        let used = (place as usize).min(source.len());
        source.drain(..used);
        place -= used as f64;
        sink.send(&out)?;
    }
}

/// With the recording's own range and key, and today's instruments, song and pads.
fn play_track(recording: &Path, world: World, now: &Patch, sink: &mut Sink) -> Result<()> {
    let stored = stored_settings(recording)?;
    stored.picture.refuse("another world")?;
    let mut settings = now.settings().clone();
    settings.tracking = stored.tracking;
    settings.mapping = stored.mapping;
    settings.pitch.root = stored.pitch.root;
    settings.output.volume_db = 0.0;
    if settings.music.world != world || settings.picture.is_heard() {
        presets::apply_world(&mut settings, world)?;
    }
    let patch = now.changed_to(&settings)?;
    let mut replay =
        Replay::open(&recording.with_extension("csv"), &Hints::default(), settings.tracking.max_objects as usize)?;
    let mut pipeline = Pipeline::new(&patch);
    let mut engine = DirectEngine::new(&patch);
    let mut hear = |frame: &FrameOutput| -> Result<bool> {
        while engine.frames_until(frame.movers.time_s) > 0 {
            let chunk = &mut [[0.0; 2]; CHUNK_FRAMES]
                [..engine.frames_until(frame.movers.time_s).min(CHUNK_FRAMES as u64) as usize];
            engine.render(chunk);
            sink.send(chunk)?;
        }
        engine.take(&patch, frame.sound());
        Ok(engine.is_sounding() || frame.music.as_ref().is_some_and(|music| music.goes_on))
    };
    let mut time_s = 0.0;
    while let Some(movers) = replay.next()? {
        time_s = movers.time_s + USUAL_STEP_S;
        hear(&pipeline.step(movers, &mut [])?)?;
    }
    let latest_s = time_s + LONGEST_RING_S;
    while time_s < latest_s && hear(&pipeline.ring_on(time_s))? {
        time_s += USUAL_STEP_S;
    }
    Ok(())
}
