//! What becomes of a session when its films end, and when it is given another source.

use anyhow::Result;

use super::SessionLoop;
use crate::base::mover::Movers;
use crate::session::live::capture::CaptureCommand;
use crate::session::live::plan::Source;
use crate::session::live::status::Subject;

impl SessionLoop {
    pub(super) fn switch_source(&mut self, source: usize, to: Source) {
        // Whoever chooses a source in the window is still at work when it ends.
        self.plan.ends_with_films = false;
        self.sources[source].ended = false;
        self.status.can_replay = false;
        self.plan.sources[source] = to.clone();
        self.threads.captures[source].send(CaptureCommand::Switch(to));
    }

    pub(super) fn replay_films(&mut self) {
        for source in 0..self.sources.len() {
            if self.sources[source].ended {
                self.switch_source(source, self.plan.sources[source].clone());
            }
        }
    }

    pub(super) fn film_has_ended(&mut self, source: usize, result: Result<()>) {
        let all_have_ended = self.sources.iter().enumerate().all(|(at, state)| at == source || state.ended);
        self.sources[source].ended = true;
        if self.plan.ends_with_films || self.unwatched {
            self.quitting |= result.is_err() || all_have_ended;
        } else {
            let name = std::mem::take(&mut self.status.sources[source].showing);
            let cause =
                result.as_ref().map_or_else(|error| format!("{error:#}"), |()| format!("the film {name} has ended"));
            self.set_fault(
                Subject::Source(source),
                Some(format!("{cause}. Choose a camera or a film under Set-up")),
                "",
            );
            if all_have_ended {
                self.status.can_replay = !self.plan.sources.iter().any(Source::is_a_pipe);
                self.withdraw_request();
                self.end_exercise();
                self.threads.recorder.stop(&self.threads.renderer);
            }
        }
        if let Err(error) = result {
            self.fail_with(error);
        }
    }

    /// A fit or an exercise that is under way ends at once, with its score.
    pub(super) fn end_exercise(&mut self) {
        if self.pipeline.exercise().is_some() {
            self.pipeline.stop_exercise();
            self.perform(Movers { aspect: self.status.aspect, ..Movers::none(self.now_s()) }, None);
        }
    }
}
