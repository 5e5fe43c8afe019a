//! The thread that owns a session's state. Everything reaches it as an event, and it waits for nothing else.

mod ending;
mod recordings;

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use super::capture::{CaptureCommand, CaptureEvent};
use super::event::{Command, Event};
use super::recorder::{Job, RecorderHandle};
use super::status::{SharedStatus, Status, Subject};
use super::stitcher::SourceStitcher;
use super::{Outcome, Plan};
use crate::base::console::say;
use crate::base::interrupt;
use crate::base::mover::Movers;
use crate::base::units::approach;
use crate::io::speakers::{RendererHandle, Report, Speakers};
use crate::io::store::{self, ConfigFolder, ConfigKind, Recording};
use crate::rehab::{Coach, EventKind};
use crate::session::view;
use crate::settings::Area;
use crate::sound::engine::Patch;

const TICK: Duration = Duration::from_millis(40);
/// A source's movers fade when its next frame is this late, or three of its intervals if they are longer.
const OVERDUE_S: f64 = 0.35;
/// A recording and `--duration` count from the first frame, unless it takes longer than this.
const FIRST_FRAME_S: f64 = 10.0;
const METER_FALL_S: f32 = 0.15;

pub struct ThreadHandles {
    pub epoch: Instant,
    pub board: Arc<SharedStatus>,
    pub desk: RendererHandle,
    pub speakers: Speakers,
    pub eyes: Vec<(Sender<CaptureCommand>, JoinHandle<()>)>,
    pub recorder: Sender<Job>,
}

#[derive(Clone, Default)]
struct SourceState {
    last_frame_s: Option<f64>,
    /// When its movers are to be cleared if no frame comes.
    overdue_s: f64,
    is_demo: bool,
    ended: bool,
}

pub struct SessionLoop {
    plan: Plan,
    crew: ThreadHandles,
    status: Status,
    coach: Coach,
    field: SourceStitcher,
    sources: Vec<SourceState>,
    /// The recording that `--record` has made ready, until the session begins.
    prepared: Option<(Recording<File>, PathBuf)>,
    began: bool,
    /// The position in the sound at which the session is to end.
    end: Option<u64>,
    tape: RecorderHandle,
    exercise_recording: Option<PathBuf>,
    exercise_owns_recording: bool,
    unwatched: bool,
    quitting: bool,
    outcome: Outcome,
}

impl SessionLoop {
    pub fn new(mut plan: Plan, prepared: Option<(Recording<File>, PathBuf)>, crew: ThreadHandles) -> Self {
        let mut coach = Coach::new(plan.patch.mapping.clone());
        plan.fit.then(|| coach.start_fit());
        plan.exercise.take().into_iter().for_each(|exercise| coach.start_exercise(exercise));
        Self {
            status: (*crew.board.status.get()).clone(),
            coach,
            tape: RecorderHandle::new(crew.recorder.clone()),
            field: SourceStitcher::new(plan.sources.len()),
            sources: vec![SourceState { overdue_s: FIRST_FRAME_S, ..SourceState::default() }; plan.sources.len()],
            plan,
            crew,
            prepared,
            began: false,
            end: None,
            exercise_recording: None,
            exercise_owns_recording: false,
            unwatched: false,
            quitting: false,
            outcome: Outcome { recordings: Vec::new(), result: Ok(()) },
        }
    }

    pub fn run(mut self, events: &Receiver<Event>) -> Outcome {
        self.configure_eyes();
        let mut last_s = self.now_s();
        while !self.quitting && !interrupt::requested() && self.end.is_none_or(|end| self.crew.desk.position() < end) {
            if let Ok(event) = events.recv_timeout(TICK) {
                self.handle(event);
            }
            let now_s = self.now_s();
            self.keep_watch(now_s);
            self.post((now_s - std::mem::replace(&mut last_s, now_s)) as f32);
        }
        self.finish(events)
    }

    fn now_s(&self) -> f64 {
        self.crew.epoch.elapsed().as_secs_f64()
    }

