//! The end of a session: nothing is left sounding, open or unwritten.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use crossbeam_channel::Receiver;

use super::SessionLoop;
use crate::base::interrupt;
use crate::base::mover::Movers;
use crate::session::live::event::Event;
use crate::session::live::status::Subject;
use crate::session::live::{Outcome, Source};

/// Time for the speakers to fade and play out what they hold.
const LAST_SOUND: Duration = Duration::from_millis(80);
/// Time for a camera to be given back as it was found.
const CAMERA_CLOSING: Duration = Duration::from_millis(400);

impl SessionLoop {
    pub(super) fn finish(mut self, events: &Receiver<Event>) -> Outcome {
        let timed_out = !self.quitting && !interrupt::requested();
        if let Some(source) = self.sources.iter().position(|state| state.last_frame_s.is_none()).filter(|_| timed_out) {
            let cause = self
                .status
                .faults
                .get(&Subject::Source(source))
                .and_then(|fault| fault.split(". ").next())
                .unwrap_or("the source is silent");
            let nothing =
                if let Source::Microphones(..) = self.plan.sources[source] { "no sound" } else { "no picture" };
            self.fail_with(Err(anyhow!("{nothing} came before the end: {cause}")));
        }
        if !self.began {
            self.begin(self.now_s());
        }
        self.crew.desk.set_muted(true);
        if self.coach.is_busy() {
            self.coach.stop();
            self.perform(Movers { aspect: self.status.aspect, ..Movers::none(self.now_s()) }, None);
        }
        self.tape.stop(&self.crew.desk);
        // Everybody leaves, so that no receiver is left with a note or a cursor.
        let nobody = Movers::none(self.now_s());
        self.plan.listeners.drain(..).for_each(|mut listener| listener.frame(&nobody, &[], &self.status.patch.mapping));

        let (closing, eyes): (_, Vec<JoinHandle<()>>) =
            (Instant::now(), self.crew.eyes.drain(..).map(|(_, eye)| eye).collect());
        while self.tape.is_closing()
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
