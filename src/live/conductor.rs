//! The thread that owns a session's state. Everything reaches it as an event, and it waits for nothing else.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender};

use super::eye::{Order, Sight};
use super::field::Field;
use super::recorder::{Closed, Job};
use super::status::{Board, Status, Subject};
use super::{Outcome, Plan, Source, Take};
use crate::engine::Patch;
use crate::mapping::Mapper;
use crate::source::Demo;
use crate::speakers::{Desk, Report, Speakers};
use crate::store::{self, Recording};
use crate::units::{approach, clock_text};
use crate::vision::Movers;
use crate::{interrupt, say, view};

const TICK: Duration = Duration::from_millis(40);
/// A source's movers fade when its next frame is this late, or three of its intervals if they are longer.
const OVERDUE_S: f64 = 0.35;
/// A recording and `--duration` count from the first frame, unless it takes longer than this.
const FIRST_FRAME_S: f64 = 10.0;
const METER_FALL_S: f32 = 0.15;
/// Time for the speakers to fade and play out what they hold.
const LAST_SOUND: Duration = Duration::from_millis(80);
/// Time for a camera to be given back as it was found.
const CAMERA_CLOSING: Duration = Duration::from_millis(400);

pub enum Event {
    Sight(usize, Sight),
    Sound(Report),
    Patch(Result<Arc<Patch>>),
    Closed(Closed),
    Command(Command),
}

pub enum Command {
    ToggleMute,
    ToggleRecording,
    Switch(usize, Source),
    Tell(String),
    /// There is no window after all.
    Unwatched,
    Quit,
}

pub struct Crew {
    pub epoch: Instant,
    pub board: Arc<Board>,
    pub desk: Desk,
    pub speakers: Speakers,
    pub eyes: Vec<(Sender<Order>, JoinHandle<()>)>,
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

pub struct Conductor {
    plan: Plan,
    crew: Crew,
    status: Status,
    mapper: Mapper,
    field: Field,
    sources: Vec<SourceState>,
    /// The recording that `--record` has made ready, until the session begins.
    prepared: Option<(Recording<File>, PathBuf)>,
    began: bool,
    /// Positions in the sound: where the session is to end, and where the recording began.
    end: Option<u64>,
    recording_began: u64,
    /// Those that the recorder has not closed yet.
    open_recordings: usize,
    unwatched: bool,
    quitting: bool,
    outcome: Outcome,
}

impl Conductor {
    pub fn new(plan: Plan, prepared: Option<(Recording<File>, PathBuf)>, crew: Crew) -> Self {
        Self {
            status: (*crew.board.status.get()).clone(),
            mapper: Mapper::new(plan.patch.mapping.clone()),
            field: Field::new(plan.sources.len()),
            sources: vec![SourceState { overdue_s: FIRST_FRAME_S, ..SourceState::default() }; plan.sources.len()],
            plan,
            crew,
            prepared,
            began: false,
            end: None,
            recording_began: 0,
            open_recordings: 0,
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
            Event::Sight(source, sight) => self.see(source, sight),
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
                self.status.refusals += 1;
                self.tell(format!("{error:#}"));
            }
            Event::Closed(closed) => {
                self.open_recordings -= 1;
                self.closed(closed);
            }
            Event::Command(Command::ToggleMute) => {
                self.status.muted = !self.status.muted;
                self.crew.desk.set_muted(self.status.muted);
            }
            Event::Command(Command::ToggleRecording) if self.status.recording.is_some() => self.end_recording(),
            Event::Command(Command::ToggleRecording) => self.record_to(&store::new_recording_path("kinetone")),
            Event::Command(Command::Switch(source, to)) => drop(self.crew.eyes[source].0.send(Order::Switch(to))),
            Event::Command(Command::Tell(news)) => self.tell(news),
            Event::Command(Command::Unwatched) => self.unwatched = true,
            Event::Command(Command::Quit) => self.quitting = true,
        }
    }

