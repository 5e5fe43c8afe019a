//! Starts a session's threads and wires them together.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::capture::{CaptureHandle, CaptureLinks, CaptureThread};
use super::controls::Controls;
use super::event::Event;
use super::plan::{Outcome, Plan, Source};
use super::recorder::{Destination, Recorder};
use super::recorder_handle::RecorderHandle;
use super::remote::Remote;
use super::session_loop::{SessionLoop, ThreadHandles};
use super::status::{SharedStatus, Status};
use super::table_recorder::TableRecorder;
use super::wanted::Wanted;
use crate::base::awake;
use crate::base::console::say;
use crate::base::session_clock::SessionClock;
use crate::base::stats::Stats;
use crate::io::speakers::{Microphones, Renderer, Speakers, System};
use crate::io::store::{People, Recording};
use crate::sensing::source::{self, Video};
use crate::settings::Settings;
use crate::sound::engine::Patch;

/// A live session whose threads are running.
pub struct Session {
    pub controls: Controls,
    session_loop: JoinHandle<Outcome>,
}

impl Session {
    /// Whatever is wrong with a file, an array or the recording's name is found before anything starts.
    pub fn start(mut plan: Plan, stats: &Arc<Stats>) -> Result<Self> {
        let settings = plan.patch.settings().clone();
        let videos = plan.sources.iter().map(open_early).collect::<Result<Vec<_>>>()?;
        let rate_hz = System::rate_hz(&settings.output.device).unwrap_or(settings.output.rate);
        plan.patch = plan.patch.at_rate(rate_hz)?;
        let (tables, recording) = make_files(&plan, rate_hz)?;

        awake::keep_the_machine();
        let clock = SessionClock::starting_at(Instant::now());
        let (events, inbox) = unbounded();
        let addresses = plan.receivers.addresses().into();
        let status = Status { addresses, ..Status::new(plan.patch.clone(), plan.sources.len()) };
        let shared = Arc::new(SharedStatus::new(status));

        let (renderer, renderer_handle, tap) = Renderer::new(rate_hz, &plan.patch);
        let to_loop = events.clone();
        let report = move |report| drop(to_loop.send(Event::Sound(report)));
        let speakers = Speakers::start(System::default(), renderer, clock.clone(), stats.clone(), report)?;
        speakers.choose(&settings.output.device, settings.output.buffer);

        let links =
            CaptureLinks { clock: clock.clone(), events: events.clone(), shared: shared.clone(), stats: stats.clone() };
        let mut captures = Vec::new();
        for (number, (source, video)) in plan.sources.iter().cloned().zip(videos).enumerate() {
            let (commands, received) = unbounded();
            let capture = CaptureThread::new(number, links.clone(), received, &settings);
            captures.push(CaptureHandle { commands, thread: spawn("capture", move || capture.run(source, video))? });
        }

        let (to_recorder, jobs) = unbounded();
        let recorder = Recorder { jobs, tap, rate_hz, people: People::of_user(), events: events.clone() };
        spawn("recorder", move || recorder.run())?;

        let (to_patcher, changes) = unbounded();
        let to_loop = events.clone();
        let patch = plan.patch.clone();
        spawn("patcher", move || build_patches(patch, &changes, &to_loop))?;

        let threads = ThreadHandles {
            renderer: renderer_handle,
            speakers,
            captures,
            recorder: RecorderHandle::new(to_recorder),
            tables,
            events: events.clone(),
        };
        let wanted = Wanted::new(settings, to_patcher);
        let osc_input = plan.osc_input.take();
        let mut session_loop = SessionLoop::new(plan, recording, threads, shared.clone(), clock);
        if let Some(input) = osc_input {
            session_loop.takes_osc = true;
            let remote = Remote::new(shared.clone(), events.clone(), wanted.clone());
            spawn("osc-in", move || remote.run(input))?;
        }
        let session_loop = spawn("session", move || session_loop.run(&inbox))?;
        Ok(Self { controls: Controls::new(wanted, shared, events), session_loop })
    }

    /// The controls, and a wait for the end that another thread can do.
    pub fn split(self) -> (Controls, impl FnOnce() -> Outcome + Send) {
        let failed = |_| Outcome { recordings: Vec::new(), result: Err(anyhow!("the session failed")) };
        (self.controls, move || self.session_loop.join().unwrap_or_else(failed))
    }
}

/// The tables come first, so that a recording which must take another name does not take one of theirs.
fn make_files(plan: &Plan, rate_hz: u32) -> Result<(Vec<TableRecorder>, Option<Destination>)> {
    let mut tables = Vec::new();
    let mut make = || -> Result<Option<Destination>> {
        for (kind, wanted) in &plan.tables {
            tables.push(TableRecorder::start(wanted, *kind)?);
        }
        let Some(wanted) = plan.record.clone() else { return Ok(None) };
        let (recording, path) = Recording::create(&wanted, rate_hz, plan.patch.settings())?;
        Ok(Some(Destination::Made { recording: Box::new(recording), path, wanted }))
    };
    let recording = make();
    if recording.is_err() {
        for table in tables.drain(..) {
            table.discard();
        }
    }
    for (table, (kind, wanted)) in tables.iter().zip(&plan.tables).filter(|(table, (_, wanted))| table.path != *wanted)
    {
        let (wanted, contents, path) = (wanted.display(), kind.contents(), table.path.display());
        say(&format!("{wanted} already exists, and is left as it is; the {contents} go to {path}"));
    }
    Ok((tables, recording?))
}

/// Gives a file's video.
fn open_early(source: &Source) -> Result<Option<Box<dyn Video>>> {
    match source {
        Source::File(path, frames_per_s) => source::open_video(path, *frames_per_s).map(Some),
        Source::Microphones(device, set_up) => Microphones::check(device, set_up).map(|()| None),
        _ => Ok(None),
    }
}

fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>> {
    Ok(thread::Builder::new().name(name.into()).spawn(work)?)
}

/// A patch may take a while to build, so a slider that is being dragged only has its newest value built.
fn build_patches(mut last: Arc<Patch>, changes: &Receiver<Settings>, events: &Sender<Event>) {
    for settings in changes {
        let built = last.changed_to(&changes.try_iter().last().unwrap_or(settings));
        if let Ok(patch) = &built {
            last = patch.clone();
        }
        let _ = events.send(Event::Patch(built));
    }
}
