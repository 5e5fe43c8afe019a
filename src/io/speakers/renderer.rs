//! What runs in the audio callback, and the desk from which other threads reach it. It has never heard of cpal.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::Instant;

use rtrb::{Consumer, Producer, RingBuffer};

use crate::sound::engine::{Engine, Patch, SoundFrame};
use crate::sound::mapping::Cue;
use crate::sound::synth::BLOCK_FRAMES;

/// How long the disk may stall before a recording has a hole.
const TAP_S: usize = 20;
const MUTE_S: f32 = 0.015;

/// What should be sounding now. Old scores are freed by whoever writes the next.
#[derive(Clone)]
struct RenderState {
    patch: Arc<Patch>,
    cues: Vec<Cue>,
    /// When the frame behind these cues arrived.
    received: Option<Instant>,
    /// A finished sound, and the one that it replaces, each with its number.
    clips: [(u64, Arc<Vec<SoundFrame>>); 2],
}

/// A piece of sound on its way to a recording.
pub struct Chunk {
    /// Of its first frame, counted from the start of the session.
    pub position: u64,
    length: usize,
    frames: [SoundFrame; BLOCK_FRAMES],
}

impl Chunk {
    pub fn frames(&self) -> &[SoundFrame] {
        &self.frames[..self.length]
    }
}

#[derive(Default)]
struct Gauges {
    muted: AtomicBool,
    tapped: AtomicBool,
    position: AtomicU64,
    /// The bits of an `f64`. See [`RendererHandle::lead_s`].
    lead_s: AtomicU64,
    /// The bits of two `f32`, which sort as the numbers do.
    peaks: [AtomicU32; 2],
}

pub struct RendererHandle {
    score: RenderState,
    scores: triple_buffer::Input<RenderState>,
    gauges: Arc<Gauges>,
    pub rate_hz: u32,
}

impl RendererHandle {
    pub fn play(&mut self, patch: &Arc<Patch>, cues: &[Cue], received: Option<Instant>) {
        self.score = RenderState { patch: patch.clone(), cues: cues.into(), received, clips: self.score.clips.clone() };
        self.scores.write(self.score.clone());
    }

    /// Once, from its start. A clip that is still playing fades at once.
    pub fn play_clip(&mut self, clip: Arc<Vec<SoundFrame>>) {
        self.score.clips = [(self.score.clips[0].0 + 1, clip), self.score.clips[0].clone()];
        self.scores.write(self.score.clone());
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

pub struct Renderer {
    engine: Engine,
    scores: triple_buffer::Output<RenderState>,
    tap: Producer<Chunk>,
    gauges: Arc<Gauges>,
    rate_hz: u32,
    position: u64,
    /// The session's time and the position at which the device last asked for sound.
    anchor: (f64, u64),
    /// The speakers' fade, from 0 to 1. They have been fully on at some time if `faded_in`.
    gain: f32,
    faded_in: bool,
    /// The arrival of a frame whose sound has not been handed to a device yet.
    unheard: Option<Instant>,
    /// For the score's two clips: the number, the next frame and the gain.
    clips: [(u64, usize, f32); 2],
}

impl Renderer {
    pub fn new(rate_hz: u32, patch: &Arc<Patch>) -> (Self, RendererHandle, Consumer<Chunk>) {
        let score = RenderState { patch: patch.clone(), cues: Vec::new(), received: None, clips: Default::default() };
        let (input, scores) = triple_buffer::triple_buffer(&score);
        let (tap, tapped) = RingBuffer::new(TAP_S * rate_hz as usize / BLOCK_FRAMES);
        let gauges = Arc::new(Gauges::default());
        let desk = RendererHandle { score, scores: input, gauges: gauges.clone(), rate_hz };
        let engine = Engine::new(rate_hz);
        (
            Self {
                engine,
                scores,
                tap,
                gauges,
                rate_hz,
                position: 0,
                anchor: (0.0, 0),
                gain: 0.0,
                faded_in: false,
                unheard: None,
                clips: [(0, 0, 1.0); 2],
            },
            desk,
            tapped,
        )
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// A device is about to ask for sound.
    pub fn begin(&mut self, now_s: f64) {
        self.anchor = (now_s, self.position);
        self.gauges.lead_s.store((self.position as f64 / f64::from(self.rate_hz) - now_s).to_bits(), Relaxed);
    }

    /// The arrival of the newest frame that has been rendered since this was last called.
    pub fn take_unheard(&mut self) -> Option<Instant> {
        self.unheard.take()
    }

    /// Sound for the speakers, at most a block of it.
    pub fn play(&mut self, out: &mut [SoundFrame]) {
        self.render(out);
        let (muted, rate_hz) = (self.gauges.muted.load(Relaxed), self.rate_hz as f32);
        let rise_s = if self.faded_in {
            MUTE_S
        } else {
            self.scores.peek_output_buffer().patch.settings().output.fade_in_s.max(MUTE_S)
        };
        let step = if muted { -1.0 / (MUTE_S * rate_hz) } else { 1.0 / (rise_s * rate_hz) };
        for frame in out {
            self.gain = (self.gain + step).clamp(0.0, 1.0);
            *frame = frame.map(|sample| sample * self.gain * self.gain);
        }
        self.faded_in |= self.gain == 1.0;
    }

    /// With no device, renders what is due by `now_s`, so that a recording keeps time.
    pub fn keep_time(&mut self, now_s: f64) {
        let due = self.anchor.1 + ((now_s - self.anchor.0) * f64::from(self.rate_hz)) as u64;
        while self.position + BLOCK_FRAMES as u64 <= due {
            self.render(&mut [[0.0; 2]; BLOCK_FRAMES]);
        }
        // The next device starts from silence.
        (self.gain, self.unheard) = (0.0, None);
    }

    fn render(&mut self, out: &mut [SoundFrame]) {
        let fresh = self.scores.update();
        let score = self.scores.peek_output_buffer();
        if fresh {
            self.engine.cue(&score.patch, &score.cues);
            self.unheard = score.received.or(self.unheard);
        }
        self.engine.render(&score.patch, out);
        if self.clips[0].0 != score.clips[0].0 {
            self.clips = [(score.clips[0].0, 0, 1.0), self.clips[0]];
        }
        for ((number, at, gain), ((wanted, clip), fall)) in
            self.clips.iter_mut().zip(score.clips.iter().zip([0.0, 1.0 / (MUTE_S * self.rate_hz as f32)]))
        {
            for (out, frame) in out.iter_mut().zip(clip.get(*at..).filter(|_| number == wanted).unwrap_or_default()) {
                (*at, *gain) = (*at + 1, (*gain - fall).max(0.0));
                *out = [0, 1].map(|ear| (out[ear] + *gain * frame[ear]).clamp(-1.0, 1.0));
            }
        }
        if self.gauges.tapped.load(SeqCst) {
            let mut chunk = Chunk { position: self.position, length: out.len(), frames: [[0.0; 2]; BLOCK_FRAMES] };
            chunk.frames[..out.len()].copy_from_slice(out);
            // If the ring is full, the recorder sees the hole by the next chunk's position.
            let _ = self.tap.push(chunk);
        }
        for (ear, peak) in self.gauges.peaks.iter().enumerate() {
            peak.fetch_max(out.iter().map(|frame| frame[ear].abs().to_bits()).max().unwrap_or(0), Relaxed);
        }
        self.position += out.len() as u64;
        self.gauges.position.store(self.position, SeqCst);
    }
}
