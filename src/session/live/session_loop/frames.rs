//! What the session's loop does with each frame.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::SessionLoop;
use crate::base::console::say;
use crate::base::mover::Movers;
use crate::io::speakers::RendererHandle;
use crate::session::live::event::CaptureEvent;
use crate::session::live::status::Subject;
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::sound::engine::Patch;

/// A source's movers fade when its next frame is this many of its intervals late, within these limits.
const OVERDUE_INTERVALS: f64 = 3.0;
const SOONEST_OVERDUE_S: f64 = 0.35;
const LATEST_OVERDUE_S: f64 = 3.0;
/// A source that has stopped gets an empty frame this often, so that the track keeps time.
const EMPTY_FRAME_EVERY_S: f64 = 1.0;
/// While a switch is in use and for this long after, it gets one this often, so that a switch plays with no camera.
const AFTER_A_SWITCH_S: f64 = 3.0;
const SWITCH_FRAME_EVERY_S: f64 = 0.03;

/// The speakers, as the place where one frame goes.
struct LiveSound<'a> {
    renderer: &'a mut RendererHandle,
    patch: &'a Arc<Patch>,
    received: Option<Instant>,
}

impl FrameSink for LiveSound<'_> {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        self.renderer.play(self.patch, frame.sound(), self.received);
        Ok(())
    }
}

impl SessionLoop {
    pub(super) fn handle_capture(&mut self, source: usize, event: CaptureEvent) {
        let now_s = self.now_s();
        let state = &mut self.sources[source];
        match event {
            CaptureEvent::Movers(movers, received) => {
                let interval_s = state.last_frame_s.map_or(0.0, |last_s| movers.time_s - last_s);
                state.last_frame_s = Some(movers.time_s);
                state.has_stopped = false;
                state.overdue_s = now_s + (OVERDUE_INTERVALS * interval_s).clamp(SOONEST_OVERDUE_S, LATEST_OVERDUE_S);
                let joined = self.stitcher.with(source, movers, self.voices());
                self.perform(joined, Some(received));
            }
            CaptureEvent::State { showing, is_demo, fault } => {
                state.is_demo = is_demo;
                if showing.is_empty() {
                    state.overdue_s = now_s;
                }
                self.set_fault(Subject::Source(source), fault, &format!("watching {showing}"));
                self.status.sources[source].showing = showing;
            }
            CaptureEvent::Following(fault) => self.set_fault(Subject::Follower(source), fault, "following again"),
            CaptureEvent::Notice(news) => self.tell(news),
            CaptureEvent::Ended(result) => self.film_has_ended(source, result),
        }
    }

    pub(super) fn silence_overdue_sources(&mut self, now_s: f64) {
        if self.shared.switches.are_in_use() {
            self.switched_s = now_s;
        }
        let is_hurried =
            now_s - self.switched_s < AFTER_A_SWITCH_S && self.sources.iter().all(|state| state.has_stopped);
        let early_s = if is_hurried { EMPTY_FRAME_EVERY_S - SWITCH_FRAME_EVERY_S } else { 0.0 };
        for source in 0..self.sources.len() {
            if now_s + early_s >= self.sources[source].overdue_s {
                self.sources[source].has_stopped = true;
                self.sources[source].overdue_s = now_s + EMPTY_FRAME_EVERY_S;
                let joined = self.stitcher.without(source, now_s, self.voices());
                self.perform(joined, None);
            }
        }
    }

    fn voices(&self) -> usize {
        self.status.patch.settings().tracking.max_objects as usize
    }

    pub(super) fn perform(&mut self, mut movers: Movers, received: Option<Instant>) {
        if !self.began {
            self.begin(movers.time_s);
        }
        self.shared.switches.write_to(&mut movers);
        self.watch_people(&movers, received.is_some());
        self.pipeline.lead_s = self.threads.renderer.lead_s();
        if let Some(title) = self.pipeline.starting(movers.time_s).map(str::to_owned) {
            self.record_exercise(&title, movers.time_s);
        }
        let threads = &mut self.threads;
        let mut sound = LiveSound { renderer: &mut threads.renderer, patch: &self.status.patch, received };
        match self
            .pipeline
            .step(movers, &mut [&mut sound, &mut self.plan.receivers.sinks, &mut threads.recorder, &mut threads.tables])
        {
            Ok(frame) => self.show(frame),
            Err(error) => self.fail_with(error),
        }
    }

    fn show(&mut self, frame: FrameOutput) {
        self.status.scene.update(&frame);
        self.status.scene_came = Instant::now();
        let FrameOutput { movers, exercise, compensation, sight, .. } = frame;
        self.status.picture.update(movers.glance.as_deref(), sight);
        self.status.signals.clone_from(&movers.signals);
        self.learner.take_if(|learner| learner.try_send(movers.clone()).is_err_and(|error| error.is_disconnected()));
        self.status.compensation = compensation;
        let has_ended = self.status.guidance.is_some() && self.status.waiting.is_none() && exercise.guidance.is_none();
        self.status.guidance = exercise.guidance;
        self.show_people(movers.time_s, movers.company.as_ref());
        if self.status.aspect != movers.aspect || has_ended {
            self.status.aspect = movers.aspect;
            self.configure_captures();
        }
        match exercise.fitted {
            Some(Ok(fitted)) => self.take_fit(fitted),
            Some(Err(error)) => self.tell_of_the_fit(Err(error)),
            None => {}
        }
        if let Some(score) = exercise.score {
            say(&score.to_string());
            self.status.last_score = Some((score, Instant::now()));
            self.quitting |= self.unwatched && self.plan.duration_s.is_none();
            if self.exercise_owns_recording {
                self.threads.recorder.stop(&self.threads.renderer);
            }
        }
    }
}
