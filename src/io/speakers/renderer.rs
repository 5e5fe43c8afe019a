//! What runs in the audio callback. It has never heard of cpal.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::Instant;

use rtrb::{Consumer, Producer, RingBuffer};

use super::exchange::{Chunk, Gauges, RenderState};
use super::handle::RendererHandle;
use crate::base::units::db_to_gain;
use crate::sound::engine::{Engine, EngineEvent, EventMaker, Instrument, Patch, SoundFrame};
use crate::sound::synth::{BLOCK_FRAMES, Pips};

/// How long the disk may stall before a recording has a hole.
const TAP_S: usize = 20;
const MUTE_S: f32 = 0.015;
/// More events than this between two callbacks wait their turn in the handle.
const RING_EVENTS: usize = 1024;

/// The engine as a device plays it: with the newest state, every event, a tap for the recorder and the speakers' fade.
pub struct Renderer {
    engine: Engine,
    states: triple_buffer::Output<RenderState>,
    events: Consumer<EngineEvent>,
    silent_instruments: Producer<Box<dyn Instrument>>,
    tap: Producer<Chunk>,
    gauges: Arc<Gauges>,
    rate_hz: u32,
    position: u64,
    /// The session's time and the position at which the device last asked for sound.
    asked_s: f64,
    asked_position: u64,
    /// The speakers' fade, from 0 to 1. They have been fully on at some time if `faded_in`.
    gain: f32,
    faded_in: bool,
    pips: Pips,
    /// The arrival of a frame whose sound has not been handed to a device yet.
    unheard: Option<Instant>,
}

impl Renderer {
    /// With its handle, and the recorder's end of its tap.
    pub fn new(rate_hz: u32, patch: &Arc<Patch>) -> (Self, RendererHandle, Consumer<Chunk>) {
        let silence = RenderState { patch: patch.clone(), cues: Vec::new(), sight: None, received: None };
        let (state_writer, states) = triple_buffer::triple_buffer(&silence);
        let (event_writer, events) = RingBuffer::new(RING_EVENTS);
        let (silent_instruments, instruments_to_free) = RingBuffer::new(RING_EVENTS);
        let (tap, tapped) = RingBuffer::new(TAP_S * rate_hz as usize / BLOCK_FRAMES);
        let gauges = Arc::new(Gauges::default());
        let handle = RendererHandle {
            states: state_writer,
            events: event_writer,
            backlog: VecDeque::new(),
            silent_instruments: instruments_to_free,
            maker: EventMaker::default(),
            is_lent: false,
            gauges: gauges.clone(),
            rate_hz,
        };
        let renderer = Self {
            engine: Engine::new(rate_hz),
            states,
            events,
            silent_instruments,
            tap,
            gauges,
            rate_hz,
            position: 0,
            asked_s: 0.0,
            asked_position: 0,
            gain: 0.0,
            faded_in: false,
            pips: Pips::default(),
            unheard: None,
        };
        (renderer, handle, tapped)
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// A device is about to ask for sound.
    pub fn begin(&mut self, now_s: f64) {
        self.asked_s = now_s;
        self.asked_position = self.position;
        self.gauges.lead_s.store((self.position as f64 / f64::from(self.rate_hz) - now_s).to_bits(), Relaxed);
    }

    /// The arrival of the newest frame that has been rendered since this was last called.
    pub fn take_unheard(&mut self) -> Option<Instant> {
        self.unheard.take()
    }

    /// Sound for the speakers, at most a block of it.
    pub fn play(&mut self, out: &mut [SoundFrame]) {
        self.render(out);
        let muted = self.gauges.muted.load(Relaxed);
        let rate_hz = self.rate_hz as f32;
        let output = &self.states.peek_output_buffer().patch.settings().output;
        let pips = self.gauges.pips.swap(0, Relaxed);
        if pips != 0 {
            self.pips.start(pips.to_le_bytes());
        }
        self.pips.lay_over(out, db_to_gain(output.volume_db), rate_hz);
        let rise_s = if self.faded_in { MUTE_S } else { output.fade_in_s.max(MUTE_S) };
        let step = if muted { -1.0 / (MUTE_S * rate_hz) } else { 1.0 / (rise_s * rate_hz) };
        for frame in out {
            self.gain = (self.gain + step).clamp(0.0, 1.0);
            *frame = frame.map(|sample| sample * self.gain * self.gain);
        }
        self.faded_in |= self.gain == 1.0;
    }

    /// With no device, renders what is due by `now_s`, so that a recording keeps time.
    pub fn keep_time(&mut self, now_s: f64) {
        let due = self.asked_position + ((now_s - self.asked_s) * f64::from(self.rate_hz)) as u64;
        while self.position + BLOCK_FRAMES as u64 <= due {
            self.render(&mut [[0.0; 2]; BLOCK_FRAMES]);
        }
        // The next device starts from silence.
        self.gain = 0.0;
        self.unheard = None;
    }

    /// Gives the engine the newest state, and the events that it has room for.
    fn update_engine(&mut self) {
        let mut needs_cues = self.states.update();
        let state = self.states.peek_output_buffer();
        if needs_cues {
            self.unheard = state.received.or(self.unheard);
        }
        while self.engine.has_room()
            && let Ok(event) = self.events.pop()
        {
            needs_cues |= matches!(event, EngineEvent::Instrument(_));
            self.engine.accept(&state.patch, event);
        }
        if needs_cues {
            self.engine.cue(&state.patch, &state.cues);
            self.engine.show(state.sight.as_deref());
        }
        while !self.silent_instruments.is_full()
            && let Some(instrument) = self.engine.take_silent_instrument()
        {
            let _ = self.silent_instruments.push(instrument);
        }
    }

    fn render(&mut self, out: &mut [SoundFrame]) {
        self.update_engine();
        self.engine.render(&self.states.peek_output_buffer().patch, out);
        if self.gauges.tapped.load(SeqCst) {
            // If the ring is full, the recorder sees the hole by the next chunk's position.
            let _ = self.tap.push(Chunk::new(self.position, out));
        }
        for (ear, peak) in self.gauges.peaks.iter().enumerate() {
            peak.fetch_max(out.iter().map(|frame| frame[ear].abs().to_bits()).max().unwrap_or(0), Relaxed);
        }
        self.gauges.played_share.store(self.engine.played_share().to_bits(), Relaxed);
        self.position += out.len() as u64;
        self.gauges.position.store(self.position, SeqCst);
    }
}
