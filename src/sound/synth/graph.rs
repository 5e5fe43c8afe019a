//! How a voice is wired.
//!
//! ```text
//! phase ------------- additive --------------------------------------+
//! hz, phase, pluck -- string --+-- band-pass at the fundamental x gain + -- out
//!                              +-- high-pass under the 2nd      x gain +
//! ```

use fundsp::prelude32::{An, AudioNode, AudioUnit, Frame, U2, U3, bandpass, dc, highpass, mul, multipass, pass, sink};

use super::additive::{Additive, Gains};
use super::string::PluckedString;

/// The graph's input channels.
pub mod input {
    pub const TONE_PHASE: usize = 0;
    pub const STRING_HZ: usize = 1;
    pub const STRING_PHASE: usize = 2;
    pub const PLUCK: usize = 3;
    pub const PLUCK_SOFTNESS_HZ: usize = 4;
    pub const FILTER_HZ: usize = 5;
    pub const FUNDAMENTAL_GAIN: usize = 6;
    pub const OVERTONE_GAIN: usize = 7;
    pub const COUNT: usize = 8;
}

/// Two band-passes of this Q leave the second harmonic 26 dB down, and still ring briefly at 65 Hz.
const BAND_Q: f32 = 3.0;
pub const HIGH_PASS_HARMONIC: f32 = 1.8;
/// A little resonance keeps the second harmonic at its own level.
const HIGH_PASS_Q: f32 = 0.9;

/// Runs a graph a frame at a time, where fundsp would run each node for a block. A recursive filter
/// waits for its own last frame, and this way several wait at once.
#[derive(Clone)]
struct Interleaved<X>(X);

impl<X: AudioNode> AudioNode for Interleaved<X> {
    const ID: u64 = 0x4b54_0003;
    type Inputs = X::Inputs;
    type Outputs = X::Outputs;

    fn reset(&mut self) {
        self.0.reset();
    }

    fn set_sample_rate(&mut self, rate_hz: f64) {
        self.0.set_sample_rate(rate_hz);
    }

    #[inline(always)]
    fn tick(&mut self, input: &Frame<f32, X::Inputs>) -> Frame<f32, X::Outputs> {
        self.0.tick(input)
    }
}

pub fn voice(rate_hz: f32, seed: u64, gains: Gains) -> Box<dyn AudioUnit> {
    // Each filter takes (sound, hz) and is used twice, for a fourth-order slope.
    let band = || (multipass::<U2>() | dc(BAND_Q)) >> bandpass();
    let high = || (pass() | mul(HIGH_PASS_HARMONIC) | dc(HIGH_PASS_Q)) >> highpass();
    let hz = || sink() | pass();
    // fundsp's band-pass has a gain of Q at its centre.
    let fundamental = ((band() ^ hz()) >> band()) * BAND_Q.powi(-2);
    let overtones = (high() ^ hz()) >> high();
    let parts = (An(Interleaved((fundamental ^ overtones).0)) * multipass::<U2>()) >> (pass() + pass());
    let string = (An(PluckedString::new(rate_hz, seed)) | multipass::<U3>()) >> parts;

    let mut graph = Box::new(An(Additive::new(gains)) + string);
    graph.set_sample_rate(f64::from(rate_hz));
    graph.allocate();
    graph
}
