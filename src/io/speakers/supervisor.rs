//! Keeps sound going: opens the device, grows its buffer after underruns, and finds it again when it is lost.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::Renderer;
use super::callback::{AudioCallback, Health, SharedRenderer};
use super::finding::Listed;
use crate::base::session_clock::SessionClock;
use crate::base::stats::Stats;

const LARGEST_BUFFER_FRAMES: u32 = 8192;
/// The buffer doubles at the second underrun within this time. One alone may be bad luck.
const UNDERRUN_MEMORY: Duration = Duration::from_secs(30);
const WATCH_EVERY: Duration = Duration::from_millis(50);
const RETRY_EVERY: Duration = Duration::from_millis(700);
/// A device that has not called back for this long is lost.
const SILENT_FOR: Duration = Duration::from_millis(1500);
/// One that has only taken its first fill may still be waking, as a wireless one does.
const WAKING_FOR: Duration = Duration::from_secs(4);
/// A device is also lost if it reports this many errors between two looks.
const FLOOD: u64 = 100;
const CLOCK_TICK: Duration = Duration::from_millis(5);

/// Which device to open, and how.
#[derive(Clone, PartialEq)]
pub struct Request {
    /// Empty for the system's default.
    pub name: String,
    pub rate_hz: u32,
    pub buffer_frames: u32,
}

/// The sound system.
pub trait Backend: Send + 'static {
    /// Starts a stream, which plays until the result is dropped, and gives its device.
    /// `callback` takes the channels, rate and buffer that the device has agreed to.
    fn open(
        &self,
        request: &Request,
        health: &Arc<Health>,
        callback: &dyn Fn(usize, u32, u32) -> AudioCallback,
    ) -> Result<(Box<dyn Any + Send>, Listed)>;
}

/// Sent whenever it differs from the last.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    Playing { device: Listed, buffer_frames: u32 },
    Missing(String),
}

/// Dropping it ends the sound. That never waits for a device, which may hang.
pub struct Speakers {
    requests: Sender<Request>,
    rate_hz: u32,
    _keeps_time: Sender<()>,
}

impl Speakers {
    pub fn start(
        backend: impl Backend,
        renderer: Renderer,
        clock: SessionClock,
        stats: Arc<Stats>,
        report: impl Fn(Report) + Send + 'static,
    ) -> Result<Self> {
        let (requests, asked) = unbounded();
        let (keeps_time, running) = bounded(0);
        let rate_hz = renderer.rate_hz();
        let shared = SharedRenderer::new(renderer, clock);
        let supervisor =
            Supervisor { backend, shared: shared.clone(), stats, report: Box::new(report), reported: None, asked };
        thread::Builder::new().name("speakers".into()).spawn(move || supervisor.run())?;
        thread::Builder::new().name("clock".into()).spawn(move || keep_time(&shared, &running))?;
        Ok(Self { requests, rate_hz, _keeps_time: keeps_time })
    }

    pub fn choose(&self, name: &str, buffer_frames: u32) {
        let _ = self.requests.send(Request { name: name.into(), rate_hz: self.rate_hz, buffer_frames });
    }
}

fn keep_time(shared: &SharedRenderer, running: &Receiver<()>) {
    while running.recv_timeout(if shared.device_is_alive() { WATCH_EVERY } else { CLOCK_TICK })
        == Err(RecvTimeoutError::Timeout)
    {
        if !shared.device_is_alive() {
            shared.with(|renderer| renderer.keep_time(shared.clock.now().as_secs_f64()));
        }
    }
}

/// The thread that opens a device and watches it.
struct Supervisor<B> {
    backend: B,
    shared: SharedRenderer,
    stats: Arc<Stats>,
    report: Box<dyn Fn(Report) + Send>,
    reported: Option<Report>,
    asked: Receiver<Request>,
}

impl<B: Backend> Supervisor<B> {
    fn run(mut self) {
        let mut next = self.asked.recv().ok();
        while let Some(request) = next {
            let health = Arc::new(Health::default());
            let callback = |channels, rate_hz, frames| {
                AudioCallback::new(self.shared.clone(), health.clone(), self.stats.clone(), channels, rate_hz, frames)
            };
            next = match self.backend.open(&request, &health, &callback) {
                Ok((stream, device)) => {
                    let next = self.watch(request, &device, &health);
                    health.over.store(true, Relaxed);
                    // Closing waits for the server, which may be the very thing that hangs.
                    let _ = thread::Builder::new().spawn(move || drop(stream));
                    next
                }
                Err(error) => self.give_up(request, format!("{error:#}")),
            };
        }
    }

    /// Returns what to open next, or `None` at the end of the session.
    fn watch(&mut self, request: Request, device: &Listed, health: &Health) -> Option<Request> {
        let [mut callbacks, mut underruns, mut errors] = [0; 3];
        let mut last_callback = Instant::now();
        let mut last_underrun: Option<Instant> = None;
        loop {
            match self.asked.recv_timeout(WATCH_EVERY) {
                Err(RecvTimeoutError::Timeout) => {}
                other => return other.ok(),
            }
            let increase = |known: &mut u64, now: u64| now - std::mem::replace(known, now);
            if increase(&mut callbacks, health.callbacks.get()) > 0 {
                last_callback = Instant::now();
                self.tell(Report::Playing { device: device.clone(), buffer_frames: request.buffer_frames });
            }
            let is_over = health.over.load(Acquire);
            // A stream that has never played is broken, whatever it says.
            if is_over && health.has_changed.load(Relaxed) && health.callbacks.get() > 0 {
                return Some(request);
            }
            if is_over
                || increase(&mut errors, health.errors.get()) > FLOOD
                || last_callback.elapsed() > if callbacks > 1 { SILENT_FOR } else { WAKING_FOR }
            {
                health.over.store(true, Relaxed);
                return self.give_up(request, format!("the sound device {} has stopped", device.name));
            }
            let late = increase(&mut underruns, health.underruns.get());
            self.stats.underruns.add(late);
            if late > 0 {
                let again = last_underrun.replace(Instant::now()).is_some_and(|last| last.elapsed() < UNDERRUN_MEMORY);
                if again && request.buffer_frames < LARGEST_BUFFER_FRAMES {
                    return Some(Request { buffer_frames: 2 * request.buffer_frames, ..request });
                }
            }
        }
    }

    fn give_up(&mut self, request: Request, cause: String) -> Option<Request> {
        // The first cause stands until there is sound again, so that retrying fills no log.
        if !matches!(self.reported, Some(Report::Missing(_))) {
            self.tell(Report::Missing(cause));
        }
        match self.asked.recv_timeout(RETRY_EVERY) {
            Err(RecvTimeoutError::Timeout) => Some(request),
            other => {
                self.reported = None;
                other.ok()
            }
        }
    }

    fn tell(&mut self, report: Report) {
        if self.reported.as_ref() != Some(&report) {
            self.reported = Some(report.clone());
            (self.report)(report);
        }
    }
}
