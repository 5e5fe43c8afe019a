//! Fluctuation strength, by the model of Osses, García and Kohlrausch (2016).

use super::Curve;
use super::envelopes::{Envelopes, Modulation, centre_bark};
use crate::base::dsp::tukey;

pub const FRAME_S: f64 = 2.0;
const RAMP_S: f32 = 0.05;
/// Makes 1 kHz at 60 dB, fully modulated at 4 Hz, one vacil, which is the unit's definition. The authors' is 0.249.
const SCALE: f32 = 0.239;
const EXPONENT: f32 = 1.7;
/// Deeper modulation than this adds less.
const KNEE: f32 = 0.7;
/// The outer and middle ear, without the canal's resonance: Bark and dB.
const EAR: Curve = Curve(
    &[0.0, 19.0, 20.0, 21.0, 21.5, 22.0, 22.5, 23.0, 23.5, 24.0, 25.0, 26.0],
    &[0.0, 0.0, -1.43, -2.59, -3.57, -5.19, -7.41, -11.3, -20.0, -40.0, -130.0, -999.0],
);
/// Each channel's weight, by its Bark.
const WEIGHTS: Curve = Curve(&[0.0, 13.0, 15.0, 17.5, 24.0], &[1.0, 1.0, 0.9, 0.7, 0.5]);

pub fn envelopes(rate_hz: u32, frames: usize) -> Envelopes {
    // The Butterworth filters of lowest order that pass 3.1 to 12 Hz, and are 17.5 dB down at 0.5 Hz and 14 at 20.
    let filter = |_, hz: f32| ((1.0 + (1.36 / hz).powi(4)) * (1.0 + (hz / 13.44).powi(8))).sqrt().recip();
    Envelopes::new(rate_hz, tukey(frames, RAMP_S * rate_hz as f32), &EAR, 64.0, filter)
}

pub fn vacil(channels: &[Modulation]) -> f32 {
    let part = |(at, channel): (usize, &Modulation)| {
        let depth = channel.depth.min(KNEE + 0.3 * (channel.depth - KNEE)).min(1.0);
        WEIGHTS.at(centre_bark(at)) * (depth * channel.likeness.abs()).powf(EXPONENT).copysign(channel.likeness)
    };
    SCALE * channels.iter().enumerate().map(part).sum::<f32>().max(0.0)
}
