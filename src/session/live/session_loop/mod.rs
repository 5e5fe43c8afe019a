//! The thread that owns a session's state. Everything reaches it as an event, and it waits for nothing else.

mod choosing;
mod ending;
mod films;
mod frames;
mod outside;
mod person;
#[cfg(feature = "window")]
mod playback;
mod recordings;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::capture::{CaptureCommand, CaptureHandle};
use super::event::{Command, Event};
use super::plan::{Outcome, Plan};
use super::recorder::Destination;
use super::recorder_handle::RecorderHandle;
use super::scan_keys;
use super::status::{SharedStatus, Status, Subject};
use super::stitcher::SourceStitcher;
use super::table_recorder::TableRecorder;
use crate::base::console::say;
use crate::base::interrupt;
use crate::base::mover::Movers;
use crate::base::session_clock::SessionClock;
use crate::base::signal::Needs;
use crate::base::units::approach;
use crate::io::send::MoverSink;
use crate::io::speakers::{RendererHandle, Report, Speakers};
use crate::session::pipeline::Pipeline;
use crate::settings::{PictureMode, WholePicture};
use crate::sound::engine::Patch;
use choosing::{Choosing, Request};

const TICK: Duration = Duration::from_millis(40);
/// A recording and `--duration` count from the first frame, unless it takes longer than this.
const FIRST_FRAME_S: f64 = 10.0;
/// Every signal is measured for this long after the window has last asked.
const WATCHED_S: f64 = 1.0;
const METER_FALL_S: f32 = 0.15;
/// Below this the meter is at zero, and not at ever smaller numbers.
const METER_FLOOR: f32 = 1e-5;

/// The loop's ends of the session's other threads.
pub struct ThreadHandles {
    pub renderer: RendererHandle,
    pub speakers: Speakers,
    pub captures: Vec<CaptureHandle>,
    pub recorder: RecorderHandle,
    pub tables: Vec<TableRecorder>,
    /// Its own, for a thread that it starts.
    pub events: Sender<Event>,
}

#[derive(Clone, Default)]
struct SourceState {
    last_frame_s: Option<f64>,
    /// When its movers are to be cleared if no frame comes.
    overdue_s: f64,
    /// It is overdue, and empty frames stand in for its own.
    has_stopped: bool,
    is_demo: bool,
    ended: bool,
}

/// A live session's state, and what it does with each event.
pub struct SessionLoop {
    plan: Plan,
    threads: ThreadHandles,
    clock: SessionClock,
    status: Status,
    shared: Arc<SharedStatus>,
    pipeline: Pipeline,
    choosing: Choosing,
    stitcher: SourceStitcher,
    sources: Vec<SourceState>,
    /// The recording that `--record` has made ready, until the session begins.
    prepared: Option<Destination>,
    began: bool,
    /// The position in the sound at which the session is to end.
    end: Option<u64>,
    /// The number of the recording that has the last exercise, until it is closed.
    exercise_recording: Option<u32>,
    exercise_owns_recording: bool,
    /// Fitted ranges that are being saved, or were.
    savings: Vec<JoinHandle<()>>,
    sound_device_id: Option<String>,
    /// Each notice of a patch, such as that there is no SoundFont, is said once.
    told_notices: BTreeSet<String>,
    #[cfg(feature = "window")]
    playback: Option<crate::session::offline::playback::Playback>,
    /// What the captures have been told, and until when the window shows the signals.
    needs: Needs,
    watched_until_s: f64,
    /// Where the frames go while the window learns from them.
    learner: Option<Sender<Movers>>,
    /// When a switch was last in use.
    switched_s: f64,
    pub takes_osc: bool,
    is_muted_from_outside: bool,
    unwatched: bool,
    quitting: bool,
    outcome: Outcome,
}

impl SessionLoop {
    pub fn new(
        plan: Plan,
        prepared: Option<Destination>,
        threads: ThreadHandles,
        shared: Arc<SharedStatus>,
        clock: SessionClock,
    ) -> Self {
        Self {
            status: Status::clone(&shared.status.load()),
            shared,
            clock,
            pipeline: Pipeline::new(&plan.patch),
            choosing: Choosing::default(),
            stitcher: SourceStitcher::new(plan.sources.len()),
            sources: vec![SourceState { overdue_s: FIRST_FRAME_S, ..SourceState::default() }; plan.sources.len()],
            plan,
            threads,
            prepared,
            began: false,
            end: None,
            exercise_recording: None,
            exercise_owns_recording: false,
            savings: Vec::new(),
            sound_device_id: None,
            told_notices: BTreeSet::new(),
            #[cfg(feature = "window")]
            playback: None,
            needs: Needs::default(),
            watched_until_s: 0.0,
            learner: None,
            switched_s: f64::MIN,
            takes_osc: false,
            is_muted_from_outside: false,
            unwatched: false,
            quitting: false,
            outcome: Outcome { recordings: Vec::new(), result: Ok(()) },
        }
    }

