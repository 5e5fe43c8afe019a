//! A video without its repeats.

use std::collections::VecDeque;

use anyhow::Result;

use super::Cadence;
use crate::sensing::source::{Frame, OwnedFrame, Video};

/// Enough to see a movement gather speed, so that the repeats at its slow start are known for what they are.
const READ_AHEAD_S: f64 = 1.0;
/// Large pictures are read less far ahead.
const MOST_BYTES_AHEAD: usize = 128 << 20;
const MOST_FRAMES_AHEAD: usize = 256;

/// The camera's own frames, at the times when it took them. A film with no repeats passes unchanged.
pub struct DistinctFrames {
    video: Box<dyn Video>,
    reads_ahead: bool,
    cadence: Cadence,
    /// Those that the cadence has seen and not judged.
    ahead: VecDeque<OwnedFrame>,
    /// The last that was judged. Its memory is used for the next, which then stays in the processor's cache.
    judged: Option<OwnedFrame>,
    /// An error waits until the frames before it have been given.
    end: Option<Result<()>>,
    film_times: Vec<f64>,
}

impl DistinctFrames {
    /// What must be heard as it comes cannot be read ahead. Its first few repeats then pass.
    pub fn new(video: Box<dyn Video>, reads_ahead: bool) -> Self {
        Self {
            video,
            reads_ahead,
            cadence: Cadence::default(),
            ahead: VecDeque::new(),
            judged: None,
            end: None,
            film_times: Vec::new(),
        }
    }

    /// The film's own times for the last frame that was given, and for the repeats just before it.
    pub fn film_times(&self) -> &[f64] {
        &self.film_times
    }

    fn wants_more(&self) -> bool {
        let Some((first, last)) = self.ahead.front().zip(self.ahead.back()) else { return true };
        // A frame that waits falls out of the processor's cache, so a film that shows no sign of repeats is not kept waiting.
        self.reads_ahead
            && self.cadence.has_seen_a_hold()
            && last.time_s - first.time_s < READ_AHEAD_S
            && self.ahead.len() < MOST_FRAMES_AHEAD.min(MOST_BYTES_AHEAD / last.bytes())
    }

    fn read(&mut self) {
        match self.video.next_frame() {
            Ok(Some(frame)) => {
                let before = self.ahead.back().or(self.judged.as_ref());
                self.cadence.add(&frame, before.map(|before| before.at(before.time_s)).as_ref());
                self.ahead.push_back(OwnedFrame::in_place_of(self.judged.take(), &frame));
            }
            other => self.end = Some(other.map(drop)),
        }
    }
}

impl Video for DistinctFrames {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        self.film_times.clear();
        let time_s = loop {
            while self.end.is_none() && self.wants_more() {
                self.read();
            }
            let Some(frame) = self.ahead.pop_front() else {
                return self.end.replace(Ok(())).transpose().map(|_| None);
            };
            self.film_times.push(frame.time_s);
            self.judged = Some(frame);
            if let Some(time_s) = self.cadence.judge(self.reads_ahead) {
                break time_s;
            }
        };
        Ok(self.judged.as_ref().map(|frame| frame.at(time_s)))
    }

    fn duration_s(&self) -> Option<f64> {
        self.video.duration_s()
    }

    fn frames_per_s(&self) -> f64 {
        self.video.frames_per_s()
    }

    fn is_endless(&self) -> bool {
        self.video.is_endless()
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.video.take_notices()
    }
}
