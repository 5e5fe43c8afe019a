//! A pipe as a live source: read on a thread of its own, so that it is known when each frame came.

use std::collections::VecDeque;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::pace::PipeClock;
use super::{OwnedFrame, Video};
use crate::base::session_clock::SessionClock;

/// Half of it holds eleven seconds of a webcam's frames: enough to see the end of a burst.
const MOST_WAITING_BYTES: usize = 256 << 20;
const MOST_WAITING_FRAMES: usize = 2000;

/// What the reading thread sends.
enum Read {
    Frame { frame: OwnedFrame, arrived_s: f64, was_held_back: bool },
    Notice(String),
    End(Result<()>),
}

/// What a pipe has next.
pub enum Piped {
    /// Its time is the session's.
    Frame(OwnedFrame),
    /// A frame has been left out, so that delay does not build up.
    Skipped,
    Nothing,
    End(Result<()>),
}

/// A pipe's frames, each with the session's time at which it is to be heard. See [`PipeClock`].
pub struct LivePipe {
    reads: Receiver<Read>,
    /// One message for each frame that has left the queue. Dropping it ends the thread.
    taken: Sender<()>,
    session_clock: SessionClock,
    clock: PipeClock,
    /// With their arrivals.
    waiting: VecDeque<(OwnedFrame, f64)>,
    last_due_s: f64,
    end: Option<Result<()>>,
    pub notices: Vec<String>,
}

fn room_for(frame: &OwnedFrame) -> usize {
    (MOST_WAITING_BYTES / frame.bytes()).clamp(2, MOST_WAITING_FRAMES)
}

impl LivePipe {
    pub fn start(mut video: Box<dyn Video>, session_clock: SessionClock) -> Result<Self> {
        let (sender, reads) = unbounded();
        let (taken, room) = bounded(MOST_WAITING_FRAMES + 1);
        let clock = session_clock.clone();
        thread::Builder::new().name("pipe".into()).spawn(move || read(video.as_mut(), &clock, &sender, &room))?;
        Ok(Self {
            reads,
            taken,
            session_clock,
            clock: PipeClock::default(),
            waiting: VecDeque::new(),
            last_due_s: f64::MIN,
            end: None,
            notices: Vec::new(),
        })
    }

    pub fn next(&mut self, patience: Duration) -> Piped {
        self.take_in(patience);
        let Some((mut frame, arrived_s)) = self.waiting.pop_front() else {
            return self.end.take().map_or(Piped::Nothing, Piped::End);
        };
        let _ = self.taken.try_send(());
        // The end of a burst that fills the queue could not be seen, so half of the queue is kept free.
        if let Some((next, _)) = self.waiting.front()
            && 2 * self.waiting.len() >= room_for(&frame)
            && self.clock.may_be_behind_a_camera(self.session_clock.now().as_secs_f64())
        {
            self.clock.skip(next.time_s - frame.time_s);
            return Piped::Skipped;
        }
        frame.time_s = self.clock.due_s(frame.time_s, arrived_s);
        if frame.time_s <= self.last_due_s {
            return Piped::Skipped;
        }
        self.last_due_s = frame.time_s;
        Piped::Frame(frame)
    }

    /// All that has been read. It waits only if there is nothing to give.
    fn take_in(&mut self, patience: Duration) {
        let has_nothing = self.waiting.is_empty() && self.end.is_none();
        let first = match has_nothing.then(|| self.reads.recv_timeout(patience)) {
            Some(Err(RecvTimeoutError::Disconnected)) => Some(Read::End(Err(anyhow!("reading the pipe failed")))),
            other => other.and_then(Result::ok),
        };
        for read in first.into_iter().chain(self.reads.try_iter()) {
            match read {
                Read::Frame { frame, arrived_s, was_held_back } => {
                    self.clock.note_arrival(frame.time_s, arrived_s, was_held_back);
                    self.waiting.push_back((frame, arrived_s));
                }
                Read::Notice(notice) => self.notices.push(notice),
                Read::End(end) => self.end = Some(end),
            }
        }
    }
}

fn read(video: &mut dyn Video, clock: &SessionClock, reads: &Sender<Read>, taken: &Receiver<()>) {
    let mut waiting = 0;
    let mut was_held_back = false;
    loop {
        let next = video.next_frame().map(|frame| frame.map(|frame| OwnedFrame::of(&frame)));
        let arrived_s = clock.now().as_secs_f64();
        for notice in video.take_notices() {
            let _ = reads.send(Read::Notice(notice));
        }
        let frame = match next {
            Ok(Some(frame)) => frame,
            end => {
                let _ = reads.send(Read::End(end.map(drop)));
                return;
            }
        };
        let room = room_for(&frame);
        if reads.send(Read::Frame { frame, arrived_s, was_held_back }).is_err() {
            return;
        }
        waiting = waiting + 1 - taken.try_iter().count();
        was_held_back = waiting >= room;
        if was_held_back {
            if taken.recv().is_err() {
                return;
            }
            waiting -= 1;
        }
    }
}