    pub fn run(mut self, events: &Receiver<Event>) -> Outcome {
        let exercise = self.plan.exercise.take();
        self.request(Request { fit: self.plan.fit, exercise, has_countdown: false });
        self.follow_needs(self.now_s());
        self.configure_captures();
        self.tell_notice();
        if let Some((Some(words), _)) =
            scan_keys::change(&WholePicture::default(), &self.status.patch.settings().picture)
        {
            self.tell(words);
        }
        let mut last_s = self.now_s();
        while !self.is_over() {
            if let Ok(event) = events.recv_timeout(TICK) {
                self.handle(event);
            }
            let now_s = self.now_s();
            self.silence_overdue_sources(now_s);
            self.record_an_unheard_demo(now_s);
            #[cfg(feature = "window")]
            self.watch_playback();
            self.close_tables(TableRecorder::has_failed);
            self.follow_needs(now_s);
            for notice in self.plan.receivers.sinks.take_notices() {
                self.tell(notice);
            }
            self.post_status((now_s - last_s) as f32);
            last_s = now_s;
        }
        self.finish(events)
    }

    fn is_over(&self) -> bool {
        self.quitting || interrupt::requested() || self.end.is_some_and(|end| self.threads.renderer.position() >= end)
    }

    fn now_s(&self) -> f64 {
        self.clock.now().as_secs_f64()
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Capture(source, event) => self.handle_capture(source, event),
            Event::Sound(Report::Playing { device, buffer_frames }) => {
                let news = format!("playing on {}", device.name);
                match self.sound_device_id.replace(device.id.clone()) {
                    Some(id) if id == device.id => {
                        say(&format!("the sound device's buffer is now {buffer_frames} frames"));
                    }
                    Some(_) => self.tell(news),
                    None => self.set_fault(Subject::Sound, None, &news),
                }
                self.status.sound_device = Some(device.name);
            }
            Event::Sound(Report::Missing(cause)) => {
                self.sound_device_id = None;
                self.status.sound_device = None;
                let fault = format!("{cause}. Connect or choose one; until then Kinetone carries on without sound");
                self.set_fault(Subject::Sound, Some(fault), "");
            }
            Event::Patch(Ok(patch)) => self.change_patch(patch),
            Event::Patch(Err(error)) => {
                self.status.refusals += 1;
                self.tell(format!("{error:#}"));
            }
            Event::Fitted(saved) => self.tell_of_the_saving(saved),
            Event::RecordingOpened(number, path) => self.opened(number, path),
            Event::RecordingClosed(closed) => self.closed(closed),
            Event::Command(command) => self.obey(command),
        }
    }

    fn obey(&mut self, command: Command) {
        #[cfg(feature = "window")]
        if matches!(command, Command::ToggleRecording | Command::Fit | Command::Exercise(_)) {
            self.stop_playback();
        }
        let picture = &self.status.patch.settings().picture;
        let is_scan = picture.mode == PictureMode::Scan;
        if is_scan && matches!(command, Command::Tell(_) | Command::ToggleRecording | Command::ToggleMute) {
            self.threads.renderer.pip(scan_keys::ONE_PIP);
        }
        if matches!(command, Command::Fit | Command::Exercise(_))
            && let Err(error) = picture.refuse("a fit or an exercise")
        {
            return self.tell(error.to_string());
        }
        match command {
            #[cfg(feature = "window")]
            Command::Play(recording, world) => self.start_playback(recording, world),
            #[cfg(feature = "window")]
            Command::StopPlaying => self.stop_playback(),
            Command::Mute | Command::ToggleMute => {
                self.status.muted = matches!(command, Command::Mute) || !self.status.muted;
                self.is_muted_from_outside = false;
                self.threads.renderer.set_muted(self.status.muted);
                if is_scan {
                    self.tell(if self.status.muted { "muted" } else { "sound on" }.into());
                }
            }
            Command::ToggleRecording if self.threads.recorder.is_recording() => {
                self.threads.recorder.stop(&self.threads.renderer);
            }
            Command::ToggleRecording => self.record_as(None, self.now_s()),
            Command::MuteFromOutside(is_muted) => self.mute_from_outside(is_muted),
            Command::RecordFromOutside(is_wanted) => self.record_from_outside(is_wanted),
            Command::Switch(source, to) => self.switch_source(source, to),
            Command::Replay => self.replay_films(),
            Command::Connect(outlet, connection) => self.connect(outlet, connection),
            Command::SendFrames(learner) => self.learner = Some(learner),
            Command::Fit => self.request(Request { fit: true, exercise: None, has_countdown: true }),
            Command::Exercise(exercise) => {
                self.status.last_score = None;
                self.request(Request { fit: false, exercise: Some(exercise), has_countdown: true });
            }
            Command::StopExercise => {
                self.withdraw_request();
                self.pipeline.stop_exercise();
            }
            Command::ChoosePerson(place) => self.choose_person(place),
            Command::WatchSignals => self.watched_until_s = self.now_s() + WATCHED_S,
            Command::Tell(news) => self.tell(news),
            Command::Unwatched => {
                self.unwatched = true;
                self.quitting |= self.sources.iter().all(|state| state.ended);
                self.begin_request();
            }
            Command::Quit => self.quitting = true,
        }
    }

    fn change_patch(&mut self, patch: Arc<Patch>) {
        if patch.settings().session.name != self.person() {
            self.withdraw_request();
            self.leave_person();
            self.forget_the_last_persons_choice();
        }
        let old = &self.status.patch.settings().output;
        let new = &patch.settings().output;
        if old.device != new.device || old.buffer != new.buffer {
            self.threads.speakers.choose(&new.device, new.buffer);
        }
        self.tell_of_the_picture(&patch.settings().picture);
        self.pipeline.set_patch(&patch);
        self.status.patch = patch;
        self.tell_notice();
        self.configure_captures();
    }

    /// Before it takes the place of the one in force.
    fn tell_of_the_picture(&mut self, new: &WholePicture) {
        let old = &self.status.patch.settings().picture;
        if old.mode != new.mode {
            self.status.picture = Default::default();
        }
        if let Some((words, pips)) = scan_keys::change(old, new) {
            self.threads.renderer.pip(pips);
            if let Some(words) = words {
                self.tell(words);
            }
        }
    }

    fn tell_notice(&mut self) {
        if let Some(notice) = self.status.patch.notice().filter(|&notice| self.told_notices.insert(notice.into())) {
            self.tell(notice.into());
        }
    }

    /// A model runs only while something needs it.
    fn follow_needs(&mut self, now_s: f64) {
        let are_all_wanted = now_s < self.watched_until_s
            || self.plan.wants_every_signal
            || (self.status.patch.settings().osc.signals && self.plan.receivers.sinks.takes_signals());
        let needs = self.pipeline.needs(are_all_wanted);
        if std::mem::replace(&mut self.needs, needs) != needs {
            self.configure_captures();
        }
    }

    fn configure_captures(&mut self) {
        let settings = self.status.patch.settings();
        for (source, capture) in self.threads.captures.iter().enumerate() {
            let tracking = Box::new(self.stitcher.tracking_for(source, &self.pipeline.tracking()));
            capture.send(CaptureCommand::Configure {
                tracking,
                needs: self.needs,
                picture: settings.picture.clone(),
                camera: settings.camera.clone(),
            });
            self.status.sources[source].span = self.stitcher.span(source);
        }
    }

    /// The first failure is the session's.
    fn fail_with(&mut self, error: anyhow::Error) {
        if self.outcome.result.is_ok() {
            self.outcome.result = Err(error);
        }
    }

    fn tell(&mut self, news: String) {
        say(&news);
        self.status.news = Some((news, Instant::now()));
    }

    /// `mended` is said when a fault has gone.
    fn set_fault(&mut self, subject: Subject, fault: Option<String>, mended: &str) {
        if self.status.faults.get(&subject) == fault.as_ref() {
            return;
        }
        if let Some(fault) = fault {
            say(&fault);
            self.status.faults.insert(subject, fault);
        } else {
            self.status.faults.remove(&subject);
            self.tell(mended.into());
        }
    }

    fn post_status(&mut self, elapsed_s: f32) {
        let kept = 1.0 - approach(elapsed_s, METER_FALL_S);
        for (level, peak) in self.status.levels.iter_mut().zip(self.threads.renderer.take_peaks()) {
            let fallen = if *level < METER_FLOOR { 0.0 } else { *level * kept };
            *level = peak.max(fallen);
        }
        self.status.picture.follow_scan(self.threads.renderer.played_share());
        self.status.recording = self.threads.recorder.progress(&self.threads.renderer);
        self.shared.status.store(Arc::new(self.status.clone()));
    }
}
