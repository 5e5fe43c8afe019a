//! A recording played again by a thread of its own: its sound as it is, or its track in another world.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use crossbeam_channel::{Receiver, Sender};
use fundsp::math::spline;
use rtrb::Producer;

use super::rerun::{Rerun, stored_settings};
use super::{LONGEST_RING_S, Timeline};
use crate::base::units::db_to_gain;
use crate::hearing::audio_file::AudioFile;
use crate::io::store::{Change, read_changes};
use crate::session::pipeline::FrameOutput;
use crate::session::view::scene::Scene;
use crate::settings::{World, presets};
use crate::sound::engine::{DirectEngine, Patch, SoundFrame};

const CHUNK_FRAMES: usize = 1024;
const WAIT: Duration = Duration::from_millis(20);

/// The thread ends by itself when the player that it feeds is dropped.
pub struct Playback {
    thread: Option<JoinHandle<Result<()>>>,
    played_frames: Arc<AtomicU64>,
    rate_hz: u32,
    /// The thread is as far ahead with these as with the sound.
    scenes: Receiver<Scene>,
    next_scene: Option<Scene>,
}

impl Playback {
    /// `now` is the session's patch. What goes into the `feed` is at a volume of 0 dB.
    pub fn start(recording: PathBuf, world: Option<World>, now: Arc<Patch>, feed: Producer<SoundFrame>) -> Self {
        let played_frames = Arc::new(AtomicU64::new(0));
        let rate_hz = now.rate_hz;
        let (shown, scenes) = crossbeam_channel::unbounded();
        let mut sink = Sink {
            feed,
            sent_frames: 0,
            played_frames: played_frames.clone(),
            scene: Scene::new(now.mapping.clone()),
            shown,
        };
        let thread = thread::spawn(move || {
            match world {
                None => play_sound(&recording, &now, &mut sink)?,
                Some(world) => play_track(&recording, world, &now, &mut sink)?,
            }
            sink.wait_for_room(sink.feed.buffer().capacity())
        });
        Self { thread: Some(thread), played_frames, rate_hz, scenes, next_scene: None }
    }

    pub fn played_s(&self) -> f64 {
        self.played_frames.load(Relaxed) as f64 / f64::from(self.rate_hz)
    }

    /// The scene of what is being heard, if there is a new one.
    pub fn take_scene(&mut self) -> Option<Scene> {
        let (played_s, mut due) = (self.played_s(), None);
        while let Some(scene) = self.next_scene.take().or_else(|| self.scenes.try_recv().ok()) {
            if scene.time_s > played_s {
                self.next_scene = Some(scene);
                break;
            }
            due = Some(scene);
        }
        due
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
    scene: Scene,
    shown: Sender<Scene>,
}

impl Sink {
    fn show(&mut self, frame: &FrameOutput) {
        self.scene.update_without_a_picture(frame);
        let _ = self.shown.send(self.scene.clone());
    }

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

fn play_sound(recording: &Path, now: &Patch, sink: &mut Sink) -> Result<()> {
    let rate_hz = now.rate_hz;
    // The sound plays even if its track cannot be shown.
    let mut rerun = Rerun::as_recorded(recording, now).ok();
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
        while sink.scene.time_s <= sink.sent_frames as f64 / f64::from(rate_hz)
            && let Some(shown) = &mut rerun
        {
            match shown.next() {
                Ok(frame) => sink.show(&frame),
                Err(_) => rerun = None,
            }
        }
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
    let mut rerun = Rerun::new(recording, patch.clone(), Timeline::default())?;
    let mut engine = DirectEngine::new(&patch);
    let mut latest_s = LONGEST_RING_S;
    loop {
        let frame = rerun.next()?;
        let time_s = frame.movers.time_s;
        sink.show(&frame);
        while engine.frames_until(time_s) > 0 {
            let chunk = &mut [[0.0; 2]; CHUNK_FRAMES][..engine.frames_until(time_s).min(CHUNK_FRAMES as u64) as usize];
            engine.render(chunk);
            sink.send(chunk)?;
        }
        engine.take(&patch, frame.sound());
        let goes_on = engine.is_sounding() || frame.music.as_ref().is_some_and(|music| music.goes_on);
        if rerun.is_in_the_track {
            latest_s = time_s + LONGEST_RING_S;
        } else if !goes_on || time_s >= latest_s {
            return Ok(());
        }
    }
}
