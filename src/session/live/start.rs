//! Starts a session's threads and wires them together.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::capture::CaptureThread;
use super::event::Event;
use super::session_loop::{SessionLoop, ThreadHandles};
use super::status::{SharedStatus, Status};
use super::{Controls, Source, recorder};
use crate::base::stats::Stats;
use crate::io::send::MoverSink;
use crate::io::speakers::{Microphones, Renderer, Speakers, System};
use crate::io::store::Recording;
use crate::sensing::source;
use crate::sensing::vision::Tracker;
use crate::settings::Settings;
use crate::sound::engine::Patch;

pub struct Plan {
    pub patch: Arc<Patch>,
    /// From left to right.
    pub sources: Vec<Source>,
    pub record: Option<PathBuf>,
    pub duration_s: Option<f64>,
    pub listeners: Vec<Box<dyn MoverSink>>,
    /// Begin by fitting the range.
    pub fit: bool,
    /// Without a window or a duration, the session ends with it.
    pub exercise: Option<crate::rehab::Exercise>,
}

pub struct Outcome {
    pub recordings: Vec<PathBuf>,
    pub result: Result<()>,
}

pub struct Session {
    pub controls: Controls,
    conductor: JoinHandle<Outcome>,
}

impl Session {
    /// Whatever is wrong with a file, an array or the recording's name is found before anything starts.
    pub fn start(mut plan: Plan, stats: &Arc<Stats>) -> Result<Self> {
        let settings = plan.patch.settings().clone();
        let open = |source: &Source| match source {
            Source::File(path) => source::open_video(path).map(Some),
            Source::Microphones(device, set_up) => Microphones::check(device, set_up.array.channels()).map(|()| None),
            _ => Ok(None),
        };
        let videos = plan.sources.iter().map(open).collect::<Result<Vec<_>>>()?;
        let rate_hz = System::rate_hz(&settings.output.device).unwrap_or(settings.output.rate);
        plan.patch = plan.patch.at_rate(rate_hz)?;
        let recording = plan.record.as_ref().map(|path| Recording::create(path, rate_hz, &settings)).transpose()?;

        let (epoch, (events, inbox)) = (Instant::now(), unbounded());
        let board = Arc::new(SharedStatus::new(Status::new(plan.patch.clone(), plan.sources.len())));
        let (renderer, desk, tap) = Renderer::new(rate_hz, &plan.patch);
        let to_conductor = events.clone();
        let speakers = Speakers::start(System, renderer, epoch, stats.clone(), move |report| {
            drop(to_conductor.send(Event::Sound(report)))
        })?;
        speakers.choose(&settings.output.device, settings.output.buffer);

        let mut eyes = Vec::new();
        for (number, (source, video)) in plan.sources.iter().cloned().zip(videos).enumerate() {
            let ((to_eye, orders), tracking) = (unbounded(), settings.tracking.clone());
            let (events, board, stats, camera) =
                (events.clone(), board.clone(), stats.clone(), settings.camera.clone());
            let eye = CaptureThread {
                number,
                epoch,
                orders,
                events,
                board,
                stats,
                tracker: Tracker::new(&tracking, false),
                tracking,
                camera,
                from_camera: false,
            };
            eyes.push((to_eye, spawn("eye", move || eye.run(source, video))?));
        }
        let ((recorder, jobs), to_conductor) = (unbounded(), events.clone());
        spawn("recorder", move || recorder::run(&jobs, tap, rate_hz, &to_conductor))?;
        let ((to_patcher, changes), to_conductor) = (unbounded(), events.clone());
        let patch = plan.patch.clone();
        spawn("patcher", move || build_patches(patch, &changes, &to_conductor))?;

        let conductor = SessionLoop::new(
            plan,
            recording,
            ThreadHandles { epoch, board: board.clone(), desk, speakers, eyes, recorder },
        );
        let conductor = spawn("conductor", move || conductor.run(&inbox))?;
        Ok(Self { controls: Controls::new(settings, board, events, to_patcher), conductor })
    }

    /// The controls, and a wait for the end that another thread can do.
    pub fn split(self) -> (Controls, impl FnOnce() -> Outcome + Send) {
        let failed = |_| Outcome { recordings: Vec::new(), result: Err(anyhow!("the session failed")) };
        (self.controls, move || self.conductor.join().unwrap_or_else(failed))
    }
}

fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>> {
    Ok(thread::Builder::new().name(name.into()).spawn(work)?)
}

/// A patch may take a while to build, so a slider that is being dragged only has its newest value built.
fn build_patches(mut last: Arc<Patch>, changes: &Receiver<Settings>, events: &Sender<Event>) {
    for settings in changes {
        let patch = last.changed_to(&changes.try_iter().last().unwrap_or(settings));
        let _ = events.send(Event::Patch(patch.inspect(|patch| last = patch.clone())));
    }
}