    fn voices(&self) -> usize {
        self.status.patch.settings().tracking.max_objects as usize
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::CaptureEvent(source, sight) => self.see(source, sight),
            Event::Sound(Report::Playing { name, buffer_frames }) => {
                if self.status.sound_device.replace(name.clone()) == Some(name.clone()) {
                    say(&format!("the sound device's buffer is now {buffer_frames} frames"));
                }
                self.set_fault(Subject::Sound, None, &format!("playing on {name}"));
            }
            Event::Sound(Report::Missing(cause)) => {
                self.status.sound_device = None;
                self.set_fault(
                    Subject::Sound,
                    Some(format!("{cause}. Connect or choose one; until then Kinetone carries on without sound")),
                    "",
                );
            }
            Event::Patch(Ok(patch)) => self.change_patch(patch),
            Event::Patch(Err(error)) => {
                self.status.overrules += 1;
                self.tell(format!("{error:#}"));
            }
            Event::Closed(closed) => self.closed(closed),
            Event::Command(Command::ToggleMute) => {
                self.status.muted = !self.status.muted;
                self.crew.desk.set_muted(self.status.muted);
            }
            Event::Command(Command::ToggleRecording) if self.tape.is_recording() => self.tape.stop(&self.crew.desk),
            Event::Command(Command::ToggleRecording) => {
                self.record_to(&store::new_recording_path("kinetone"), self.now_s())
            }
            Event::Command(Command::Switch(source, to)) => {
                drop(self.crew.eyes[source].0.send(CaptureCommand::Switch(to)))
            }
            Event::Command(Command::Fit) => self.coach.start_fit(),
            Event::Command(Command::Exercise(exercise)) => self.coach.start_exercise(exercise),
            Event::Command(Command::StopExercise) => self.coach.stop(),
            Event::Command(Command::Tell(news)) => self.tell(news),
            Event::Command(Command::Unwatched) => self.unwatched = true,
            Event::Command(Command::Quit) => self.quitting = true,
        }
    }

    fn see(&mut self, source: usize, sight: CaptureEvent) {
        let now_s = self.now_s();
        match sight {
            CaptureEvent::Movers(movers, received) => {
                let state = &mut self.sources[source];
                let interval_s = state.last_frame_s.replace(movers.time_s).map_or(0.0, |last_s| movers.time_s - last_s);
                state.overdue_s = now_s + (3.0 * interval_s).clamp(OVERDUE_S, 3.0);
                let joined = self.field.with(source, movers, self.voices());
                self.perform(joined, Some(received));
            }
            CaptureEvent::State { showing, is_demo, fault } => {
                self.sources[source].is_demo = is_demo;
                if showing.is_empty() {
                    self.sources[source].overdue_s = now_s;
                }
                self.set_fault(Subject::Source(source), fault, &format!("watching {showing}"));
                self.status.sources[source].0 = showing;
            }
            CaptureEvent::Notice(news) => self.tell(news),
            CaptureEvent::Ended(result) => {
                self.sources[source].ended = true;
                self.quitting |= result.is_err() || self.sources.iter().all(|state| state.ended);
                self.fail_with(result);
            }
        }
    }

    fn perform(&mut self, movers: Movers, received: Option<Instant>) {
        if !self.began {
            self.begin(movers.time_s);
        }
        let mut beat = self.coach.step(movers);
        self.crew.desk.play(&self.status.patch, &beat.sounds, received);
        self.plan
            .listeners
            .iter_mut()
            .for_each(|listener| listener.frame(&beat.movers, &beat.cues, &self.status.patch.mapping));
        view::update_markers(&mut self.status.markers, &beat.movers, &beat.cues);
        self.status.guidance = self.coach.guidance().cloned();
        if std::mem::replace(&mut self.status.aspect, beat.movers.aspect) != beat.movers.aspect {
            self.configure_eyes();
        }
        let happened = |happening| {
            beat.events.iter().find(|event| event.happening == happening).map(|event| event.exercise.clone())
        };
        let (started, ended, person) =
            (happened(EventKind::Start), happened(EventKind::End), self.status.patch.settings().session.name.clone());
        if let Some(title) = started {
            // An exercise is always recorded. Unless a recording was running anyway, it ends with the exercise.
            self.exercise_owns_recording = !self.tape.is_recording();
            if self.exercise_owns_recording {
                self.record_to(&store::new_recording_path(format!("{person} {title}").trim()), beat.movers.time_s);
            }
            (self.exercise_recording, self.status.last_exercise) =
                (self.tape.progress(&self.crew.desk).map(|(path, _)| path), None);
        }
        beat.fitted.take().into_iter().for_each(|fitted| self.fitted(fitted));
        self.tape.add(beat, &self.crew.desk, person);
        if ended.is_some() {
            self.quitting |= self.unwatched && self.plan.duration_s.is_none();
            if self.exercise_owns_recording {
                self.tape.stop(&self.crew.desk);
            }
        }
    }

    /// The new range takes effect, and is saved if the person has a name.
    fn fitted(&mut self, fitted: Result<Area>) {
        let mut settings = self.status.patch.settings().clone();
        let name = settings.session.name.clone();
        let saved = fitted.and_then(|range| {
            settings.mapping.range = range;
            self.change_patch(self.status.patch.with_range(range));
            self.status.overrules += 1;
            if name.is_empty() { Ok(()) } else { ConfigFolder::of_user().save(ConfigKind::Profiles, &name, &settings) }
        });
        self.tell(saved.map_or_else(
            |error| format!("{error:#}"),
            |()| "the range is fitted, and now spans the whole scale".into(),
        ));
    }

    /// What has to happen when nothing else does.
    fn keep_watch(&mut self, now_s: f64) {
        for source in 0..self.sources.len() {
            // A source that has stopped gets an empty frame each second, so that the track keeps time.
            if now_s >= self.sources[source].overdue_s {
                self.sources[source].overdue_s = now_s + 1.0;
                let joined = self.field.without(source, now_s, self.voices());
                self.perform(joined, None);
            }
        }
        self.record_an_unheard_demo(now_s);
    }

    fn change_patch(&mut self, patch: Arc<Patch>) {
        let (old, new) = (&self.status.patch.settings().output, &patch.settings().output);
        if (&old.device, old.buffer) != (&new.device, new.buffer) {
            self.crew.speakers.choose(&new.device, new.buffer);
        }
        self.coach.set_mapping(patch.mapping.clone());
        self.status.patch = patch;
        self.configure_eyes();
    }

    fn configure_eyes(&mut self) {
        let settings = self.status.patch.settings();
        for (source, (orders, _)) in self.crew.eyes.iter().enumerate() {
            let _ = orders.send(CaptureCommand::Configure(Box::new((
                self.field.tracking_for(source, &settings.tracking),
                settings.camera.clone(),
            ))));
            self.status.sources[source].1 = self.field.span(source);
        }
    }

    /// The first failure is the session's.
    fn fail_with(&mut self, result: Result<()>) {
        self.outcome.result = std::mem::replace(&mut self.outcome.result, Ok(())).and(result);
    }

    fn tell(&mut self, news: String) {
        say(&news);
        self.status.news = Some((news, Instant::now()));
    }

    /// `mended` is said when a fault has gone.
    fn set_fault(&mut self, subject: Subject, fault: Option<String>, mended: &str) {
        let before = match &fault {
            Some(fault) => self.status.faults.insert(subject, fault.clone()),
            None => self.status.faults.remove(&subject),
        };
        match fault {
            _ if before == fault => {}
            Some(fault) => say(&fault),
            None => self.tell(mended.into()),
        }
    }

    fn post(&mut self, elapsed_s: f32) {
        let (desk, kept) = (&self.crew.desk, 1.0 - approach(elapsed_s, METER_FALL_S));
        self.status
            .levels
            .iter_mut()
            .zip(desk.take_peaks())
            .for_each(|(level, peak)| *level = peak.max(if *level < 1e-5 { 0.0 } else { *level * kept }));
        self.status.recording = self.tape.progress(desk);
        self.crew.board.status.set(self.status.clone());
    }
}
