//! The end of a session: nothing is left sounding, open or unwritten.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use crossbeam_channel::Receiver;

use super::SessionLoop;
use crate::base::interrupt;
use crate::base::mover::Movers;
use crate::io::send::MoverSink;
use crate::session::live::event::Event;
use crate::session::live::plan::{Outcome, Source};
use crate::session::live::status::Subject;

/// Time for the speakers to fade and play out what they hold.
const LAST_SOUND: Duration = Duration::from_millis(80);
/// Time for a camera to be given back as it was found.
const CAMERA_CLOSING: Duration = Duration::from_millis(400);

impl SessionLoop {
    pub(super) fn finish(mut self, events: &Receiver<Event>) -> Outcome {
        if !self.quitting && !interrupt::requested() {
            self.fail_if_a_source_never_came();
        }
        if !self.began {
            self.begin(self.now_s());
        }
        self.threads.renderer.set_muted(true);
        self.end_exercise();
        self.threads.recorder.stop(&self.threads.renderer);
        // Everybody leaves, so that no receiver is left with a note or a cursor.
        let nobody = Movers::none(self.now_s());
        self.plan.receivers.sinks.frame(&nobody, &[], &self.status.patch.mapping);
        self.plan.receivers = Default::default();

        let closing = Instant::now();
        // A capture thread ends when its commands do.
        let captures: Vec<JoinHandle<()>> = self.threads.captures.drain(..).map(|capture| capture.thread).collect();
        for saving in self.savings.drain(..) {
            let _ = saving.join();
        }
        while let Some(event) =
            if self.threads.recorder.is_closing() { events.recv().ok() } else { events.try_recv().ok() }
        {
            if matches!(event, Event::RecordingOpened(..) | Event::RecordingClosed(_) | Event::Fitted(_)) {
                self.handle(event);
            }
        }
        self.close_tables(|_| true);
        while closing.elapsed() < LAST_SOUND
            || (closing.elapsed() < CAMERA_CLOSING && !captures.iter().all(JoinHandle::is_finished))
        {
            thread::sleep(Duration::from_millis(10));
        }
        self.status.ended = true;
        self.post_status(0.0);
        self.shared.wake_watcher();
        self.outcome
    }

    fn fail_if_a_source_never_came(&mut self) {
        let Some(source) = self.sources.iter().position(|state| state.last_frame_s.is_none()) else { return };
        let faults = &self.status.faults;
        let fault = faults.get(&Subject::Source(source)).or(faults.get(&Subject::Follower(source)));
        let cause = fault.and_then(|fault| fault.split(". ").next()).unwrap_or("the source is silent");
        let nothing = if let Source::Microphones(..) = self.plan.sources[source] { "no sound" } else { "no picture" };
        self.fail_with(anyhow!("{nothing} came before the end: {cause}"));
    }
}
