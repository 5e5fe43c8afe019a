//! Capturing a network camera: connecting, keeping up with it, and connecting again.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TrySendError, bounded};

use super::{CaptureThread, PATIENCE, RETRY_EVERY, UnlessInterrupted};
use crate::base::session_clock::SessionClock;
use crate::sensing::source::network::Address;
use crate::sensing::source::repeats::DistinctFrames;
use crate::sensing::source::{self, Frame, NetworkClock, OwnedFrame, Video};
use crate::session::live::event::CaptureEvent;

/// Cameras lock an account after a few wrong passwords in a row.
const RETRY_PASSWORD_EVERY: Duration = Duration::from_secs(30);
/// A camera's clock may run fast by this share, and its frames still never wait.
const FASTEST_CLOCK: f64 = 0.002;

/// A frame at the session's time, and how many before it were not taken in time.
struct Arrival {
    frame: OwnedFrame,
    received: Instant,
    dropped: u64,
}

impl CaptureThread {
    pub(super) fn watch_address(&mut self, address: &Address, frames_per_s: Option<f64>) -> UnlessInterrupted {
        let mut told = None;
        let mut was_lost = false;
        loop {
            let asked = Instant::now();
            let fault = match self.connect(address, frames_per_s)? {
                Ok(video) => {
                    self.begin(address.to_string(), video.is_endless(), false, None);
                    if !video.is_endless() {
                        let ended = self.play(&mut DistinctFrames::new(video, true), &mut || false)?;
                        self.tell(CaptureEvent::Ended(ended));
                        return Ok(());
                    }
                    self.keep_up_with(video, asked)?;
                    told = None;
                    was_lost = true;
                    format!("the camera at {address} has stopped")
                }
                Err(error) => format!("the camera at {address} cannot be opened: {error:#}"),
            };
            let wait = if fault.contains("refuses the name") { RETRY_PASSWORD_EVERY } else { 2 * RETRY_EVERY };
            // A camera that has just been lost fails in several ways in turn, and one message is enough.
            if told.is_none() || (!was_lost && told.as_ref() != Some(&fault)) {
                self.begin(String::new(), true, false, Some(format!("{fault}. Waiting for the camera")));
                told = Some(fault);
            }
            self.wait_until(Instant::now() + wait)?;
        }
    }

    /// On another thread, since it may take many seconds.
    fn connect(&mut self, address: &Address, frames_per_s: Option<f64>) -> UnlessInterrupted<Result<Box<dyn Video>>> {
        let (done, result) = bounded(1);
        let address = address.clone();
        let _ = thread::Builder::new().name("connect".into()).spawn(move || {
            let _ = done.send(source::open_address(&address, frames_per_s));
        });
        Ok(self.receive(&result)?.unwrap_or_else(|| Err(anyhow!("connecting failed"))))
    }

    /// Takes commands meanwhile. `None` when there is no more to come.
    fn receive<T>(&mut self, from: &Receiver<T>) -> UnlessInterrupted<Option<T>> {
        loop {
            self.wait_until(Instant::now())?;
            match from.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return Ok(received.ok()),
            }
        }
    }

    /// Until the camera stops. Only the newest frame is followed, so that delay does not build up.
    fn keep_up_with(&mut self, mut video: Box<dyn Video>, asked: Instant) -> UnlessInterrupted {
        video.keep_up();
        let (newest, arrivals) = bounded(1);
        let stale = arrivals.clone();
        let (_watching, watched) = bounded::<()>(0);
        let clock = self.links.clock.clone();
        let _ = thread::Builder::new().name("network".into()).spawn(move || {
            read_frames(&mut DistinctFrames::new(video, false), asked, &clock, &newest, &stale, &watched);
        });
        while let Some(Arrival { frame, received, dropped }) = self.receive(&arrivals)? {
            self.links.stats.frames_dropped.add(dropped);
            self.see(&frame.at(frame.time_s), received);
        }
        Ok(())
    }
}

/// Until the video ends, or `watched` is closed.
fn read_frames(
    video: &mut dyn Video,
    asked: Instant,
    session_clock: &SessionClock,
    newest: &Sender<Arrival>,
    stale: &Receiver<Arrival>,
    watched: &Receiver<()>,
) {
    let mut clock = NetworkClock::default();
    let mut too_late = 0;
    while let Ok(Some(frame)) = video.next_frame() {
        // No camera's frame comes before this. A server that sends a film as fast as it can is held to the film's pace.
        let due = asked + Duration::from_secs_f64((1.0 - FASTEST_CLOCK) * frame.time_s);
        if watched.recv_deadline(due) != Err(RecvTimeoutError::Timeout) {
            return;
        }
        let received = Instant::now();
        let Some(time_s) = clock.time_s(frame.time_s, session_clock.time_at(received).as_secs_f64()) else {
            too_late += 1;
            continue;
        };
        let frame = OwnedFrame::of(&Frame { time_s, ..frame });
        let arrival = Arrival { frame, received, dropped: std::mem::take(&mut too_late) };
        if let Err(TrySendError::Full(arrival)) = newest.try_send(arrival) {
            let dropped = arrival.dropped + stale.try_recv().map_or(0, |unseen| unseen.dropped + 1);
            let _ = newest.try_send(Arrival { dropped, ..arrival });
        }
    }
}
