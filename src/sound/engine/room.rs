//! The reverberation. The direct sound passes as it is, with its differences between the ears.

use fundsp::prelude32::{AudioUnit, BufferVec, delay, highpole_hz, lowpole_hz, reverb3_stereo};

use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, Ramp, across_block};

/// The reverberation time (RT60).
const RING_S: f32 = 1.7;
/// fundsp's loop rings this many times as long as it is asked to.
const OVERRUN: f32 = 2.0;
const DIFFUSION: f32 = 0.6;
/// The first reflection comes late enough to leave the direction to the direct sound.
const PREDELAY_S: f32 = 0.018;
/// The reverberation's band. Below it the sound would be muddy, and above it hissy.
const LOWEST_HZ: f32 = 160.0;
const HIGHEST_HZ: f32 = 6500.0;
/// With this gain the room has the power of the direct sound.
const EVEN_GAIN: f32 = 1.5;
/// The ramp of a change of `music.room`.
const CHANGE_S: f32 = 0.1;
/// The reverb is switched off when its output has been below this for so long, which is long before its numbers become denormal.
const SILENT: f32 = 3e-6;
const SILENT_S: f32 = 0.15;

/// A stereo reverb, which takes no processor time while it is silent.
pub struct Room {
    reverb: Box<dyn AudioUnit>,
    input: BufferVec,
    output: BufferVec,
    send: Ramp<1>,
    rate_hz: f32,
    /// Until the reverb is switched off, if nothing more is heard.
    frames_left: usize,
}

impl Room {
    pub fn new(rate_hz: f32) -> Self {
        let entry = || delay(PREDELAY_S) >> highpole_hz(LOWEST_HZ);
        let damping = lowpole_hz(HIGHEST_HZ.min(0.45 * rate_hz));
        let mut reverb: Box<dyn AudioUnit> =
            Box::new((entry() | entry()) >> reverb3_stereo(RING_S / OVERRUN, DIFFUSION, damping));
        reverb.set_sample_rate(rate_hz.into());
        reverb.allocate();
        Self {
            reverb,
            input: BufferVec::new(2),
            output: BufferVec::new(2),
            send: Ramp::at([0.0]),
            rate_hz,
            frames_left: 0,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.frames_left > 0
    }

    /// `amount` is `music.room`.
    pub fn surround(&mut self, amount: f32, mix: &mut Stereo) {
        let [last] = self.send.value();
        self.send.aim([EVEN_GAIN * amount], CHANGE_S * self.rate_hz);
        let [send] = self.send.step();
        let is_heard = |samples: &[f32]| samples.iter().any(|sample| sample.abs() > SILENT);
        let has_input = send > 0.0 && is_heard(mix.as_flattened());
        if !has_input && !self.is_ringing() {
            return;
        }
        let gains = across_block(last, send);
        for (ear, direct) in mix.iter().enumerate() {
            for ((sent, sample), gain) in self.input.channel_f32_mut(ear).iter_mut().zip(direct).zip(gains) {
                *sent = sample * gain;
            }
        }
        self.reverb.process(BLOCK_FRAMES, &self.input.buffer_ref(), &mut self.output.buffer_mut());
        let mut rings = has_input;
        for (ear, direct) in mix.iter_mut().enumerate() {
            rings |= is_heard(self.output.channel_f32(ear));
            for (sample, reflected) in direct.iter_mut().zip(self.output.channel_f32(ear)) {
                *sample += reflected;
            }
        }
        self.frames_left =
            if rings { (SILENT_S * self.rate_hz) as usize } else { self.frames_left.saturating_sub(BLOCK_FRAMES) };
        if !self.is_ringing() {
            self.reverb.reset();
        }
    }
}
