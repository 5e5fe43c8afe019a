//! When a session's recordings begin and end.

use std::path::PathBuf;

use anyhow::anyhow;

use super::{FIRST_FRAME_S, SessionLoop};
use crate::base::console::say;
use crate::io::store::Recording;
use crate::sensing::source::Demo;
use crate::session::live::event::ClosedRecording;
use crate::session::live::recorder::Destination;
use crate::session::live::status::Subject;
use crate::session::live::table_recorder::TableRecorder;

impl SessionLoop {
    /// `--duration` and `--record` count from here.
    pub(super) fn begin(&mut self, time_s: f64) {
        let position =
            if self.prepared.is_some() { self.threads.renderer.start_tap() } else { self.threads.renderer.position() };
        self.began = true;
        self.end = self
            .plan
            .duration_s
            .map(|duration_s| position + (duration_s * f64::from(self.threads.renderer.rate_hz)).round() as u64);
        if let Some(destination) = self.prepared.take() {
            self.start_recording(destination, position, time_s);
        }
    }

    /// With no output at all, the demo would do nothing that could be noticed.
    pub(super) fn record_an_unheard_demo(&mut self, now_s: f64) {
        let no_sound =
            self.status.faults.contains_key(&Subject::Sound) && self.status.patch.settings().output.device.is_empty();
        let no_output = self.unwatched
            && no_sound
            && self.plan.receivers.sinks.is_empty()
            && !self.takes_osc
            && self.plan.record.is_none()
            && self.plan.tables.is_empty()
            && !self.threads.recorder.has_recorded()
            && self.pipeline.exercise().is_none();
        if no_output && self.began && now_s < FIRST_FRAME_S && self.sources.iter().all(|state| state.is_demo) {
            let duration_s = *self.plan.duration_s.get_or_insert(Demo::CLIP_S);
            say(&format!("with no window and no sound, {duration_s} seconds of the demo go to a file"));
            self.prepared = Some(Destination::Named(self.plan.record.insert("kinetone-demo.wav".into()).clone()));
            self.begin(self.now_s());
        }
    }

    /// An exercise is always recorded. Unless a recording was running anyway, it ends with the exercise.
    pub(super) fn record_exercise(&mut self, title: &str, time_s: f64) {
        self.exercise_owns_recording = !self.threads.recorder.is_recording();
        if self.exercise_owns_recording {
            self.record_as(Some(title), time_s);
        }
        self.exercise_recording = self.threads.recorder.number();
        self.status.last_exercise = None;
    }

    /// In the person's folder, if one is named.
    pub(super) fn record_as(&mut self, exercise: Option<&str>, time_s: f64) {
        let destination = Destination::Usual { exercise: exercise.map(str::to_owned) };
        self.start_recording(destination, self.threads.renderer.start_tap(), time_s);
    }

    fn start_recording(&mut self, destination: Destination, position: u64, time_s: f64) {
        self.status.faults.remove(&Subject::Recording);
        self.pipeline.begin_take(time_s, self.threads.renderer.lead_s());
        let mapping = self.status.patch.mapping.clone();
        self.threads.recorder.start(destination, mapping, position..self.end.unwrap_or(u64::MAX));
    }

    /// The name that the plan gives to this recording. Only the first can have one.
    fn planned_name(&self, number: u32) -> Option<&PathBuf> {
        self.plan.record.as_ref().filter(|_| number == 0)
    }

    pub(super) fn opened(&mut self, number: u32, path: PathBuf) {
        if let Some(asked) = self.planned_name(number).filter(|asked| !Recording::files_for(asked).contains(&path)) {
            say(&format!("{} or its .csv or .toml already exists, and is left as it is", asked.display()));
        }
        self.tell(format!("recording to {}", path.display()));
        self.threads.recorder.opened(number, path);
    }

    fn recording_failed(&mut self, error: &anyhow::Error) {
        self.set_fault(Subject::Recording, Some(format!("{error:#}")), "");
        self.fail_with(anyhow!("a recording is incomplete"));
    }

    pub(super) fn close_tables(&mut self, is_due: fn(&TableRecorder) -> bool) {
        for table in self.threads.tables.extract_if(.., |table| is_due(table)).collect::<Vec<_>>() {
            self.outcome.recordings.push(table.path.clone());
            let kind = table.kind;
            match table.finish() {
                Ok(news) => self.tell(news),
                Err(error) => {
                    self.set_fault(Subject::Table(kind), Some(format!("{error:#}")), "");
                    self.fail_with(anyhow!("the file of {} is incomplete", kind.contents()));
                }
            }
        }
    }

    pub(super) fn closed(&mut self, ClosedRecording { number, sounds, news }: ClosedRecording) {
        self.threads.recorder.closed(number, &self.threads.renderer);
        if self.exercise_recording.take_if(|exercise| *exercise == number).is_some() {
            self.status.last_exercise = sounds.first().cloned();
        }
        // A session that was to be recorded has no point if its files cannot even be made.
        self.quitting |= sounds.is_empty() && self.planned_name(number).is_some();
        self.status.recorded.extend(sounds.first().cloned());
        self.outcome.recordings.extend(sounds);
        match news {
            Ok(news) => self.tell(news),
            Err(error) => self.recording_failed(&error),
        }
    }
}
