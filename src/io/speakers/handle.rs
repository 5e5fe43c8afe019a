//! How other threads reach the renderer.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::Instant;

use rtrb::{Consumer, Producer, PushError};

use super::exchange::{Gauges, RenderEvent, RenderState};
use crate::sound::engine::{Instrument, Patch, TimedNote};
use crate::sound::mapping::{Cue, Note};
use crate::sound::synth::BLOCK_FRAMES;

/// The session's end of the renderer. None of its methods waits for the audio thread.
pub struct RendererHandle {
    pub(super) states: triple_buffer::Input<RenderState>,
    pub(super) events: Producer<RenderEvent>,
    /// Events for which the ring has had no room yet. They follow with the next call that sends anything.
    pub(super) backlog: VecDeque<RenderEvent>,
    pub(super) silent_instruments: Consumer<Box<dyn Instrument>>,
    pub(super) gauges: Arc<Gauges>,
    pub rate_hz: u32,
}

impl RendererHandle {
    /// The `cues` replace any that have not been heard yet. Each of the `notes` is played, its delay from now.
    pub fn play(&mut self, patch: &Arc<Patch>, cues: &[Cue], notes: &[Note], received: Option<Instant>) {
        self.states.write(RenderState { patch: patch.clone(), cues: cues.into(), received });
        let position = self.position();
        for &note in notes {
            self.backlog.push_back(RenderEvent::Note(TimedNote::after(position, note, self.rate_hz)));
        }
        self.exchange();
    }

    /// It plays from now on, while the last one fades.
    pub fn hand_over(&mut self, instrument: Box<dyn Instrument>) {
        self.backlog.push_back(RenderEvent::Instrument(instrument));
        self.exchange();
    }

    fn exchange(&mut self) {
        while let Ok(instrument) = self.silent_instruments.pop() {
            drop(instrument);
        }
        while let Some(event) = self.backlog.pop_front() {
            if let Err(PushError::Full(event)) = self.events.push(event) {
                self.backlog.push_front(event);
                break;
            }
        }
    }

    /// Silences the speakers. A recording goes on as before.
    pub fn set_muted(&self, muted: bool) {
        self.gauges.muted.store(muted, Relaxed);
    }

    /// Sound goes to the recorder from the position that this returns.
    pub fn start_tap(&self) -> u64 {
        self.gauges.tapped.store(true, SeqCst);
        // The block that is being rendered just now may have missed it.
        self.gauges.position.load(SeqCst) + BLOCK_FRAMES as u64
    }

    /// It has gone there up to the position that this returns.
    pub fn stop_tap(&self) -> u64 {
        let position = self.gauges.position.load(SeqCst);
        self.gauges.tapped.store(false, SeqCst);
        position
    }

    /// Frames rendered so far.
    pub fn position(&self) -> u64 {
        self.gauges.position.load(Relaxed)
    }

    /// How far the sound's own time is ahead of the session's clock. A sound card drifts by seconds a day.
    pub fn lead_s(&self) -> f64 {
        f64::from_bits(self.gauges.lead_s.load(Relaxed))
    }

    /// Each ear's peak since this was last called.
    pub fn take_peaks(&self) -> [f32; 2] {
        self.gauges.peaks.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }
}