    fn see(&mut self, source: usize, sight: Sight) {
        let now_s = self.now_s();
        match sight {
            Sight::Movers(movers, received) => {
                let state = &mut self.sources[source];
                let interval_s = state.last_frame_s.replace(movers.time_s).map_or(0.0, |last_s| movers.time_s - last_s);
                state.overdue_s = now_s + (3.0 * interval_s).clamp(OVERDUE_S, 3.0);
                let joined = self.field.with(source, movers, self.voices());
                self.perform(joined, Some(received));
            }
            Sight::State { showing, is_demo, fault } => {
                self.sources[source].is_demo = is_demo;
                if showing.is_empty() {
                    self.sources[source].overdue_s = now_s;
                }
                self.set_fault(Subject::Source(source), fault, &format!("watching {showing}"));
                self.status.sources[source].0 = showing;
            }
            Sight::Notice(news) => self.tell(news),
            Sight::Ended(result) => {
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
        let cues = self.mapper.map(&movers);
        self.crew.desk.play(&self.status.patch, cues, received);
        self.plan.listeners.iter_mut().for_each(|listener| listener.frame(&movers, cues, &self.status.patch.mapping));
        view::update_markers(&mut self.status.markers, &movers, cues);
        let (cues, reshaped) =
            (cues.to_vec(), std::mem::replace(&mut self.status.aspect, movers.aspect) != movers.aspect);
        if self.status.recording.is_some() {
            let _ = self.crew.recorder.send(Job::Frame(movers, cues, self.crew.desk.lead_s()));
        }
        if reshaped {
            self.configure_eyes();
        }
    }

    /// `--duration` and `--record` count from here.
    fn begin(&mut self, time_s: f64) {
        self.crew.desk.set_tapped(self.prepared.is_some());
        let position = self.crew.desk.position();
        self.began = true;
        self.end = self
            .plan
            .duration_s
            .map(|duration_s| position + (duration_s * f64::from(self.crew.desk.rate_hz)).round() as u64);
        if let Some((recording, path)) = self.prepared.take() {
            if let Some(asked) =
                self.plan.record.as_ref().filter(|asked| !path.to_string_lossy().starts_with(&*asked.to_string_lossy()))
            {
                say(&format!("{} or its .csv or .toml already exists, and is left as it is", asked.display()));
            }
            self.start_recording(recording, path, position, time_s);
        }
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
        let no_sound =
            self.status.faults.contains_key(&Subject::Sound) && self.status.patch.settings().output.device.is_empty();
        let no_output = self.unwatched && no_sound && self.plan.listeners.is_empty() && self.plan.record.is_none();
        if no_output && self.began && now_s < FIRST_FRAME_S && self.sources.iter().all(|state| state.is_demo) {
            let duration_s = *self.plan.duration_s.get_or_insert(Demo::CLIP_S);
            say(&format!("with no window and no sound, {duration_s} seconds of the demo go to a file"));
            let wanted = self.plan.record.insert("kinetone-demo.wav".into());
            match Recording::create(wanted, self.crew.desk.rate_hz, self.status.patch.settings()) {
                Ok(prepared) => self.prepared = Some(prepared),
                Err(error) => (self.outcome.result, self.quitting) = (Err(error), true),
            }
            self.begin(self.now_s());
        }
    }

    fn change_patch(&mut self, patch: Arc<Patch>) {
        let (old, new) = (&self.status.patch.settings().output, &patch.settings().output);
        if (&old.device, old.buffer) != (&new.device, new.buffer) {
            self.crew.speakers.choose(&new.device, new.buffer);
        }
        self.mapper.set_mapping(patch.mapping.clone());
        self.status.patch = patch;
        self.configure_eyes();
    }

    fn configure_eyes(&mut self) {
        let settings = self.status.patch.settings();
        for (source, (orders, _)) in self.crew.eyes.iter().enumerate() {
            let _ = orders.send(Order::Configure(Box::new((
                self.field.tracking_for(source, &settings.tracking),
                settings.camera.clone(),
            ))));
            self.status.sources[source].1 = self.field.span(source);
        }
    }

    fn record_to(&mut self, wanted: &Path) {
        match Recording::create(wanted, self.crew.desk.rate_hz, self.status.patch.settings()) {
            Ok((recording, path)) => {
                self.crew.desk.set_tapped(true);
                self.start_recording(recording, path, self.crew.desk.position(), self.now_s());
            }
            Err(error) => {
                self.closed(Closed { path: PathBuf::new(), frames: 0, missing_frames: 0, result: Err(error) })
            }
        }
    }

    fn start_recording(&mut self, recording: Recording<File>, path: PathBuf, position: u64, time_s: f64) {
        self.recording_began = position;
        let mut take = Take::new(recording, self.recording_began, time_s, self.crew.desk.lead_s());
        take.end = self.end.unwrap_or(u64::MAX);
        let _ = self.crew.recorder.send(Job::Begin(Box::new(take), path.clone()));
        self.open_recordings += 1;
        self.set_fault(Subject::Recording, None, "recording again");
        self.tell(format!("recording to {}", path.display()));
        self.status.recording = Some((path, 0.0));
    }

    fn end_recording(&mut self) {
        if self.status.recording.take().is_some() {
            let _ = self.crew.recorder.send(Job::End(self.crew.desk.position()));
            self.crew.desk.set_tapped(false);
        }
    }

    fn closed(&mut self, Closed { path, frames, missing_frames, result }: Closed) {
        if self.status.recording.as_ref().is_some_and(|(current, _)| *current == path) {
            self.end_recording();
        }
        let seconds = |frames: u64| frames as f64 / f64::from(self.crew.desk.rate_hz);
        match result {
            Ok(()) if missing_frames > 0 => self.tell(format!(
                "saved {}, with {:.1} s of silence where the disk was too slow",
                path.display(),
                seconds(missing_frames)
            )),
            Ok(()) => self.tell(format!("saved {} ({})", path.display(), clock_text(seconds(frames) + 0.5))),
            Err(error) => {
                self.set_fault(Subject::Recording, Some(format!("{error:#}")), "");
                self.fail_with(Err(anyhow!("a recording is incomplete")));
            }
        }
        self.outcome.recordings.extend(Some(path).filter(|path| path.exists()));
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
        if let Some((_, seconds)) = &mut self.status.recording {
            *seconds = (desk.position() - self.recording_began) as f64 / f64::from(desk.rate_hz);
        }
        self.crew.board.status.set(self.status.clone());
    }

    fn finish(mut self, events: &Receiver<Event>) -> Outcome {
        let timed_out = !self.quitting && !interrupt::requested();
        if let Some(source) = self.sources.iter().position(|state| state.last_frame_s.is_none()).filter(|_| timed_out) {
            let cause = self
                .status
                .faults
                .get(&Subject::Source(source))
                .and_then(|fault| fault.split(". ").next())
                .unwrap_or("the source is silent");
            self.fail_with(Err(anyhow!("no picture came before the end: {cause}")));
        }
        if !self.began {
            self.begin(self.now_s());
        }
        self.crew.desk.set_muted(true);
        self.end_recording();
        // Everybody leaves, so that no receiver is left with a note or a cursor.
        let nobody = Movers::none(self.now_s());
        self.plan.listeners.drain(..).for_each(|mut listener| listener.frame(&nobody, &[], &self.status.patch.mapping));

        let (closing, eyes): (_, Vec<JoinHandle<()>>) =
            (Instant::now(), self.crew.eyes.drain(..).map(|(_, eye)| eye).collect());
        while self.open_recordings > 0
            && let Ok(event) = events.recv()
        {
            if let Event::Closed(_) = event {
                self.handle(event);
            }
        }
        while closing.elapsed() < LAST_SOUND
            || (closing.elapsed() < CAMERA_CLOSING && !eyes.iter().all(JoinHandle::is_finished))
        {
            thread::sleep(Duration::from_millis(10));
        }
        self.status.ended = true;
        self.post(0.0);
        self.crew.board.wake_watcher();
        self.outcome
    }
}
