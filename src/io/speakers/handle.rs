//! How other threads reach the renderer.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::Instant;

use rtrb::{Consumer, Producer, PushError};

use super::exchange::{Gauges, RenderState};
use crate::sound::engine::{EngineEvent, EventMaker, FrameSound, Instrument, Patch};
use crate::sound::synth::{BLOCK_FRAMES, PipKeys};

/// The session's end of the renderer. None of its methods waits for the audio thread.
pub struct RendererHandle {
    pub(super) states: triple_buffer::Input<RenderState>,
    pub(super) events: Producer<EngineEvent>,
    /// Events for which the ring has had no room yet. They follow with the next call that sends anything.
    pub(super) backlog: VecDeque<EngineEvent>,
    pub(super) silent_instruments: Consumer<Box<dyn Instrument>>,
    pub(super) maker: EventMaker,
    /// It has been handed an instrument that frames do not play.
    pub(super) is_lent: bool,
    pub(super) gauges: Arc<Gauges>,
    pub rate_hz: u32,
}

impl RendererHandle {
    /// The frame's cues replace any that have not been heard yet. Each of its notes and events is played, its delay from now.
    pub fn play(&mut self, patch: &Arc<Patch>, sound: FrameSound, received: Option<Instant>) {
        // The events are made first, since that may take the time to build an instrument.
        if !self.is_lent {
            self.backlog.extend(self.maker.events_of(patch, sound, self.gauges.position.load(Relaxed)));
        }
        let sight = sound.sight.cloned();
        self.states.write(RenderState { patch: patch.clone(), cues: sound.cues.into(), sight, received });
        self.exchange();
    }

    /// It plays in place of any frame, until [`Self::take_back`].
    #[cfg(feature = "window")]
    pub fn lend(&mut self, instrument: Box<dyn Instrument>) {
        self.is_lent = true;
        self.hand_over(instrument);
    }

    /// Frames are heard again, on the patch's own instrument.
    #[cfg(feature = "window")]
    pub fn take_back(&mut self) {
        self.is_lent = false;
        self.maker.start_afresh();
    }

    /// It plays from now on, while the last one fades.
    pub fn hand_over(&mut self, instrument: Box<dyn Instrument>) {
        self.backlog.push_back(EngineEvent::Instrument(instrument));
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

    /// They are for the speakers, and are not recorded.
    pub fn pip(&self, keys: PipKeys) {
        self.gauges.pips.store(u32::from_le_bytes(keys), Relaxed);
    }

    /// How far a scan has come, from 0 to 1.
    pub fn played_share(&self) -> f32 {
        f32::from_bits(self.gauges.played_share.load(Relaxed))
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
